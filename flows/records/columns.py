"""Every table and column of the input, declared once. Reading, checking, storing and solving follow from this."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

Kind = Literal[
    "text", "number", "degrees", "count", "time", "date", "flag", "list", "duration", "rank", "range", "point", "spans"
]

# Far above real use, yet small enough that no sum or square overflows.
LARGEST_NUMBER = 1e15
MAX_STOPS, MAX_STOPS_WITH_MATRIX = 100_000, 20_000


@dataclass(frozen=True)
class Column:
    """A `required` column must be there. A `filled` one may have no empty cell, if it is there.

    `not_before` names a column of the same row, `refers_to` the tables whose ids are allowed. A column that is
    `per_load` may come again for each further kind of load, as `demand_volume`.

    A `rule` goes to the model under its own name. Where its cell is empty, a vehicle has the default of `VehicleType`,
    and a place has `default`. A `limit` of 0 keeps a vehicle at the depot. A `long` duration lasts hours. `combine`
    makes one value of those that a stop and its orders give.

    A header means the column if it is its name or a synonym, or if its parts are one of the `phrases`, whose ideas are
    those of `read/columns/parts.py`. It may name a unit of `measure`. A cell with `halves` holds two columns.
    """

    name: str
    kind: Kind
    required: bool = False
    filled: bool = False
    least: float | None = None
    above_least: bool = False
    most: float | None = None
    not_before: str | None = None
    refers_to: tuple[str, ...] = ()
    per_load: bool = False
    synonyms: tuple[str, ...] = ()
    rule: bool = False
    default: Any = None
    limit: bool = False
    long: bool = False
    combine: Callable[[Sequence[Any]], Any] | None = None
    phrases: tuple[str, ...] = ()
    measure: str | None = None
    halves: tuple[str, ...] = ()

    @property
    def fills(self) -> tuple[str, ...]:
        return self.halves or (self.name,)

    @property
    def is_id(self) -> bool:
        return self.name == "id" or self.name.endswith("_id") or bool(self.refers_to)


@dataclass(frozen=True)
class TableSchema:
    """No two rows share their `key`. The `label` column names a row in messages.

    The ideas of `subject` may stand in any header. The fields from `headers` on belong to one input: the user's names
    for columns, their units, the headers to ignore, and the ids that may head a matrix.
    """

    name: str
    columns: tuple[Column, ...]
    subject: str = ""
    key: tuple[str, ...] = ("id",)
    label: str = "id"
    stands_alone: bool = False
    headers: tuple[tuple[str, str], ...] = ()
    units: tuple[tuple[str, str], ...] = ()
    ignored: tuple[str, ...] = ()
    places: frozenset[str] = frozenset()

    @cached_property
    def spellings(self) -> dict[str, Column]:
        return {name.replace("_", ""): column for column in self.columns for name in (column.name, *column.synonyms)}

    @property
    def rules(self) -> list[Column]:
        return [column for column in self.columns if column.rule]

    def column(self, name: str) -> Column | None:
        for column in self.columns:
            if column.name == name:
                return column
            if column.per_load and name.startswith(f"{column.name}_"):
                return Column(name, column.kind, least=column.least, measure=column.measure)
        return None


def _id(*synonyms: str, phrases: str) -> Column:
    return Column("id", "text", required=True, filled=True, synonyms=synonyms, phrases=_phrases(phrases))


def _phrases(text: str) -> tuple[str, ...]:
    return tuple(text.split(", ")) if text else ()


def _column(name: str, kind: Kind, phrases: str = "", **details: Any) -> Column:
    measure = details.pop("measure", "duration" if kind in ("time", "duration", "range", "spans") else None)
    return Column(name, kind, phrases=_phrases(phrases), measure=measure, **details)


def _rule(name: str, kind: Kind, phrases: str, **details: Any) -> Column:
    return _column(name, kind, phrases, least=None if kind in ("list", "flag", "spans") else 0, rule=True, **details)


def _period(name: str, spans: str, ends: str, *others: str) -> tuple[Column, ...]:
    """One cell for both ends, or one for each. `ends` are the ideas that may stand beside start and end."""

    def synonyms(*words: str) -> tuple[str, ...]:
        return tuple(f"{stem}_{word}" for stem in (name, *others) for word in words)

    start, end = f"{name}_start", f"{name}_end"
    return (
        _column(name, "range", spans, halves=(start, end)),
        _rule(
            start,
            "time",
            f"start {ends}",
            default=0.0,
            combine=max,
            synonyms=synonyms("start", "from", "begin", "open"),
        ),
        _rule(
            end,
            "time",
            f"end {ends}",
            default=math.inf,
            combine=min,
            not_before=start,
            synonyms=synonyms("end", "to", "close"),
        ),
    )


def _reference(name: str, phrases: str, *tables: str, synonyms: tuple[str, ...]) -> Column:
    return _column(name, "text", phrases, required=True, filled=True, refers_to=tables, synonyms=synonyms)


def _numbered(*things: str) -> tuple[str, ...]:
    return tuple(f"{thing}_{word}" for thing in things for word in ("id", "no", "nr", "number", "code"))


def _all_of(lists: Sequence[tuple[str, ...]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(item for items in lists for item in items))


_CUSTOMER_IDS = _numbered("customer", "client", "cust")
_STOP = "customer stop delivery"
COORDINATE_PAIRS = (("lat", "lon"), ("x", "y"))
# The tables whose rows lie somewhere, in the order in which the travel stage numbers them.
LOCATED = ("depots", "customers", "places")
# Those at whose rows a vehicle may start and end.
BASES = ("depots", "places")
# How the columns begin that say what is delivered to a stop, and what is collected there.
AMOUNTS = ("demand", "pickup")

_WINDOW = _period(
    "window",
    "window time? range? duration?, time range? start? end? service?, duration start? shift? end?, available time?",
    "window? time? date? arrival? service? available? order?",
    "time_window",
    "tw",
)
_COORDINATES = (
    _column("coordinates", "point", "coordinates, lat lon coordinates?, stop", halves=("lat", "lon")),
    _column("lat", "degrees", "lat coordinates?", least=-90, most=90, synonyms=("latitude",)),
    _column("lon", "degrees", "lon coordinates?", least=-180, most=180, synonyms=("longitude", "lng", "long")),
    _column("x", "number", "x coordinates?", synonyms=("x_coord", "x_coordinate")),
    _column("y", "number", "y coordinates?", synonyms=("y_coord", "y_coordinate")),
)


def _part_of_address(name: str, synonyms: str, phrases: str) -> Column:
    return _column(
        name, "text", phrases.replace(",", " ship?,") + " ship?", synonyms=tuple(synonyms.casefold().split())
    )


_ADDRESS = (
    _part_of_address(
        "address",
        "addr address1 adresse adresse1 anschrift lieferadresse lieferanschrift adressedelivraison adres afleveradres "
        "dirección direccion domicilio indirizzo endereço morada",
        "address full? street? line? 1?",
    ),
    _part_of_address(
        "address_2", "addr2 street2 adresse2 adresszusatz complément complémentdadresse", "address line? 2"
    ),
    _part_of_address(
        "street",
        "street1 road straße str straßenr straßehausnummer straßeundhausnummer rue voie straat calle via rua",
        "street name?",
    ),
    _part_of_address(
        "house_number", "hausnummer hausnr hnr huisnummer huisnr numéroderue civico", "house id, street id"
    ),
    _part_of_address(
        "postcode",
        "zipcode plz postleitzahl codepostal cp códigopostal codigopostal cap cep npa",
        "postcode, zip postal? id?, postal id, post id",
    ),
    _part_of_address(
        "town",
        "ort stadt ville commune localité plaats woonplaats ciudad localidad población città comune cidade",
        "town city?, city",
    ),
    _part_of_address("country", "land pays país pais paese", "country"),
)
ADDRESS_COLUMNS = tuple(column.name for column in _ADDRESS)
_NAME = _column("name", "text", "name company?, customer, stop, company", synonyms=("customer_name", "client_name"))
_DEMAND = _column(
    "demand",
    "number",
    "load order?, weight load? order?, volume load? order?",
    measure="load",
    filled=True,
    least=0,
    per_load=True,
    synonyms=("qty", "quantity", "load"),
)
_PICKUP = _column(
    "pickup",
    "number",
    "pickup load? weight? volume? order?, returns load? weight? volume? order?",
    measure="load",
    least=0,
    per_load=True,
)
_DEPOT_ID = _column("depot_id", "text", "depot id? home?", refers_to=("depots",), synonyms=("depot", "warehouse_id"))
_DATE = _column(
    "date",
    "date",
    "date ship? service? window?, date end, date delivery order",
    filled=True,
    synonyms=("delivery_date", "delivery_day"),
)
# These only say which rows are depots, and are gone once those are taken out.
_MARKERS = (_column("is_depot", "flag", "is depot, depot flag?"), _column("type", "text", "type order?"))
_STOP_RULES = (
    *_WINDOW,
    # A `window` of which some cell has several spans is read as this too.
    _rule("windows", "spans", "", default=()),
    _rule(
        "late_cost_per_minute",
        "number",
        "late cost per duration penalty?, late penalty per duration",
        measure="per duration",
        default=math.inf,
        combine=max,
    ),
    _rule(
        "max_late_minutes",
        "duration",
        "max late duration? time?, late allowed duration?, late tolerance duration?",
        default=math.inf,
        combine=min,
    ),
    _rule(
        "service_minutes",
        "duration",
        "service time? duration?, duration time?, stop time per?, stop duration per",
        default=0.0,
        combine=max,
        synonyms=("service_min", "service_mins", "service_time_min", "service_time_minutes"),
    ),
    _DEPOT_ID,
    _rule(
        "requires",
        "list",
        "skills requires? vehicle?, requires",
        default=(),
        combine=_all_of,
        synonyms=("required_skills",),
    ),
    _rule("priority", "rank", "priority order? level?", default=1.0, combine=max, above_least=True),
    _rule("ready_at", "time", "release time? date? order? duration?", default=0.0, combine=max),
)

_CUSTOMERS = (
    _id(*_CUSTOMER_IDS, phrases="id, customer, order id"),
    *_COORDINATES,
    *_ADDRESS,
    _NAME,
    _DEMAND,
    _PICKUP,
    *_STOP_RULES,
    _rule(
        "skip_cost",
        "number",
        "skip cost penalty?, skip penalty, courier cost, courier penalty, courier price, prize",
        default=math.inf,
    ),
    *_MARKERS,
)
_ORDER_ID = _column("id", "text", "order id, id, order", synonyms=_numbered("order"))
_CUSTOMER_ID = _reference(
    "customer_id", "customer id, stop id", "customers", synonyms=(*_CUSTOMER_IDS, "customer", "client")
)
_ORDERS = (
    replace(_CUSTOMER_ID, phrases=(*_CUSTOMER_ID.phrases, "customer", "stop")),
    _ORDER_ID,
    _DATE,
    replace(_DEMAND, required=True),
    _PICKUP,
    *_STOP_RULES,
)
_A_DAY = "per? date? fixed? ship?"
_VEHICLES = (
    _column(
        "count",
        "count",
        "count vehicles?, vehicles id? available?, available id?",
        least=0,
        most=1_000_000,
        synonyms=("qty", "quantity", "number_of_vehicles"),
    ),
    _id("vehicle_id", "vehicle", "truck_id", "van_id", phrases="id, vehicle, name, plate id?, type"),
    _column(
        "capacity",
        "number",
        "capacity max? load? weight? volume?, load max? weight? volume?, max weight, volume max?, max pallets",
        measure="load",
        required=True,
        filled=True,
        least=0,
        per_load=True,
        synonyms=("cap", "max_load", "payload"),
    ),
    _DEPOT_ID,
    _rule("fixed_cost", "number", "fixed cost, cost per? date, cost per vehicle"),
    _rule("cost_per_distance", "number", "cost distance per? variable?", measure="per distance"),
    _rule(
        "cost_per_hour",
        "number",
        "cost per duration driver? wage? shift? time?, wage per duration driver?",
        measure="per duration",
        synonyms=("hour_rate", "hour_cost", "cost_hour"),
    ),
    _rule(
        "overtime_after_minutes", "duration", "overtime threshold duration?, regular duration shift? time?", long=True
    ),
    _rule(
        "overtime_cost_per_hour",
        "number",
        "overtime cost per? duration? premium?, overtime premium per? duration?, overtime wage per? duration?",
        measure="per duration",
    ),
    *_period("break", "break window? time?", "break time? window?", "lunch"),
    _rule("break_minutes", "duration", "break duration? time? length? driver?"),
    _rule("break_after_minutes", "duration", "break threshold duration? shift?", long=True),
    *_period(
        "shift",
        "shift time? duration?, available time? duration?, window time?",
        "shift? time? available? window? driver?",
    ),
    _rule(
        "max_minutes",
        "duration",
        f"max duration time? shift? {_A_DAY}, max time shift? {_A_DAY}, shift duration length?, shift length max?",
        limit=True,
        long=True,
    ),
    _rule("max_distance", "number", f"max distance travel? {_A_DAY}, range max?", measure="distance", limit=True),
    _rule("max_stops", "count", f"max stops {_A_DAY}", limit=True),
    _rule("speed_factor", "number", "speed factor, speed multiplier, speed relative", above_least=True),
    _column(
        "profile",
        "text",
        synonyms=(
            *(f"{kind}_profile" for kind in ("vehicle", "routing", "road", "osrm")),
            *("travel_mode", "transport_mode", "mode_of_transport", "profil"),
        ),
    ),
    _rule("returns", "flag", "returns"),
    _rule("skills", "list", "skills"),
    _column("max_trips", "count", f"trips max? count? id? {_A_DAY}", least=1, rule=True),
    _rule("reload_minutes", "duration", "reload duration? time? depot?"),
    *(
        _column(f"{end}_id", "text", f"{end} stop id?, {end} depot id?, {end} id", refers_to=BASES, rule=True)
        for end in ("start", "end")
    ),
)
_DEPOTS = (
    _id("depot_id", "depot", "warehouse_id", phrases="id, depot"),
    *_COORDINATES,
    *_ADDRESS,
    replace(_NAME, synonyms=("depot_name",)),
    *_WINDOW,
)
_PLACES = (_id("place_id", phrases="id, stop"), *_COORDINATES, *_ADDRESS, replace(_NAME, synonyms=("place_name",)))
_DISTANCES = (
    _reference("from", "start id? stop?", "customers", *BASES, synonyms=("from_id", "origin", "origin_id", "source")),
    _reference(
        "to", "end id? stop?", "customers", *BASES, synonyms=("to_id", "destination", "destination_id", "target")
    ),
    _column(
        "distance",
        "number",
        "distance travel?",
        measure="distance",
        required=True,
        filled=True,
        least=0,
        synonyms=("dist", "km", "distance_km"),
    ),
    _column(
        "minutes",
        "duration",
        "duration time? travel?, time travel?",
        filled=True,
        least=0,
        synonyms=("mins", "travel_minutes", "duration_minutes"),
    ),
)

SCHEMAS = {
    schema.name: schema
    for schema in (
        TableSchema("customers", _CUSTOMERS, _STOP),
        TableSchema("orders", _ORDERS, _STOP, key=(), label="customer_id"),
        TableSchema("vehicles", _VEHICLES, "vehicle"),
        TableSchema("depots", _DEPOTS, "depot stop"),
        TableSchema("places", _PLACES, "stop"),
        TableSchema("distances", _DISTANCES, key=("from", "to"), label="from"),
    )
}
# Without the other, each of these two tables does its work too.
STANDING_ALONE = {
    name: replace(SCHEMAS[name], columns=columns, stands_alone=True)
    for name, columns in {
        "customers": (_DATE, *_CUSTOMERS),
        "orders": (replace(_CUSTOMER_ID, required=False), _ORDER_ID, _DATE, *_CUSTOMERS[1:]),
    }.items()
}
