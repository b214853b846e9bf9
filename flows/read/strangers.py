"""Columns that we cannot place. A bystander is listed. One that looks like a rule stops the run: none is dropped."""

import json
from collections.abc import Sequence, Set
from difflib import get_close_matches
from typing import NamedTuple

from cvrp_model import wording

from ..faults import Fault
from ..records.columns import SCHEMAS, TableSchema
from ..records.tables import Findings, Reading
from ..settings.overrides import SETTINGS_FILE
from .looks import is_plain_date, is_stamp, looks_like, mostly, time_of_day
from .numbers import readings
from .pairs import split_range
from .parts import normalise, parts_of
from .times import split_date
from .units import LOAD_MEASURES


def _words(text: str) -> set[str]:
    return set(text.split())


_BYSTANDERS = _words(
    """
    note notes comment comments remark remarks instruction instructions description memo info text phone tel
    telephone telefon mobile fax email mail url website contact address street city town zip postcode postal country
    created updated modified changed exported imported entered placed booked logged stamp timestamp actual last
    status sku ean barcode tracking invoice paid payment birth since year model colour color driver
    """
)
# With another word, these still name a rule: Driver Break, Last Drop By.
_WEAK_BYSTANDERS = {"driver", "last", "status", "model", "invoice", "address"}
_RULE_IDEAS = _words(
    """
    window shift capacity max requires skills priority returns weight volume available break lunch pause speed
    pickup collect collection trips reload overtime penalty skip late restriction restrictions restricted access
    constraint allowed forbidden incompatible temperature refrigerated chilled frozen cold hazmat adr liftgate
    zeitfenster gewicht volumen menge kapazität nutzlast frühestens spätestens standzeit entladezeit priorität poids
    quantité capacité créneau durée priorité peso cantidad capacidad ventana duración prioridad
    """
)
# These name a rule above numbers or times. Above words, they are such as Service Level and Ship From.
_RULE_IDEAS_WITH_NUMBERS = {"start", "end", "service", "duration", "load", "min", "minimum", *LOAD_MEASURES}
_RULE_IDEAS_OF_VEHICLES = {"start", "end", "cost", "fixed", "per", "distance", "depot", "active", "wage", "pay"}
_PAST_IDEAS = {"order", "purchase", "sale", "sales", "arrival", "delivered", "eta", "received", "completed"}
_ROUND_MINUTES = 5


class Stranger(NamedTuple):
    """An `excused` one is ignored by plan.toml, or says again what another column says."""

    header: str
    sample: Sequence[str]
    excused: bool


class _Suspicion(NamedTuple):
    """`guess` is the column that it most likely is."""

    reason: str
    guess: str | None


def report_strangers(
    strangers: Sequence[Stranger], placed: Set[str], file: str, schema: TableSchema, findings: Findings
) -> None:
    doubted = [each for each in strangers if not each.excused and not _is_bystander(each)]
    ends = [column.name for column in schema.columns if column.kind == "time" and column.name not in placed]
    clocks = _clock_columns(doubted) if ends else []
    suspects = {}
    for stranger in doubted:
        if misplaced := _in_the_wrong_table(stranger.header, schema):
            remedy = f"Move it to {misplaced}. {_how_to_ignore([stranger.header], schema)}"
            problem = f"the column {stranger.header} is a rule that does not apply to {schema.name}."
            suspects[stranger.header] = Fault(problem, remedy, file, column=normalise(stranger.header))
        elif stranger not in clocks and (suspicion := _suspicion(stranger, placed, schema)):
            suspects[stranger.header] = _unplaced([stranger], [suspicion.guess], suspicion.reason, file, schema)
    if clocks := [each for each in clocks if each.header not in suspects]:
        if len(clocks) == 1 and len(ends) > 1:
            ends = [_guess(clocks[0], placed, schema) or ends[1]]
        fault = _unplaced(clocks, ends, "clock times", file, schema)
        suspects |= dict.fromkeys((each.header for each in clocks), fault)
    findings.faults.extend(dict.fromkeys(suspects.values()))
    for each in strangers:
        reading = Reading(file, schema.name, each.header, None, each.sample[0])
        reading.doubted, reading.may_matter = each.header in suspects, each in doubted
        findings.readings.append(reading)
    if names := [each.header for each in strangers if each.header not in suspects]:
        subject = f"column {names[0]} is" if len(names) == 1 else f"columns {wording.listed(names)} are"
        findings.warnings.append(f"{file}: the {subject} ignored.")


def _is_bystander(stranger: Stranger) -> bool:
    parts = parts_of(stranger.header)
    signs = _BYSTANDERS.intersection(parts.words)
    if signs - _WEAK_BYSTANDERS or mostly(is_stamp, stranger.sample):
        return True
    ruling = parts.ideas & (_RULE_IDEAS | {"start", "end", "cost"}) or parts.units
    return not ruling and bool(signs or parts.ideas & _PAST_IDEAS)


