"""Whose roads each row of the vehicles table drives on."""

import re
import unicodedata
from collections.abc import Iterator

from ..faults import Fault
from ..records.tables import Table
from ..settings.options import TRUCK_OPTIONS, Profile, Settings

_WORDS: dict[Profile, str] = {
    "car": "car auto van minivan cargovan deliveryvan panelvan electricvan evan lcv driving drivingcar drive "
    "pkw transporter voiture camionnette coche furgoneta",
    "truck": "truck lorry lorries hgv lgv drivinghgv boxtruck rigid artic semi lkw camion poidslourd",
    "bicycle": "bicycle bike cycle cycling cargobike cargobicycle ebike ecargobike electricbike pedelec trike "
    "cargotrike fahrrad lastenrad velo velocargo bici bicicleta fiets bakfiets",
    "foot": "foot onfoot byfoot walk walker walking footwalking pedestrian handcart zufuss apied apie",
}
_MEANINGS = {word + end: name for name, words in _WORDS.items() for word in words.split() for end in ("", "s")}


def profiles_of(vehicles: Table, settings: Settings) -> dict[str, Profile]:
    """By the row's id, for the rows that have vehicles. Empty without a map file."""
    rows = zip(vehicles.values("id"), vehicles.values("profile"), vehicles.values("count"), strict=True)
    usual = settings.profile or "car"
    return {name: _meaning(cell) or usual for name, cell, count in rows if settings.map_path and count != 0}


def profile_faults(vehicles: Table, settings: Settings) -> Iterator[Fault]:
    for row, cell in enumerate(vehicles.values("profile") if settings.map_path else ()):
        if cell and not _meaning(cell):
            yield vehicles.fault(row, "profile", f"profile is {cell!r}.", "Write car, truck, bicycle or foot.")


def profile_warnings(vehicles: Table, settings: Settings) -> Iterator[str]:
    """For what has no effect. Tables may have had a column of this name for a purpose of their own, so no fault."""
    if not settings.map_path:
        if any(vehicles.values("profile")):
            how = "on the one profile of the OSRM server" if settings.roads else "the same distances"
            yield (
                f"{vehicles.file}: profile is not applied, and all vehicles drive {how}. "
                "To give each its own roads, name a map file: --roads area.osm.pbf."
            )
        return
    if settings.profile and all(vehicles.values("profile")):
        yield f"--profile is not applied, as each row of {vehicles.file} has its own. Empty a cell to use it."
    given = [name for name in TRUCK_OPTIONS if getattr(settings, name)]
    if given and "truck" not in profiles_of(vehicles, settings).values():
        yield f"{given[0]} is not applied, as no vehicle is a truck. Give --profile truck, or fill in a profile column."


def _meaning(cell: str | None) -> Profile | None:
    return _MEANINGS.get(re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", (cell or "").casefold())))
