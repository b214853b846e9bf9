"""An address as a row has it, and what became of looking it up."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

Match = Literal["given", "house", "interpolated", "street", "ambiguous", "none"]


class Address(NamedTuple):
    """The cells of a row, each under its column's name. Any of them may be empty."""

    address: str = ""
    address_2: str = ""
    street: str = ""
    house_number: str = ""
    postcode: str = ""
    town: str = ""
    country: str = ""

    @property
    def lines(self) -> str:
        """Whatever may hold the street."""
        street = "" if self.street.casefold() in self.address.casefold() else self.street
        return ", ".join(filter(None, (self.address, self.address_2, street)))

    def __str__(self) -> str:
        """On one line. A part that `address` has already is not said again."""
        lines = ", ".join(filter(None, map(str.strip, self.lines.splitlines())))
        number = "" if self.house_number in lines.replace(",", " ").split() else self.house_number
        # Only behind a comma, because a street may be named after its town.
        said = f" {lines.partition(',')[2].casefold().replace(',', ' ')} "
        postcode, town, country = ("" if f" {part.casefold()} " in said else part for part in self[4:])
        parts = (f"{lines} {number}", f"{postcode} {town}", country)
        return ", ".join(filter(None, map(str.strip, parts)))


@dataclass(frozen=True)
class Found:
    """`metres` is how far off `point` may be. `doubt` is a sentence: a warning with a point, and a fault without."""

    match: Match
    point: tuple[float, float] | None = None
    label: str = ""
    metres: int | None = None
    doubt: str = ""
    candidates: tuple[str, ...] = ()
    source: str = ""

    @property
    def is_lacking(self) -> bool:
        return self.match in ("none", "ambiguous")


class LocatedRow(NamedTuple):
    file: str
    row: int
    id: str | None
    address: str
    found: Found
