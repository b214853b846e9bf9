"""The first stages in a row, for the commands that need no record of each: read → locate → validate → travel."""

from collections.abc import Callable
from pathlib import Path

from .locate import locate
from .read import read_input
from .records.day import Day
from .records.valid import ValidInput
from .settings.options import Settings
from .travel import build_day
from .validate import validate_input


def load_day(input_path: Path, settings: Settings, say: Callable[[str], None]) -> tuple[ValidInput, Day]:
    valid = validate_input(locate(read_input(input_path, settings), settings, say), settings)
    return valid, build_day(valid, settings, say)
