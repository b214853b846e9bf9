"""Compiling the solver while the caller is still busy with something else."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from ..engine.batches import BOUND_BATCHES, SEARCH_BATCHES
from ..engine.elsewhere import working_elsewhere
from ..model.options import Options
from ..model.problem import Problem
from ..reshaping.fleet import MergedFleet


@contextmanager
def compile_ahead(options: Options | None = None, like: Callable[[], Problem | None] | None = None) -> Iterator[bool]:
    """Other processes compile what a solve with these options lacks, until the block ends. Yields whether any does.

    A `solve` goes on from what they have done. `like` gives a small problem with the rules to expect, or None if it
    cannot tell. It is called only if no search was ever compiled. Without it, the search is compiled for all rules.
    """
    options = options or Options()
    work: list[tuple[str, Problem | range | None]] = []
    if not options.textbook:
        if like is None and any(batch.awaits_compiling for batch in SEARCH_BATCHES):
            work.append(("search.loading.compile_search", None))
        elif like and all(batch.awaits_compiling for batch in SEARCH_BATCHES) and (problem := like()):
            work.append(("search.loading.compile_search", MergedFleet(problem).problem))
    if options.formulation == "auto" and options.bound and any(batch.awaits_compiling for batch in BOUND_BATCHES):
        work.append(("bounds.loading.compile_bound", range(len(BOUND_BATCHES))))
    with ExitStack() as helpers:
        for function, argument in work:
            helpers.enter_context(working_elsewhere(function, argument))
        yield bool(work)
