"""The geocoders whose answers name their street and number, so that they can be checked against what was asked."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ..maps.spelling import key_of, postcode_key
from .parsing import Words
from .spots import Spot, Surroundings

Answer = dict[str, Any]


def _google(answer: Answer) -> Answer:
    """It guesses where it is not sure, and says so."""
    parts = [] if answer.get("partial_match") else answer["address_components"]
    return {kind: part["long_name"] for part in parts for kind in part["types"]}


def _geojson(answer: Answer) -> Answer:
    fields: Answer = answer["properties"]
    is_street = "street" in (fields.get("type"), fields.get("layer"))
    return {"street": fields.get("name"), **fields} if is_street else fields


class Service(NamedTuple):
    """`fields` gives the parts of an answer's address, and `options` go with each question."""

    fields: Callable[[Answer], Answer]
    options: Answer
    takes_key: bool = False


SERVICES = {
    "nominatim": Service(lambda answer: answer["address"], {"addressdetails": True, "limit": 20}),
    "photon": Service(_geojson, {"limit": 20}),
    "banfrance": Service(_geojson, {"limit": 20}),
    "pelias": Service(_geojson, {}, takes_key=True),
    "opencage": Service(lambda answer: answer["components"], {}, takes_key=True),
    "google": Service(_google, {}, takes_key=True),
}
_NUMBER = ("house_number", "housenumber", "street_number")
_STREET = ("road", "street", "route", "pedestrian", "square")
_POSTCODE = ("postcode", "postalcode", "postal_code")
_TOWN = ("village", "town", "city", "locality", "postal_town", "municipality")
_DISTRICT = ("suburb", "district", "city_district", "borough", "quarter", "neighbourhood", "hamlet", "sublocality")
_REGION = ("county", "state", "region", "country")


def spot_of(answer: Answer, point: tuple[float, float], service: Service) -> Spot:
    fields = service.fields(answer)

    def every(names: Iterable[str]) -> list[str]:
        return [str(fields[name]) for name in names if fields.get(name)]

    number, street, postcode, town, country = (
        next(iter(every(names)), "") for names in (_NUMBER, _STREET, _POSTCODE, _TOWN, ("country_code", "countrycode"))
    )
    around = Surroundings(
        town=town,
        towns=frozenset(map(key_of, every(_TOWN + _DISTRICT))),
        regions=frozenset(map(key_of, every(_REGION))),
        postcodes=frozenset({postcode_key(postcode)} - {""}),
        country=country.lower(),
    )
    # An answer is one piece of a street, so its box does not say how far the whole street goes.
    return Spot(street, number, "house" if number else "street", postcode, point, around, reach=None)


class Answers:
    """What a geocoder gave for one address, as a directory to look it up in."""

    def __init__(self, spots: Iterable[Spot]) -> None:
        self._spots = [spot for spot in spots if key_of(spot.street)]

    def has_street(self, key: str) -> bool:
        return bool(self.spots(key, (), ""))

    def has_town(self, key: str) -> bool:
        return any(key == key_of(spot.around.town) != "" for spot in self._spots)

    def spots(self, key: str, towns: Iterable[str], postcode: str) -> list[Spot]:
        return [spot for spot in self._spots if key_of(spot.street) == key]

    def streets_like(self, words: Words) -> list[str]:
        return [spot.label for spot in self._spots]