def _clock_columns(strangers: Sequence[Stranger]) -> list[Stranger]:
    """Two are a window or a shift. One alone, or times with a date, must be as round as appointments are."""

    def is_round(each: Stranger) -> bool:
        return all((time_of_day(text) or 0) % _ROUND_MINUTES == 0 for text in each.sample)

    timed = [each for each in strangers if mostly(lambda text: time_of_day(text) is not None, each.sample)]
    timed = [each for each in timed if not all(map(is_plain_date, each.sample))]
    bare = [each for each in timed if not split_date(each.sample[0])[0]]
    return [each for each in timed if is_round(each) or (each in bare and len(bare) > 1)]


def _in_the_wrong_table(header: str, schema: TableSchema) -> str:
    name = normalise(header)
    columns = {other.name: column for other in SCHEMAS.values() if (column := other.column(name))}
    homes = [
        table
        for table, column in columns.items()
        if column.rule or column.measure == "load" or name in ("count", "depot_id")
    ]
    return "" if schema.name in columns else " or ".join(homes)


def _suspicion(stranger: Stranger, placed: Set[str], schema: TableSchema) -> _Suspicion | None:
    parts, sample = parts_of(stranger.header), stranger.sample
    ideas = parts.ideas | {
        unit.measure for unit in parts.units[:1] if len(parts.units) == 1 and len(stranger.header) > 1
    }
    timed = mostly(lambda text: time_of_day(text) is not None, sample)
    numeric = timed or mostly(readings, sample) or looks_like("duration", sample)
    guess = _guess(stranger, placed, schema)
    if mostly(lambda text: ":" in text and split_range(text), sample):
        return _Suspicion("spans of time", next((each.name for each in schema.columns if each.kind == "range"), None))
    if mostly(is_plain_date, sample) and not mostly(readings, sample):
        several = len(set(sample)) > 1 and schema.column("date") and "date" not in placed
        return (
            _Suspicion("several dates", "date")
            if several and (schema.name == "orders" or schema.stands_alone)
            else None
        )
    if (
        timed
        and "service_minutes" not in placed
        and schema.column("service_minutes")
        and (all(not split_date(text)[0] and (time_of_day(text) or 0) <= 120 for text in sample))
    ):
        return _Suspicion("durations", "service_minutes")
    signs = _RULE_IDEAS | (_RULE_IDEAS_WITH_NUMBERS if numeric else set())
    signs |= _RULE_IDEAS_OF_VEHICLES if schema.name == "vehicles" else set()
    asks_for_a_vehicle = ideas >= {"vehicle", "type"} and schema.name != "vehicles"
    if ideas & signs or asks_for_a_vehicle or _misspelt(stranger.header, schema):
        return _Suspicion("", guess)
    return None


def _misspelt(header: str, schema: TableSchema) -> str | None:
    rules = [column.name for column in schema.columns if column.rule or column.measure]
    return next(iter(get_close_matches(normalise(header), rules, n=1, cutoff=0.82)), None)


def _guess(stranger: Stranger, placed: Set[str], schema: TableSchema) -> str | None:
    """The free column that suits the cells and shares most with the header, or else one that the table lacks."""
    parts = parts_of(stranger.header)
    ideas = parts.ideas | {"load" if unit.measure in LOAD_MEASURES else unit.measure for unit in parts.units}
    free = [each for each in schema.columns if not placed & set(each.fills) and (each.rule or each.measure)]
    shared = {
        column.name: len(ideas & set(" ".join(column.phrases).replace("?", "").split()))
        + (column.measure == "load") / 2
        for column in free
        if looks_like(column.kind, stranger.sample)
    }
    likeliest = max(shared, key=shared.__getitem__, default=None)
    return _misspelt(stranger.header, schema) or (likeliest if likeliest and shared[likeliest] else None)


def _unplaced(
    strangers: Sequence[Stranger], guesses: Sequence[str | None], holding: str, file: str, schema: TableSchema
) -> Fault:
    headers, several = [each.header for each in strangers], len(strangers) > 1
    subject = f"the column{'s' * several} {wording.listed(list(map(repr, headers)))}"
    cause = (
        f"hold{'s' * (not several)} {holding} such as {strangers[0].sample[0][:40]!r}"
        if holding
        else "looks like a rule"
    )
    lines = [f"{guess or 'COLUMN'} = {_quoted(header)}" for guess, header in zip(guesses, headers, strict=False)]
    choice = "" if guesses[0] else f", where COLUMN is one of {', '.join(each.name for each in schema.rules)}"
    lacking = [name for name in guesses if name and (column := schema.column(name)) and column.required]
    return Fault(
        f"{subject} {cause}, and cannot be placed." + "".join(f" The column {name} is missing." for name in lacking),
        f"To use {'them' if several else 'it'}, write {' and '.join(lines)} under [columns.{schema.name}] in "
        f"{SETTINGS_FILE}{choice}. {_how_to_ignore(headers, schema)}",
        file,
        column=guesses[0],
    )


def _how_to_ignore(headers: Sequence[str], schema: TableSchema) -> str:
    line = f"ignore = [{', '.join(map(_quoted, headers))}]"
    return f"To plan without {'them' if len(headers) > 1 else 'it'}, write {line} under [columns.{schema.name}]."


def _quoted(header: str) -> str:
    return json.dumps(header, ensure_ascii=False)
