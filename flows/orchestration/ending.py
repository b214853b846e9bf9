"""How a flow ended, even where Prefect could not record it."""

import functools
from collections.abc import Callable
from contextvars import ContextVar
from typing import NamedTuple, ParamSpec

from prefect import State

from .connection import ServerLostError, giving_up_on_a_lost_server, server_answers

P = ParamSpec("P")

MISSED_END = (
    "Prefect missed the end of this run, and may go on showing it as Running. The result here holds. "
    "Check the Prefect server."
)
_returned: ContextVar[list[State]] = ContextVar("returned")


class Ending(NamedTuple):
    state: State
    recorded: bool

    @property
    def warnings(self) -> list[str]:
        return [] if self.recorded else [MISSED_END]


def keeps_its_ending(body: Callable[P, State]) -> Callable[P, State]:
    """For a flow's function. Prefect drops what it returned if the server does not take the final state."""

    @functools.wraps(body)
    def run(*args: P.args, **kwargs: P.kwargs) -> State:
        return _keep(body(*args, **kwargs))

    return run


def _keep(state: State) -> State:
    """Not inlined: Dask pickles a flow's function with the globals that it names, and fails on a ContextVar."""
    _returned.get([]).append(state)
    return state


def run_to_the_end(call_flow: Callable[[], State]) -> Ending:
    returned: list[State] = []
    token = _returned.set(returned)
    try:
        with giving_up_on_a_lost_server():
            return Ending(call_flow(), recorded=True)
    except (Exception, KeyboardInterrupt) as error:
        if returned:
            return Ending(returned[-1], recorded=False)
        if isinstance(error, KeyboardInterrupt) or server_answers():
            raise
        if _follows_an_interrupt(error):
            raise KeyboardInterrupt from error
        raise ServerLostError from error
    finally:
        _returned.reset(token)


def _follows_an_interrupt(error: BaseException | None) -> bool:
    """Prefect's failure to record an interrupt takes the interrupt's place."""
    while isinstance(error, Exception):
        error = error.__context__
    return error is not None
