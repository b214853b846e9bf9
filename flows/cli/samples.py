"""The sample inputs, for `cvrp init`."""

from pathlib import Path

from ..faults import Fault, InvalidInputError
from ..records.columns import SCHEMAS

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the checkout's data/ inside this package.
_SAMPLES = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"


def write_sample(name: str, folder: Path) -> list[Path]:
    """Copy a sample into `folder`. Nothing is written if any of its files is there already."""
    sources = sorted(file for file in (_SAMPLES / name).iterdir() if file.is_file())
    targets = [folder / source.name for source in sources]
    remedy = "Choose a new or empty folder."
    if folder.exists() and not folder.is_dir():
        raise InvalidInputError([Fault("This is a file.", remedy, str(folder))])
    if taken := [target for target in targets if target.exists() or target.is_symlink()]:
        raise InvalidInputError(Fault("It exists, and init never overwrites.", remedy, str(file)) for file in taken)
    folder.mkdir(parents=True, exist_ok=True)
    for source, target in zip(sources, targets, strict=True):
        with target.open("xb") as file:
            file.write(_with_every_rule(source) if source.stem in SCHEMAS else source.read_bytes())
    return targets


def _with_every_rule(table: Path) -> bytes:
    """An empty column for each rule that the sample does not use shows what there is to fill in."""
    header, *rows = table.read_text(encoding="utf-8").splitlines()
    unused = [column.name for column in SCHEMAS[table.stem].rules if column.name not in header.split(",")]
    return "".join(
        f"{line}\n" for line in [",".join([header, *unused]), *(row + "," * len(unused) for row in rows)]
    ).encode()
