"""How many stops one problem may have. Straight lines need no matrix, so they allow far more than roads do."""

from collections.abc import Iterator, Sequence

from ..faults import Fault
from ..maps.refusals import machine_memory
from ..records.columns import MAX_STOPS, MAX_STOPS_WITH_MATRIX
from ..records.valid import ValidInput
from ..settings.options import Settings
from .profiles import profiles_of

_BYTES_A_CELL = 8
_SOLVERS_COPIES = 2  # Of the largest matrix: turned round, and with the missing roads bridged


def size_faults(sizes: Sequence[int], together: bool, valid: ValidInput, settings: Settings) -> Iterator[Fault]:
    """`sizes` are the stops of each depot, or of the one problem if the depots are planned `together`."""
    matrices, source = _matrices(valid, settings)
    limit = f"the limit is {MAX_STOPS_WITH_MATRIX} with {source}" if matrices else f"the limit is {MAX_STOPS}"
    remedy = (
        "Give --assign nearest, or split the day." if together else "Split its customers over several depots or days."
    )
    straight = f" With coordinates alone, the limit is {MAX_STOPS}." * bool(matrices)
    too_many = [depot for depot, size in enumerate(sizes) if size > (MAX_STOPS_WITH_MATRIX if matrices else MAX_STOPS)]
    for depot in too_many:
        if together:
            yield Fault(f"--assign best plans all {sizes[depot]} stops as one problem, and {limit}.", remedy + straight)
        else:
            yield valid.parsed["depots"].fault(
                depot, None, f"it has {sizes[depot]} stops, and {limit}.", remedy + straight
            )
    cells = [size**2 for size in sizes]
    need = _BYTES_A_CELL * (matrices * sum(cells) + _SOLVERS_COPIES * max(cells))
    if matrices and not too_many and need > (memory := machine_memory()):
        yield Fault(
            f"With {source}, the distances among {sum(sizes):,} stops take {need / 1e9:,.1f} GB of memory or more, "
            f"and there are {memory / 1e9:,.1f} GB.",
            "Split the day, use a larger machine, or plan with coordinates alone.",
        )


def _matrices(valid: ValidInput, settings: Settings) -> tuple[int, str]:
    """How many a problem holds, and why."""
    if settings.roads:
        return 2 * max(1, len(set(profiles_of(valid.parsed["vehicles"], settings).values()))), "--roads"
    if (table := valid.parsed.get("distances")) is not None:
        return 1 + ("minutes" in table), table.file
    return int(valid.matrix is not None), "a matrix"
