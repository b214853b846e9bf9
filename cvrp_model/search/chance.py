"""Random numbers from a generator that each thread owns, so that a seed repeats."""

import numpy as np

from ..engine.compiled import kernel
from .state import State

# Knuth's MMIX generator. Only its high bits are used.
_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)


@kernel
def uniform(state: State) -> float:
    """In [0, 1)."""
    tally = state.tally[0]
    tally.random = tally.random * _MULTIPLIER + _INCREMENT
    return float(np.int64(tally.random >> np.uint64(11))) / 2.0**53


@kernel
def below(state: State, limit: float) -> int:
    return int(uniform(state) * limit)
