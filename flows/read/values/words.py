"""Cells that hold words: flags, priorities, lists, and durations with their unit."""

import re
from collections.abc import Callable, Collection

from ..raw import Notation
from ..units import UNITS, scaled
from .numbers import AmbiguousCellError, CellError, number_parser, readings

FLAGS = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)
_RANKS = ("low l", "normal medium standard regular m", "high h", "urgent critical")
PRIORITIES = {word: rank for rank, words in enumerate(_RANKS, 1) for word in words.split()}
DEPOT_WORDS = {"depot", "dépôt", "warehouse", "hub", "dc", "lager", "deposito", "depósito", "entrepôt", "almacén"}
_DEPOT_TYPE = re.compile("|".join([*DEPOT_WORDS, "distribution.?cent(er|re)", "base", "start", "origin"]), re.I)
_PICKUP_TYPE = re.compile(r"pick.?up|collect", re.I)
is_depot_type, is_pickup_type = _DEPOT_TYPE.fullmatch, _PICKUP_TYPE.match
_ON_THE_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_IN_WORDS = re.compile(r"(?:(\d+(?:[.,]\d\d?)?)\s*([a-z]+)\.?\s*)(?:(\d\d?)\s*(?:m|min|mins|minutes)?)?")
# A stop of 15:00 lasts a quarter of an hour, to whoever counts minutes and seconds.
_LONGEST_CERTAIN_STOP = 4 * 60


def parse_flag(text: str) -> bool:
    if text.casefold() not in FLAGS:
        raise CellError("is neither true nor false.", "Write true or false.")
    return FLAGS[text.casefold()]


def parse_list(text: str) -> tuple[str, ...]:
    if "," in text or ";" in text:
        raise CellError("could be one skill or several.", "Separate skills with |, as in cold|lift.")
    return tuple(item for part in text.split("|") if (item := part.strip()))


def rank_parser(texts: Collection[str], notation: Notation) -> Callable[[str], float]:
    number = number_parser(texts, notation)

    def parse(text: str) -> float:
        if text.casefold() in PRIORITIES:
            return float(PRIORITIES[text.casefold()])
        if not readings(text):
            raise CellError("is not a number.", "Write a number above 0, or Low, Normal, High or Urgent.")
        return number(text)

    return parse


def duration_minutes(text: str) -> float | None:
    """Of a text that says its own unit, such as 0:15, 15 min or 1h30."""
    if match := _ON_THE_CLOCK.fullmatch(text):
        return int(match[1]) * 60 + int(match[2]) + int(match[3] or 0) / 60
    if match := _IN_WORDS.fullmatch(text.casefold()):
        unit = next((unit for unit in UNITS.get(match[2], ()) if unit.measure == "duration"), None)
        if unit and (unit.name == "hours" or not match[3]):
            return scaled(float(match[1].replace(",", ".")), unit.size) + int(match[3] or 0)
    return None


def duration_parser(texts: Collection[str], notation: Notation) -> Callable[[str], float]:
    number = number_parser(texts, notation)

    def parse(text: str) -> float:
        if (minutes := duration_minutes(text)) is None:
            if not readings(text):
                raise CellError("is not a number.", "Write minutes such as 15, or hours and minutes such as 0:15.")
            return scaled(number(text), notation.unit.size) if notation.unit else number(text)
        if notation.brief and text.count(":") == 1 and minutes >= _LONGEST_CERTAIN_STOP:
            raise AmbiguousCellError(
                "could be hours and minutes, or minutes and seconds.", "Write minutes, such as 15."
            )
        return minutes

    return parse
