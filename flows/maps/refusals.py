"""Why a file will not do as a map, and how to get one that does."""

import os
from contextlib import suppress
from pathlib import Path

from ..faults import Fault, InvalidInputError
from .pbf import Area, area_of, is_whole

# The least that OSRM's own figures show. A map that needs more is refused when the memory runs out.
_MEMORY_A_BYTE = 7
_MEMORY_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def how_to_cut(area: Area | None = None) -> str:
    box = ",".join(f"{side:.2f}" for side in area) if area else "WEST,SOUTH,EAST,NORTH"
    return (
        "Download your region as an .osm.pbf file, such as from download.geofabrik.de. To cut an extract from a "
        f"larger one, run: osmium extract --bbox={box} --set-bounds region.osm.pbf -o area.osm.pbf"
    )


def refusal(path: Path, problem: str) -> InvalidInputError:
    return InvalidInputError([Fault(problem, how_to_cut(), path.name)])


def require_usable(path: Path) -> None:
    """Takes a moment, however large the file is."""
    if not _is_map(path):
        raise refusal(path, "it is not an OpenStreetMap file.")
    if path.suffix not in (".pbf", ".osm"):
        raise InvalidInputError([Fault("its name does not show its format.", _renaming(path), path.name)])
    need = path.stat().st_size * (_MEMORY_A_BYTE if path.suffix == ".pbf" else 1 / 2)
    if need > (memory := machine_memory()):
        raise refusal(
            path, f"preparing it takes {need / 1e9:,.1f} GB of memory or more, and there are {memory / 1e9:,.1f} GB."
        )
    if path.suffix == ".pbf" and not is_whole(path):
        raise refusal(path, "it is cut off or damaged, as after a download that did not finish.")


def machine_memory() -> int:
    """In bytes. A container may have less than its machine."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for file in _MEMORY_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(file).read_text()))
    return min(limits)


def _is_map(path: Path) -> bool:
    return (path.suffix != ".osm" and _is_pbf(path)) or (path.suffix != ".pbf" and _is_xml(path))


def _is_pbf(path: Path) -> bool:
    try:
        area_of(path)
    except ValueError:
        return False
    return True


def _is_xml(path: Path) -> bool:
    with path.open("rb") as file:
        return b"<osm " in file.read(1000)


def _renaming(path: Path) -> str:
    return f"Rename it so that it ends in {'.osm.pbf' if _is_pbf(path) else '.osm'}."
