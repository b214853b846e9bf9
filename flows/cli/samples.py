"""What `cvrp init` writes: a sample input, or the settings for one's own."""

from pathlib import Path

from ..faults import Fault, InvalidInputError
from ..read.own_suites import SUITES_FOLDER, suite_files
from ..records.columns import SCHEMAS
from ..settings.overrides import SETTINGS_FILE, settings_file

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the checkout's data/ inside this package.
_SAMPLES = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"


def write_sample(name: str, folder: Path, with_suite: bool = False) -> list[Path]:
    """Copy a sample into `folder`. Nothing is written if any of its files is there already."""
    sources = sorted(file for file in (_SAMPLES / name).iterdir() if file.is_file())
    files = {
        folder / each.name: _with_every_rule(each) if each.stem in SCHEMAS else each.read_bytes() for each in sources
    }
    if with_suite:
        files[folder / SUITES_FOLDER / "customers.json"] = (_SAMPLES / "example-suite.json").read_bytes()
    _write_new(files, folder)
    return list(files)


def write_settings(text: str, input_path: Path, folder: Path | None) -> tuple[Path, Path]:
    """Where the input lies, or into `folder` with a copy of it. Returns the file, and the input that goes with it."""
    if folder is None or folder.resolve() == settings_file(input_path).parent.resolve():
        _write_new({(file := settings_file(input_path)): text.encode()}, file.parent)
        return file, input_path
    sources = [each for each in input_path.iterdir() if each.is_file()] if input_path.is_dir() else [input_path]
    copies = {folder / each.name: each.read_bytes() for each in sources}
    copies |= {folder / SUITES_FOLDER / each.name: each.read_bytes() for each in suite_files(input_path)}
    _write_new(copies | {folder / SETTINGS_FILE: text.encode()}, folder)
    return folder / SETTINGS_FILE, folder if input_path.is_dir() else folder / input_path.name


def _write_new(files: dict[Path, bytes], folder: Path) -> None:
    remedy = "Choose a new or empty folder."
    if folder.exists() and not folder.is_dir():
        raise InvalidInputError([Fault("This is a file.", remedy, str(folder))])
    if taken := [target for target in files if target.exists() or target.is_symlink()]:
        raise InvalidInputError(Fault("It exists, and init never overwrites.", remedy, str(file)) for file in taken)
    for parent in {target.parent for target in files}:
        parent.mkdir(parents=True, exist_ok=True)
    for target, content in files.items():
        with target.open("xb") as file:
            file.write(content)


def _with_every_rule(table: Path) -> bytes:
    """An empty column for each rule that the sample does not use shows what there is to fill in."""
    header, *rows = table.read_text(encoding="utf-8").splitlines()
    unused = [column.name for column in SCHEMAS[table.stem].rules if column.name not in header.split(",")]
    return "".join(
        f"{line}\n" for line in [",".join([header, *unused]), *(row + "," * len(unused) for row in rows)]
    ).encode()
