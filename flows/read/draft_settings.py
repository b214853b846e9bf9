"""A plan.toml that says how an input was read, for its owner to correct."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from ..records.columns import SCHEMAS
from ..records.tables import RawInput, Reading
from .columns.strangers import quoted
from .shapes.given_fleet import FILE

_INTRODUCTION = """\
# How the input was read. Correct what is wrong, and run cvrp validate to see the result.
# Left of each = stands what the planner takes a column for, and right of it your header.
"""
_FLEET = "# vehicles = 3  # Without it, as many as are needed\n# capacity = 100\n"
_DEPOT = '# depot = "45.715, 4.86"  # Or the id of a row\n'


def draft_settings(raw: RawInput) -> str:
    text = _INTRODUCTION
    text += _FLEET if "vehicles" not in raw.tables or raw.tables["vehicles"].file == FILE else ""
    text += _DEPOT if "depots" not in raw.tables else ""
    readings = [each for each in raw.readings if each.file != FILE]
    for table, own in groupby(readings, lambda each: each.table):
        text += "\n" + "\n".join(_section(table, list(own))) + "\n"
    return text


def _section(table: str, readings: Sequence[Reading]) -> Iterator[str]:
    yield f"[columns.{table}]"
    for each in readings:
        if each.taken_for:
            unit = f", in {each.unit}" if each.unit else ""
            key = each.taken_for if each.taken_for.isascii() else quoted(each.taken_for)
            yield f"{key} = {quoted(each.header)}  # such as {quoted(each.example[:40])}{unit}"
    for each in readings:
        if each.doubted:
            yield f"# {quoted(each.header)} looks like a rule. Map it to a column, or add it to ignore."
        if each.guess:
            yield f"# {each.guess} = {quoted(each.header)}"
    taken = {each.taken_for for each in readings}
    free = [column.name for column in SCHEMAS[table].columns if not taken & {column.name, *column.fills}]
    if free:
        yield f"# Other columns that can be mapped: {', '.join(free)}"
    ignored = (quoted(each.header) for each in readings if not each.taken_for and not each.doubted)
    yield f"ignore = [{', '.join(ignored)}]"
