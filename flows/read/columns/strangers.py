"""Columns that we cannot place. A bystander is listed. One that looks like a rule stops the run: none is dropped."""

import json
from collections.abc import Iterable, Iterator, Sequence, Set

from cvrp_model import wording

from ...faults import Fault
from ...records.columns import TableSchema
from ...records.tables import Findings, Reading
from ...settings.overrides import SETTINGS_FILE
from .hints import hints_of
from .parts import normalise
from .suspects import Stranger, Suspicion, home_of, is_bystander, suspicions


def report_strangers(
    strangers: Sequence[Stranger], placed: Set[str], file: str, schema: TableSchema, findings: Findings
) -> None:
    unknown = [each for each in strangers if not each.excused and not is_bystander(each)]
    homes = {each.header: home for each in unknown if (home := home_of(each.header, schema))}
    suspects = suspicions([each for each in unknown if each.header not in homes], placed, schema)
    for home in dict.fromkeys(homes.values()):
        findings.faults.append(_misplaced([header for header in homes if homes[header] == home], home, file, schema))
    if suspects:
        examples = {each.header: each.sample[0] for each in unknown if each.header in suspects}
        findings.faults.append(_unplaced(examples, suspects, placed, file, schema))
    for each in strangers:
        reading = Reading(file, schema.name, each.header, None, each.sample[0], may_matter=each in unknown)
        reading.doubted = each.header in suspects or each.header in homes
        reading.guess = suspects[each.header].guess if each.header in suspects else None
        findings.readings.append(reading)
    if names := [each.header for each in strangers if each.header not in suspects and each.header not in homes]:
        findings.warnings.append(f"{file}: {_columns(names)} {'is' if len(names) == 1 else 'are'} ignored.")


def quoted(text: str) -> str:
    """As plan.toml has it."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _columns(names: Sequence[str]) -> str:
    return f"the column{'s' * (len(names) > 1)} {wording.listed(names)}"


def _misplaced(headers: Sequence[str], home: str, file: str, schema: TableSchema) -> Fault:
    several = len(headers) > 1
    problem = f"{_columns(headers)} {'are rules that do' if several else 'is a rule that does'} not apply to"
    remedy, column = f"Move {'them' if several else 'it'} to {home}.", normalise(headers[0])
    if schema.stands_alone and any("capacity" in hints_of(header) for header in headers):
        remedy += " Without such a table, give --capacity and --vehicles, and ignore what they replace."
        column = "capacity"
    return Fault(f"{problem} {schema.name}.", f"{remedy} {_how_to_ignore(headers, schema)}", file, column=column)


def _unplaced(
    examples: dict[str, str], suspects: dict[str, Suspicion], placed: Set[str], file: str, schema: TableSchema
) -> Fault:
    """One fault for them all, because plan.toml has one list of what to ignore."""
    guessed = {guess: header for header in reversed(examples) if (guess := suspects[header].guess)}
    lines = [f"{guess} = {quoted(header)}" for guess, header in reversed(guessed.items())]
    section, remedy = f"under [columns.{schema.name}] in {SETTINGS_FILE}", ""
    if lines:
        remedy = f"To use {'them' if len(lines) > 1 else 'it'}, write {wording.listed(lines)} {section}. "
    usable = (each for each in schema.columns if each.rule or each.measure == "load")
    free = [each.name for each in usable if each.name not in {*placed, *guessed}]
    if free and (rest := [header for header in examples if header not in guessed.values()]):
        remedy += f"If {rest[0]!r} is one of {', '.join(free)}, write COLUMN = {quoted(rest[0])} {section}. "
    lacking = [name for name in guessed if (column := schema.column(name)) and column.required]
    problem = f"{'; '.join(_doubts(examples, suspects))}, and cannot be placed."
    problem += "".join(f" The column {name} is missing." for name in lacking)
    return Fault(problem, remedy + _how_to_ignore(examples, schema), file, column=next(iter(guessed), ""))


def _doubts(examples: dict[str, str], suspects: dict[str, Suspicion]) -> Iterator[str]:
    for cells in dict.fromkeys(suspects[header].cells for header in examples):
        headers = [header for header in examples if suspects[header].cells == cells]
        one = len(headers) == 1
        holding = f"hold{'s' * one} {cells} such as {examples[headers[0]][:40]!r}"
        looking = "looks like a rule" if one else "look like rules"
        yield f"{_columns(list(map(repr, headers)))} {holding if cells else looking}"


def _how_to_ignore(headers: Iterable[str], schema: TableSchema) -> str:
    names = list(headers)
    line = f"ignore = [{', '.join(map(quoted, [*schema.ignored, *names]))}]"
    return f"To plan without {'them' if len(names) > 1 else 'it'}, write {line} under [columns.{schema.name}]."
