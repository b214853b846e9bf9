"""A column called just Number or Nr, which holds house numbers where it stands beside streets that have none."""

from collections.abc import Mapping, Sequence

from ...records.columns import TableSchema
from ..values.looks import mostly
from .headers import PHRASE, Meaning
from .parts import squeeze

_HEADERS = {"n", "no", "nr", "num", "number", "nummer", "numero", "numéro", "número"}


def with_house_numbers(
    options: dict[int, list[Meaning]], headers: Sequence[str], samples: Mapping[int, Sequence[str]], schema: TableSchema
) -> dict[int, list[Meaning]]:
    """Such a column stays the id if it comes first, or if the table needs it or has coordinates, and has no other."""
    surest = {at: own[0].column.fills[0] for at, own in options.items() if own}
    column = schema.column("house_number")
    if not column or column.name in surest.values():
        return options
    streets = [
        at for at, name in surest.items() if name in ("street", "address") and not mostly(_numbered, samples[at])
    ]
    for at in (beside for street in streets for beside in (street + 1, street - 1) if beside in options):
        if squeeze(headers[at]) in _HEADERS:
            has_id = any(name == "id" for other, name in surest.items() if other != at)
            needs_none = at > 0 and schema.name == "orders" and not {"lat", "x"} & {*surest.values()}
            if needs_none or (has_id and at > 0) or not options[at]:
                return options | {at: [Meaning(column, PHRASE)]}
    return options


def _numbered(street: str) -> bool:
    return any(map(str.isdigit, street))
