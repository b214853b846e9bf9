"""A walker's random numbers."""

from ..engine.compiled import kernel
from ..engine.compiled_chance import next_uniform
from .state import State


@kernel
def uniform(state: State) -> float:
    return next_uniform(state.tally[0])


@kernel
def below(state: State, limit: float) -> int:
    return int(uniform(state) * limit)
