"""Whether a column that we cannot place looks like a rule, by its name or by its cells, and like which."""

import re
from collections.abc import Iterator, Sequence, Set
from difflib import get_close_matches
from itertools import pairwise
from typing import NamedTuple

from ...records.columns import SCHEMAS, Column, TableSchema
from ..values.looks import is_plain_date, is_stamp, looks_like, mostly, time_of_day
from ..values.numbers import readings
from ..values.pairs import has_several_spans, split_range
from ..values.times import clock_minutes, split_date
from ..values.words import FLAGS
from .headers import column_for
from .hints import hints_of, words
from .parts import normalise, parts_of

_BYSTANDERS = words(
    """
    note notes comment comments remark remarks instruction instructions description memo text phone tel telephone
    mobile fax email mail url website contact address street city town zip postcode postal country created updated
    modified changed exported imported entered placed booked logged stamp timestamp actual taken sku ean barcode
    tracking paid payment birth birthday since year colour color credit balance price revenue tax vat discount
    sold bill signature proof photo pin password odometer contract insurance opened joined registered expiry
    """
)
# Beside the word of a rule, these still name one: Driver Break, Last Drop By.
_WEAK_BYSTANDERS = words(
    "driver last status model invoice info value charge fee order purchase sale sales delivered eta received completed"
)
# Such a word names a rule of its own, which we may not have. Only a column that has the word is offered for it.
_OWN_RULES = words("break speed pickup collect release trips pertrip reload overtime penalty skip late")
_RULES = (_OWN_RULES - {"release"}) | words(
    """
    window shift capacity max requires skills priority returns weight volume available restriction restrictions
    restricted access constraint allowed forbidden incompatible temperature refrigerated chilled frozen cold fridge
    reefer hazmat hazardous adr lift liftgate forklift crane
    """
)
# These name a rule above numbers or times. Above words, they are such as Service Level and Ship From.
_RULES_WITH_NUMBERS = words("start end service duration load min minimum")
_RULES_OF_VEHICLES = words("start end cost fixed per distance depot active wage pay count")
_ROUND_MINUTES, _LONGEST_STOP = 5, 120
_DOTTED_CLOCK = re.compile(r"([01]?\d|2[0-4])[.,](00|15|30|45)")
_SPAN_IN_TEXT = re.compile(r"\d[:h.]\d\d\s*(?:[-\u2010-\u2015]|to|bis)\s*\d\d?[:h.]\d\d")
_PART_OF_DAY = re.compile(r"[ap]\.?m\.?|morning|afternoon|evening|(vor|nach)mittags?|matin|après-midi|mañana|tarde")
_WEEKDAY = re.compile(r"((mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\W*)+")
_COLD = re.compile(r"fridge|refrigerated|reefer|chilled|frozen")
_OUT_OF_USE = re.compile(r"cancell?ed|storniert|inactive|(in )?(repair|maintenance)|out of service")


class Stranger(NamedTuple):
    """An `excused` one is ignored by plan.toml, or says again what another column says."""

    header: str
    sample: Sequence[str]
    excused: bool


class Suspicion(NamedTuple):
    """`cells` says what the column holds, if that is what raises the doubt. `guess` is what it most likely is."""

    cells: str
    guess: str | None


def is_bystander(stranger: Stranger) -> bool:
    own, hints = set(parts_of(stranger.header).words), hints_of(stranger.header)
    if (own | hints) & _BYSTANDERS or mostly(is_stamp, stranger.sample) or own >= {"access", "code"}:
        return True
    ruling = hints & (_RULES | {"start", "end", "cost", "delivery", "ship"}) or parts_of(stranger.header).units
    return bool(not ruling and (own | hints) & _WEAK_BYSTANDERS and not _takes_rows_out(stranger))


