"""Whether a spot lies where the rest of an address says: in that town, postcode and country."""

from collections.abc import Callable, Iterator, Set
from enum import IntEnum

from ..maps.spelling import key_of, key_of_words
from ..records.addresses import Address
from .parsing import Parse, Words, parts_of, without_indoors
from .spots import Surroundings

_COUNTRY_NAMES = """
at austria österreich
au australia
be belgium belgique belgië
br brazil brasil
ca canada
ch switzerland schweiz suisse svizzera
cz czechia česko
de germany deutschland allemagne
dk denmark danmark
es spain españa espagne
fi finland suomi
fr france frankreich francia
gb uk unitedkingdom greatbritain england scotland wales
ie ireland
it italy italia italie italien
lu luxembourg
mc monaco principautémonaco
mx mexico
nl netherlands nederland holland
no norway norge
nz newzealand
pl poland polska
pt portugal
se sweden sverige
us us usa unitedstates
"""
_COUNTRIES = {key_of(name): line[:2] for line in _COUNTRY_NAMES.splitlines() for name in line.split()[1:]}
_LONGEST_NAME = 6
# Such as that of a state or a country
_LONGEST_CODE = 2
# Large customers have a postcode of their own, which begins like that of their town.
_SHARED_BY_A_TOWN = 3


class Fit(IntEnum):
    """`UNCHECKED` has only words in front that the map does not know, such as a firm's name."""

    ELSEWHERE = 0
    UNCHECKED = 1
    NEARLY = 2
    FULLY = 3


class Locality:
    def __init__(self, address: Address, parse: Parse, is_town: Callable[[str], bool]) -> None:
        self._parse, self._is_town = parse, is_town
        self._behind = [*filter(None, [parse.attached]), *parse.after, *parts_of(without_indoors(address.town))]
        code = address.country.lower()
        self._country = code if code in _COUNTRIES.values() else _COUNTRIES.get(key_of(address.country))

    @property
    def names(self) -> set[str]:
        """Whatever may be a town."""
        parts = (*self._parse.before, *self._behind)
        return {key for words in parts for start in range(len(words)) for key, _ in _names_at(words, start)}

    def fit(self, around: Surroundings) -> Fit:
        postcode, local = self._parse.postcode, around.towns | around.districts
        known = {*local, *around.regions, *_COUNTRIES}
        attached = self._parse.attached
        if attached and not any(key in known for key, _ in _names_at(attached, 0)):
            return Fit.ELSEWHERE  # High Street North is another street.
        named, unknown = set[str](), False
        for words in self._behind:
            found, others = _split(words, known)
            # Newtown Abbey and West Newtown are not Newtown.
            named |= set() if others else found
            if others and (self._is_town(key_of_words(words)) or self._is_town(key_of_words(others))):
                return Fit.ELSEWHERE
            unknown |= bool(others) or (not found and any(map(str.isalpha, words)))
        in_front = {key_of_words(word for word in words if not word.isdecimal()) for words in self._parse.before}
        named |= in_front & local
        foreign = named - local - around.regions
        countries = {self._country, *map(_COUNTRIES.get, foreign)} - {None}
        if (around.country and countries - {around.country}) or (
            not named & local and any(map(self._is_town, foreign))
        ):
            return Fit.ELSEWHERE
        in_town, has_postcode = bool(named & local), _among(postcode, around.postcodes)
        if postcode and not has_postcode:
            if around.postcodes:
                alike = any(_begin_alike(postcode, each) for each in around.postcodes)
                return Fit.NEARLY if in_town and alike else Fit.ELSEWHERE
            near = around.postcodes_near
            if not in_town and not (_among(postcode, near) and all(_begin_alike(postcode, each) for each in near)):
                return Fit.ELSEWHERE
        if in_town or has_postcode:
            return Fit.NEARLY if named & (around.districts - around.towns) else Fit.FULLY
        if unknown or any(map(self._is_town, in_front)):
            return Fit.ELSEWHERE
        return Fit.UNCHECKED if in_front - {""} and not postcode else Fit.FULLY


def _among(postcode: str, postcodes: Set[str]) -> bool:
    """The Dutch 1012 AB is also written 1012."""
    return any(postcode in (each, each[:4] if each[4:].isalpha() else each) for each in postcodes)


def _begin_alike(one: str, other: str) -> bool:
    size = _SHARED_BY_A_TOWN - (one.isdecimal() and len(one) < 5)
    return len(one) == len(other) and one[:size] == other[:size]


def _names_at(words: Words, start: int) -> Iterator[tuple[str, int]]:
    """The longest first, each with its end."""
    for end in range(min(len(words), start + _LONGEST_NAME), start, -1):
        if key := key_of_words(words[start:end]):
            yield key, end


def _split(words: Words, known: Set[str]) -> tuple[set[str], list[str]]:
    """The known names among the words, and the other words."""
    found, others, start = set(), [], 0
    while start < len(words):
        key, end = next(((key, end) for key, end in _names_at(words, start) if key in known), ("", start + 1))
        if key:
            found.add(key)
        elif not words[start][0].isdigit() and len(words[start]) > _LONGEST_CODE:
            others.append(words[start])
        start = end
    return found, others
