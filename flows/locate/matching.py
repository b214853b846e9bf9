"""The one place that an address means, or why there is none. A map and a geocoder are held to the same rules."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Protocol

import numpy as np

from ..records.addresses import Address, Found
from .locality import Fit, Locality
from .parsing import Words, parses_of, parts_of, without_indoors
from .spots import Spot, metres_from, numbers_in

# A building and its shops are one place, and so are the parts of a street between which a square or a bridge lies.
_ONE_HOUSE_METRES, _ONE_STREET_METRES = 150, 600
_CANDIDATES, _TIP_SPOTS = 5, 3
_NEIGHBOURING_NUMBERS = 20


class Directory(Protocol):
    """Names are given as their keys."""

    def has_street(self, key: str) -> bool: ...
    def has_town(self, key: str) -> bool: ...
    def spots(self, key: str, towns: Iterable[str], postcode: str) -> list[Spot]: ...
    def streets_like(self, words: Words) -> list[str]: ...


def find(address: Address, directory: Directory) -> Found:
    parses, elsewhere = parses_of(address, directory.has_street), list[Spot]()
    streets: dict[tuple[str, str], list[tuple[Fit, list[Spot]]]] = {}
    for parse in parses:
        locality = Locality(address, parse, directory.has_town)
        fit, spots = cache(locality.fit), directory.spots(parse.street, locality.names, parse.postcode)
        elsewhere += spots
        misfits = [spot for spot in spots if parse.number in spot.numbers and not fit(spot.around)]
        for street in _streets([spot for spot in spots if fit(spot.around)]):
            if _has_only(misfits, street, parse.number):
                continue
            best = max(fit(spot.around) for spot in street)
            streets.setdefault((parse.street, parse.number), []).append((best, street))
    if not streets:
        return _nothing(address, elsewhere, directory)
    best = max(fit for own in streets.values() for fit, _ in own)
    # The same street may be named twice, as in an address beside a street column.
    fitting = {
        (number, street[0].point): street for (_, number), own in streets.items() for fit, street in own if fit == best
    }
    answers = [_on_street(street, number) for (number, _), street in fitting.items()]
    if len(answers) > 1:
        return _ambiguous([name for each in answers for name in each.candidates or [_candidate(each)]])
    [found] = answers
    if best is Fit.UNCHECKED and found.point and not found.doubt:
        doubt = f"names no town that is known, and is taken for {found.label}."
        return Found(found.match, found.point, found.label, found.metres, doubt)
    return found


def _has_only(misfits: Sequence[Spot], street: Sequence[Spot], number: str) -> bool:
    """Whether the street has that house, but with another postcode. A point beside it would hide the mistake."""
    points = [spot.point for spot in street]
    return not any(number in spot.numbers for spot in street) and any(
        house.around.town == street[0].around.town and metres_from(house.point, points).min() <= _ONE_HOUSE_METRES
        for house in misfits
    )


def _streets(spots: Sequence[Spot]) -> list[list[Spot]]:
    """Of one name. Each town numbers its own, and a large town may have two."""
    towns = defaultdict(list)
    for spot in spots:
        towns[spot.around.town].append(spot)
    streets = []
    for own in towns.values():
        points, left = np.array([spot.point for spot in own]), np.ones(len(own), np.bool_)
        while left.any():
            reached = [int(left.argmax())]
            left[reached] = False
            for index in reached:
                near = np.flatnonzero(left & (metres_from(points[index], points) <= _ONE_STREET_METRES))
                left[near] = False
                reached += near.tolist()
            streets.append([own[index] for index in sorted(reached)])
    return [street for street in streets if not any(_is_tip_of(other, street) for other in streets)]


def _is_tip_of(street: Sequence[Spot], part: Sequence[Spot]) -> bool:
    """Whether `part` is only the end of the street, which reaches over the town's border and has no house there."""
    if len(part) > _TIP_SPOTS or len(street) <= _TIP_SPOTS or any(spot.number for spot in part):
        return False
    points = [spot.point for spot in street]
    return all(metres_from(spot.point, points).min() <= _ONE_HOUSE_METRES for spot in part)


def _on_street(street: Sequence[Spot], number: str) -> Found:
    houses = [spot for spot in street if number in spot.numbers]
    houses = houses or [spot for spot in street if numbers_in(number) & spot.numbers]
    houses = [spot for spot in houses if spot.kind != "interpolated"] or houses
    if not houses:
        return _somewhere_on(street, number)
    house = _most_central([spot for spot in houses if spot.kind == "building"] or houses)
    spread = _farthest(house, houses)
    if spread > _ONE_HOUSE_METRES:
        return _ambiguous([_candidate(Found("house", spot.point, spot.label)) for spot in houses])
    if house.kind == "interpolated":
        return Found("interpolated", house.point, house.label)
    return Found("house", house.point, house.label, round(spread))


def _somewhere_on(street: Sequence[Spot], number: str) -> Found:
    """Next to a house with a number like it, else in the middle."""
    road = [spot for spot in street if spot.kind == "street"] or street
    apart = {spot: abs(_leading(spot.number) - _leading(number)) for spot in street if spot.number and number}
    neighbours = [spot for spot, gap in apart.items() if gap <= _NEIGHBOURING_NUMBERS]
    if neighbours:
        neighbour = min(neighbours, key=lambda spot: (apart[spot] % 2, apart[spot]))
        chosen = min(road, key=lambda spot: float(metres_from(spot.point, neighbour.point)))
    else:
        chosen = _most_central(road)
    label = ", ".join(filter(None, (chosen.street, chosen.around.town)))
    lack = f"has a number that is not known on {label}" if number else "has no house number"
    if chosen.reach is None or chosen.kind != "street":
        metres, far = None, "anywhere along it"
    else:
        metres = math.ceil((_farthest(chosen, street) + chosen.reach) / 10) * 10
        far = f"up to {metres:,} m off"
    doubt = f"{lack}. A point on the street is used, and the house may be {far}."
    return Found("street", chosen.point, label, metres, doubt)


def _nothing(address: Address, elsewhere: Sequence[Spot], directory: Directory) -> Found:
    if elsewhere:
        towns = {spot.around.town: spot for spot in sorted(elsewhere, key=lambda spot: bool(spot.postcode))}
        labels = (Spot(s.street, "", "street", s.postcode, s.point, s.around).label for s in towns.values())
        doubt = "names a street that is known, but not with that town or postcode."
        return Found("none", doubt=doubt, candidates=tuple(labels)[:_CANDIDATES])
    parts = ([word for word in part if not word[0].isdigit()] for part in parts_of(without_indoors(address.lines)))
    alike = dict.fromkeys(street for words in parts for street in directory.streets_like(words))
    return Found("none", doubt="matches no street that is known.", candidates=tuple(alike)[:_CANDIDATES])


def _ambiguous(candidates: Sequence[str]) -> Found:
    return Found("ambiguous", doubt="matches several places.", candidates=tuple(candidates[:_CANDIDATES]))


def _candidate(found: Found) -> str:
    assert found.point
    return f"{found.label} ({found.point[0]:.5f}, {found.point[1]:.5f})"


def _most_central(spots: Sequence[Spot]) -> Spot:
    points = np.array([spot.point for spot in spots])
    return spots[int(metres_from((points.min(axis=0) + points.max(axis=0)) / 2, points).argmin())]


def _farthest(spot: Spot, others: Sequence[Spot]) -> float:
    return float(metres_from(spot.point, [other.point for other in others]).max())


def _leading(number: str) -> float:
    return int(digits[0]) if (digits := re.match(r"\d{1,9}", number)) else math.inf