def suspicions(strangers: Sequence[Stranger], placed: Set[str], schema: TableSchema) -> dict[str, Suspicion]:
    """By header, for strangers that are no bystanders."""
    free = [column for column in schema.columns if not placed & set(column.fills)]
    found = {each.header: doubt for each in strangers if (doubt := _suspicion(each, free, schema))}
    if ends := [column.name for column in free if column.kind == "time" and not hints_of(column.name) & _OWN_RULES]:
        unexplained = [each for each in strangers if not hints_of(each.header) & _OWN_RULES]
        clocks = _clock_columns(unexplained)
        times = clocks or next(_spans_in_numbers(unexplained), [])
        named = {each.header: guess for each in times if (guess := _guess(each, free)) in ends}
        left = [name for name in ends if name not in named.values()][-len(times) :]
        for each in times:
            guess = named.get(each.header) or (left.pop(0) if left else None)
            found[each.header] = Suspicion("clock times" if clocks else "what may be times", guess)
    return found


def home_of(header: str, schema: TableSchema) -> str:
    """The tables in which the header is a rule, if it is none in this one."""
    name = normalise(header)
    columns = {other.name: column for other in SCHEMAS.values() if (column := other.column(name))}
    if schema.name in columns:
        return ""
    ruling = (table for table, column in columns.items() if _is_rule(column) or name in ("count", "depot_id"))
    of_the_fleet = schema.stands_alone and hints_of(header) & {"vehicle", "vehicles"}
    column = column_for(header, SCHEMAS["vehicles"]) if of_the_fleet else None
    return " or ".join(ruling) or ("vehicles" if column and (_is_rule(column) or column.name == "count") else "")


def _is_rule(column: Column) -> bool:
    return column.rule or column.measure == "load"


def _suspicion(stranger: Stranger, free: Sequence[Column], schema: TableSchema) -> Suspicion | None:
    kinds = {column.kind: column.name for column in free if not hints_of(column.name) & _OWN_RULES}
    hints, sample = hints_of(stranger.header), [text.casefold() for text in stranger.sample]
    if _takes_rows_out(stranger):
        return Suspicion("marks on rows that may have to be removed,", None)
    if schema.name != "vehicles" and all(FLAGS.get(text) is False for text in sample):
        return None
    if mostly(_is_span, sample) or mostly(_PART_OF_DAY.fullmatch, sample):
        return Suspicion("spans of time", None if hints & _OWN_RULES else kinds.get("range"))
    if (mostly(is_plain_date, stranger.sample) and not mostly(readings, sample)) or mostly(_WEEKDAY.fullmatch, sample):
        years = [int(year) for text in sample for year in re.findall(r"\b\d{4}\b", text)] or [0]
        several = len(set(sample)) > 1 and max(years) - min(years) < 2 and not hints & _WEAK_BYSTANDERS
        said = "date" in hints - parts_of(stranger.header).ideas
        return Suspicion("days", "date") if "date" in kinds and (several or said) else None
    if "service_minutes" in kinds.values() and _may_be_durations(sample):
        return Suspicion("durations", "service_minutes")
    if "type" in parts_of(stranger.header).words and any(map(_COLD.fullmatch, sample)):
        return Suspicion("", kinds.get("list"))
    # The header is one of ours, but its cells are in a form that we do not read, such as Tue 5 Jan.
    meant = column_for(stranger.header, schema)
    if meant and meant in free and meant.kind in ("date", "duration") and mostly(_has_digit, sample):
        return Suspicion("", meant.name)
    return Suspicion("", _guess(stranger, free)) if _names_a_rule(stranger, schema, free) else None


def _names_a_rule(stranger: Stranger, schema: TableSchema, free: Sequence[Column]) -> bool:
    hints, sample = hints_of(stranger.header), stranger.sample
    if "net" in hints and all(column.measure != "load" for column in free):
        return False
    timed = mostly(lambda text: time_of_day(text) is not None, sample)
    signs = _RULES | (_RULES_WITH_NUMBERS if timed or looks_like("duration", sample) else set())
    signs |= {"release"} if timed else set()
    if schema.name == "vehicles":
        signs |= _RULES_OF_VEHICLES
    elif hints >= {"vehicle", "type"}:
        return True
    return bool(hints & signs or _misspelt(stranger.header, schema.columns))


