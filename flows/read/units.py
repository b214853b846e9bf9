"""The units that a header may name."""

from decimal import Decimal
from typing import NamedTuple


class Unit(NamedTuple):
    """`size` is in its measure's base unit: minutes, kilometres, kilograms or litres."""

    name: str
    measure: str
    size: Decimal


MINUTES = Unit("minutes", "duration", Decimal(1))
HOURS = Unit("hours", "duration", Decimal(60))
SECONDS = Unit("seconds", "duration", 1 / Decimal(60))
KILOMETRES = Unit("km", "distance", Decimal(1))

_SPELLINGS = {
    MINUTES: "min mins minute minutes m",
    HOURS: "h hr hrs hour hours",
    SECONDS: "s sec secs second seconds",
    KILOMETRES: "km kms kilometre kilometres kilometer kilometers",
    Unit("miles", "distance", Decimal("1.609344")): "mi mile miles",
    Unit("metres", "distance", Decimal("0.001")): "m metre metres meter meters",
    Unit("kg", "weight", Decimal(1)): "kg kgs kilo kilos kilogram kilograms",
    Unit("tonnes", "weight", Decimal(1000)): "t tonne tonnes ton tons",
    Unit("grams", "weight", Decimal("0.001")): "g gram grams",
    Unit("lb", "weight", Decimal("0.45359237")): "lb lbs pound pounds",
    Unit("litres", "volume", Decimal(1)): "l ltr litre litres liter liters dm3",
    Unit("m3", "volume", Decimal(1000)): "m3 cbm cum",
    Unit("ft3", "volume", Decimal("28.316846592")): "ft3 cuft cft",
    Unit("cm3", "volume", Decimal("0.001")): "cm3 ml",
}
# What is counted converts into nothing else, so each is a measure of its own.
_COUNTED = {
    "pallets": "pallet plt",
    "parcels": "packages pkgs",
    "boxes": "cartons",
    "items": "units pieces pcs",
    **dict.fromkeys(("cases", "crates", "cages", "totes", "bags", "kegs", "bottles"), ""),
}
_SPELLINGS |= {Unit(name, name, Decimal(1)): f"{name} {others}" for name, others in _COUNTED.items()}
LOAD_MEASURES = ("weight", "volume", *_COUNTED)

UNITS: dict[str, list[Unit]] = {}
for _unit, _words in _SPELLINGS.items():
    for _word in _words.split():
        UNITS.setdefault(_word, []).append(_unit)


def scaled(amount: float, factor: Decimal) -> float:
    """In decimals, so that 1.1 t is exactly 1,100 kg."""
    return float(f"{Decimal(repr(amount)) * factor:.15g}")
