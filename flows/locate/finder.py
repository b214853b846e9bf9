"""Looks addresses up: in the map file first, and with the geocoder for the rest."""

from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace

from ..faults import ServiceError
from ..maps.file import map_of
from ..records.addresses import Address, Found
from ..settings.options import Settings
from .matching import find
from .spots import metres_from


def find_all(addresses: Iterable[Address], settings: Settings, say: Callable[[str], None]) -> dict[Address, Found]:
    """Empty where the settings name neither a map nor a geocoder."""
    wanted, found = list(dict.fromkeys(addresses)), dict[Address, Found]()
    try:
        if map_file := map_of(settings):
            from .gazetteer import Gazetteer

            with closing(Gazetteer(map_file, say)) as gazetteer:
                found = {each: replace(find(each, gazetteer), source="map") for each in wanted}
        # A geocoder that knows only one of two places does not make the other go away.
        rest = [each for each in wanted if each not in found or found[each].match in ("none", "street")]
        if settings.geocoder and rest:
            from .geocoder import Geocoder

            geocoder = Geocoder(settings.geocoder, settings.geocoder_rate, say)
            for each in rest:
                found[each] = _better(found.get(each), replace(geocoder.find(each), source=geocoder.name))
    except ModuleNotFoundError as error:
        remedy = "Install the planner with its extra: pip install '.[roads]'."
        raise ServiceError(f"Looking up addresses needs {error.name}. {remedy}") from None
    return found


def _better(in_map: Found | None, answer: Found) -> Found:
    if in_map is None:
        return answer
    if not in_map.point:
        return in_map if answer.match == "none" and in_map.candidates else answer
    on_that_street = answer.point and (
        in_map.metres is None or metres_from(in_map.point, answer.point) <= in_map.metres
    )
    return answer if answer.match == "house" and on_that_street else in_map
