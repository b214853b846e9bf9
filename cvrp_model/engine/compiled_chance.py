"""Random numbers from a generator that each thread owns, so that a seed repeats."""

from typing import Any

import numpy as np

from .compiled import kernel

# Knuth's MMIX generator. Only its high bits are used.
_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)


@kernel
def next_uniform(owner: Any) -> float:
    """In [0, 1), from a record with the field `random`."""
    owner.random = owner.random * _MULTIPLIER + _INCREMENT
    return float(np.int64(owner.random >> np.uint64(11))) / 2.0**53
