"""Numbers with a decimal point or a decimal comma. The column decides what 1,250 means, or the user is asked."""

import re
from collections.abc import Callable, Collection

from ...records.columns import LARGEST_NUMBER
from ...settings.options import how_to_set
from ..raw import Notation

_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(?:[1-9]\d{{0,2}}([{grouping} '])\d{{3}}(?:\1\d{{3}})*|\d*)"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, grouping in (".,", ",.")
}
_LOOK_ALIKES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'", "\u2212": "-"})
# East Asian keyboards type digits and punctuation in full width.
_LOOK_ALIKES |= {ord(sign) + 0xFEE0: sign for sign in "0123456789.,+-"}


class CellError(ValueError):
    """`problem` follows the column's name and the cell's text."""

    def __init__(self, problem: str, remedy: str) -> None:
        self.problem, self.remedy = problem, remedy


class AmbiguousCellError(CellError):
    """A cell with two readings, which puts the format of its whole column in doubt."""


def readings(text: str) -> dict[str, float]:
    """The value of the text under each decimal mark with which it is a number."""
    text = text.translate(_LOOK_ALIKES)
    return {
        mark: float((text.replace(match[1], "") if match[1] else text).replace(mark, "."))
        for mark, pattern in _PATTERNS.items()
        if (match := pattern.fullmatch(text))
    }


def number_parser(texts: Collection[str], notation: Notation) -> Callable[[str], float]:
    """A parser for one column, whose unmistakable values show its decimal mark."""
    stored = notation.grid.stored_numbers
    read = {text: {".": float(text)} if text in stored else readings(text) for text in texts}
    marks = {mark for text, values in read.items() if len(values) == 1 and text not in stored for mark in values}
    if setting := notation.settings.decimal:
        marks.add("." if setting == "point" else ",")

    def parse(text: str) -> float:
        values = read[text]
        if not values:
            raise CellError("is not a number.", "Write digits only, such as 12 or 12.5, without a unit.")
        if len(set(values.values())) == 1:
            value = next(iter(values.values()))
        elif len(marks) == 1:
            value = values[next(iter(marks))]
        elif not marks and notation.grid.decimal_point and "." in text:
            value = values["."]
        else:
            small, large = sorted(values.values(), key=abs)
            remedy = f'Set {how_to_set("decimal", "point")} for {values["."]:g}, or "comma" for {values[","]:g}.'
            if marks:
                remedy = f"The column and the decimal setting show no single mark. Write {large:g} or {text}0."
            raise AmbiguousCellError(f"could be {small:g} or {large:g}.", remedy)
        if abs(value) > LARGEST_NUMBER:
            raise CellError("is too large.", f"Give a number up to {LARGEST_NUMBER:g}.")
        return value + 0.0  # -0 is 0

    return parse


def parse_degrees(text: str) -> float:
    """Degrees never reach a thousand, so either mark is a decimal one."""
    if values := readings(text.removesuffix("°")):
        return min(values.values(), key=abs)
    raise CellError("is not a number.", "Write decimal degrees, such as 45.764, with a minus for south or west.")


def count_parser(texts: Collection[str], notation: Notation) -> Callable[[str], int]:
    number = number_parser(texts, notation)

    def parse(text: str) -> int:
        if not (value := number(text)).is_integer():
            raise CellError("is not a whole number.", "Write one such as 3.")
        return int(value)

    return parse