def _takes_rows_out(stranger: Stranger) -> bool:
    own, cells = normalise(stranger.header), {text.casefold() for text in stranger.sample}
    if own == "active" or _OUT_OF_USE.fullmatch(own):
        return any(FLAGS.get(text) is (own != "active") for text in cells)
    return "status" in own and any(map(_OUT_OF_USE.fullmatch, cells))


def _may_be_durations(sample: Sequence[str]) -> bool:
    return all((minutes := clock_minutes(text)) is not None and minutes <= _LONGEST_STOP for text in sample)


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _is_span(text: str) -> bool:
    """Bare numbers such as 8-12 must be hours of a working day."""
    if hours := re.fullmatch(r"(\d+)\s*-\s*(\d+)", text):
        scale = 100 if len(hours[1]) > 2 else 1
        return 5 * scale <= int(hours[1]) < int(hours[2]) <= 22 * scale and not int(hours[2]) % min(scale, 5)
    return bool(split_range(text) not in (None, ("", "")) or has_several_spans(text) or _SPAN_IN_TEXT.search(text))


def _clock_columns(strangers: Sequence[Stranger]) -> list[Stranger]:
    """Two are a window or a shift. One alone, or times with a date, must be as round as appointments are."""

    def is_round(each: Stranger) -> bool:
        return all((time_of_day(text) or 0) % _ROUND_MINUTES == 0 for text in each.sample)

    timed = [each for each in strangers if mostly(lambda text: time_of_day(text) is not None, each.sample)]
    timed = [each for each in timed if not all(map(is_plain_date, each.sample))]
    if len(timed) != 2 or any("service" in hints_of(each.header) for each in timed):
        timed = [each for each in timed if not _may_be_durations(each.sample)]
    bare = [each for each in timed if not split_date(each.sample[0])[0]]
    clocks = [each for each in timed if is_round(each) or (each in bare and len(bare) > 1)]
    return sorted(clocks, key=lambda each: sum(time_of_day(text) or 0 for text in each.sample) / len(each.sample))


def _spans_in_numbers(strangers: Sequence[Stranger]) -> Iterator[list[Stranger]]:
    """Neighbours such as 800 and 1200: in order in every row, and round, or under the letters of a textbook."""
    for one, other in pairwise(strangers):
        starts, ends = (
            [min(values.values()) for text in each.sample if (values := readings(text))] for each in (one, other)
        )
        if not len(starts) == len(ends) == len(one.sample) or any(map(float.__ge__, starts, ends)):
            continue
        step = 60 if max(ends) > 2400 else _ROUND_MINUTES
        is_round = 300 <= max(ends) <= 86400 and not any(number % step for number in starts + ends)
        is_dotted = max(ends) >= 9 and all(map(_DOTTED_CLOCK.fullmatch, [*one.sample, *other.sample]))
        if is_round or is_dotted or (one.header + other.header).lower() in ("ab", "el"):
            yield [one, other]


def _misspelt(header: str, columns: Sequence[Column]) -> str | None:
    rules = [column.name for column in columns if column.rule or column.measure]
    return next(iter(get_close_matches(normalise(header), rules, n=1, cutoff=0.82)), None)


def _guess(stranger: Stranger, free: Sequence[Column]) -> str | None:
    """The free column that suits the cells, and has the longest phrase among the header's hints."""
    hints = hints_of(stranger.header)
    if hints & {"lat", "lon", "id"}:
        return None
    hints |= {"skills"} if hints >= {"vehicle", "type"} else set()
    fits = {
        column.name: len(needed) + (column.kind == "time") / 2
        for column in free
        if (column.rule or column.measure or column.kind == "count") and looks_like(column.kind, stranger.sample)
        for phrase in column.phrases
        if (needed := {word for word in phrase.split() if not word.endswith("?")}) <= hints
        and hints & (_OWN_RULES | {"cost"}) <= needed
    }
    return _misspelt(stranger.header, free) or max(fits, key=fits.__getitem__, default=None)
