"""A cell as text, whether it was typed by a person or stored with a type."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060")) | dict.fromkeys(map(ord, "\u00a0\u202f"), " ")
_WHOLE_WITH_DECIMALS = re.compile(r"(0|[1-9]\d*)[.,]00?")
# Excel stores 32:00 as 08:00 on the day after this one.
_EXCEL_DAY_ZERO = datetime.datetime(1899, 12, 31)


def tidy(cell: str) -> str:
    return (cell if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_INVISIBLE))).strip()


def plain_id(cell: str) -> str:
    """A spreadsheet makes 1001.0 of 1001. Leading zeros are the user's own, and stay."""
    text = tidy(cell)
    return match[1] if (match := _WHOLE_WITH_DECIMALS.fullmatch(text)) else text


def spell_all(values: Iterable[Any], stored_numbers: set[str]) -> list[str]:
    """Adds to `stored_numbers` the fractions among the values, whose point is a decimal one for certain."""
    texts = []
    for value in values:
        texts.append(text := value if type(value) is str else _spell(value))
        if "." in text and isinstance(value, float | Decimal):
            stored_numbers.add(text)
    return texts


def _spell(value: Any) -> str:
    match value:
        case float():
            return "" if math.isnan(value) else str(int(value) if value.is_integer() else value)
        case None:
            return ""
        case bytes():
            return value.decode()
        case list():
            return "|".join(map(_spell, value))
        case datetime.datetime(tzinfo=datetime.tzinfo()):
            return str(value.replace(tzinfo=None))  # As the clocks of its own zone show it
        case datetime.time(tzinfo=None):
            return _spell(datetime.datetime.combine(_EXCEL_DAY_ZERO, value))
        case datetime.date() if value.year <= 1900:
            return _spell(datetime.datetime.fromisoformat(value.isoformat()) - _EXCEL_DAY_ZERO)
        case datetime.timedelta() if value.days >= 0:
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)
