"""Every option, defined once. The flags, the keys of plan.toml and the flow's parameters derive from `Settings`."""

import datetime
from contextlib import suppress
from dataclasses import fields
from enum import Enum, StrEnum, auto
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, SecretStr, field_validator
from pydantic_core import PydanticCustomError

from cvrp_model import DfjForm, Formulation, Options, geometry

from .geocoder import checked_geocoder
from .targets import checked_targets

Fleet = Literal["max", "exact"]
Rounding = geometry.Rounding
Profile = Literal["car", "truck", "bicycle", "foot"]
Trigger = Literal["manual", "schedule", "data"]

_TRUCK = {"height": 4.0, "width": 2.55, "weight": 18.0}
TRUCK_OPTIONS = tuple(f"truck_{measure}" for measure in _TRUCK)


class Purpose(StrEnum):
    """The headings of `--help`, in their order."""

    EVERYDAY = "Everyday options"
    AGAIN = "Planning a day again"
    READING = "Reading the input"
    SOLVING = "How to solve"
    UNATTENDED = "Running unattended"


class Step(Enum):
    """What an option bears on. A command offers the options of the steps that it takes."""

    DAY = auto()  # What the day is, and which plans are valid
    SOLVE = auto()
    REPLAN = auto()
    RUN = auto()  # How a run is carried out, which has no bearing on its plan


class Use(NamedTuple):
    purpose: Purpose
    step: Step


def option(purpose: Purpose, step: Step, **details: Any) -> Any:
    field = Field(**details)
    field.metadata.append(Use(purpose, step))
    return field


def use_of(name: str) -> Use:
    return next(each for each in Settings.model_fields[name].metadata if isinstance(each, Use))


def options_of(step: Step) -> set[str]:
    return {name for name in Settings.model_fields if use_of(name).step is step}


def how_to_set(name: str, value: str) -> str:
    """For a message that names the setting which settles a doubt."""
    return f'{name} = "{value}" in plan.toml (or --{name.replace("_", "-")} {value})'


def _fraction(given: object) -> object:
    """Of a number or of a text such as 1%."""
    if isinstance(given, str):
        with suppress(ValueError):
            given = float(given.strip().removesuffix("%")) / (100 if "%" in given else 1)
    if isinstance(given, str) or (isinstance(given, int | float) and not 0 <= given < 1):
        raise PydanticCustomError("share", "Give a share below 100%, such as 1% or 0.01")
    return given


def _as_text(given: object) -> object:
    """plan.toml may have a number, or a list of two."""
    if isinstance(given, list):
        return ", ".join(map(str, given))
    return str(given) if type(given) in (int, float) else given


def _truck(measure: str, unit: str, most: float) -> Any:
    def plausible(given: float | None) -> float | None:
        if given is not None and not 0 < given <= most:
            raise PydanticCustomError("truck", f"Give it in {unit}, such as {_TRUCK[measure]:g}")
        return given

    description = f"The {measure} of a loaded truck in {unit}, for the truck profile. Default: {_TRUCK[measure]:g}."
    field = option(Purpose.EVERYDAY, Step.DAY, default=None, description=description)
    field.metadata.append(AfterValidator(plausible))
    return field


class Settings(BaseModel):
    """The options in force for one run. `None` leaves the choice to the input or the machine."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    formulation: Formulation = option(
        Purpose.SOLVING,
        Step.SOLVE,
        default="auto",
        description="How to solve: auto plans a real day, the others suit up to a few dozen customers.",
    )
    textbook: bool = option(
        Purpose.SOLVING,
        Step.SOLVE,
        default=False,
        description="Run the formulation as published: no warm start, no tightening.",
    )
    dfj_form: DfjForm = option(
        Purpose.SOLVING,
        Step.SOLVE,
        default="crossing",
        description="Write the DFJ constraints on the arcs crossing a set's border, or inside it.",
    )
    time_limit: float | None = option(
        Purpose.EVERYDAY,
        Step.SOLVE,
        default=None,
        gt=0,
        description="Seconds for each depot; a proof ends it early. Default: 60, none with iterations.",
    )
    iterations: int | None = option(
        Purpose.SOLVING,
        Step.SOLVE,
        default=None,
        gt=0,
        lt=2**63,
        description="Stop the search by count, so that the same seed gives the same plan.",
    )
    seed: int = option(
        Purpose.SOLVING, Step.SOLVE, default=0, ge=0, lt=2**63, description="Seed of the search's random choices."
    )
    threads: int | None = option(
        Purpose.SOLVING, Step.SOLVE, default=None, gt=0, description="Threads to solve with. Default: every core."
    )
    no_bound: bool = option(
        Purpose.SOLVING,
        Step.SOLVE,
        default=False,
        description="With auto: give the search all the time, for no lower bound.",
    )
    gap: Annotated[float, BeforeValidator(_fraction)] | None = option(
        Purpose.SOLVING,
        Step.SOLVE,
        default=None,
        description="Stop once it is proven that no plan saves more than this, such as 1% or 0.01.",
    )
    balance: Annotated[float, BeforeValidator(_fraction)] | None = option(
        Purpose.EVERYDAY,
        Step.SOLVE,
        default=None,
        description="Give up at most this share of the cost, such as 3%, to shorten the longest working day.",
    )
    fleet: Fleet = option(
        Purpose.EVERYDAY,
        Step.DAY,
        default="max",
        description="With max, vehicles may stay home. With exact, each serves someone.",
    )
    assign: Literal["nearest", "best"] | None = option(
        Purpose.EVERYDAY,
        Step.DAY,
        default=None,
        description="Which depot serves a customer without a depot_id. Default: nearest, but best in a VRPLIB file.",
    )
    split_orders: bool = option(
        Purpose.EVERYDAY,
        Step.DAY,
        default=False,
        description="Visit a customer more than once, where its load fits no vehicle that may serve it.",
    )
    vehicles: int | None = option(
        Purpose.EVERYDAY,
        Step.DAY,
        default=None,
        gt=0,
        description="How many vehicles, without a vehicles table. Default: a benchmark file's, else as needed.",
    )
    capacity: Annotated[str, BeforeValidator(_as_text)] | None = option(
        Purpose.EVERYDAY,
        Step.DAY,
        default=None,
        description='What a vehicle holds, without a vehicles table: 100, or "1200 kg, 8 m3".',
    )
    depot: Annotated[str, BeforeValidator(_as_text)] | None = option(
        Purpose.EVERYDAY,
        Step.DAY,
        default=None,
        description="Where the vehicles start, if the input does not say: LAT,LON, an address or the id of a row.",
    )
    rounding: Rounding | None = option(
        Purpose.READING,
        Step.DAY,
        default=None,
        description="Round distances; dimacs truncates to one decimal. "
        "Default: by its TYPE for VRPLIB, dimacs for Solomon, none for tables.",
    )
    date: datetime.date | None = option(
        Purpose.EVERYDAY,
        Step.DAY,
        default=None,
        description="The day to plan. Default: the orders' only date, else today until noon, then tomorrow.",
    )
    speed: float | None = option(
        Purpose.EVERYDAY,
        Step.DAY,
        default=None,
        gt=0,
        description="Distance units an hour, where no travel time is given. Default: 30 with lat/lon, else 60.",
    )
    roads: str | None = option(
        Purpose.EVERYDAY,
        Step.DAY,
        default=None,
        description="Plan on real roads: a map file such as area.osm.pbf, or the URL of an OSRM server.",
    )
    profile: Profile | None = option(
        Purpose.EVERYDAY,
        Step.DAY,
        default=None,
        description="Whose roads and speeds a map file gives to vehicles without a profile. Default: car.",
    )
    truck_height: float | None = _truck("height", "metres", most=10)
    truck_width: float | None = _truck("width", "metres", most=10)
    truck_weight: float | None = _truck("weight", "tonnes", most=200)
    geocoder: Annotated[str, AfterValidator(checked_geocoder)] | None = option(
        Purpose.READING,
        Step.DAY,
        default=None,
        description="A service that is sent the addresses which the map file lacks: its name, or a Nominatim's URL.",
    )
    geocoder_rate: float = option(
        Purpose.READING, Step.DAY, default=1, ge=0.001, description="The most questions a second to the geocoder."
    )
    encoding: str | None = option(
        Purpose.READING,
        Step.DAY,
        default=None,
        description="The code page of files that are not Unicode, such as cp1250. Default: cp1252.",
    )
    decimal: Literal["point", "comma"] | None = option(
        Purpose.READING,
        Step.DAY,
        default=None,
        description="The decimal mark, where a column does not show what 1,250 or 1.250 means.",
    )
    date_order: Literal["day-first", "month-first"] | None = option(
        Purpose.READING,
        Step.DAY,
        default=None,
        description="The order of day and month, where a column does not show what 01/02/2026 means.",
    )
    times: Literal["minutes", "hhmm", "seconds", "hours"] | None = option(
        Purpose.READING,
        Step.DAY,
        default=None,
        description="What a time such as 830 counts, where that is in doubt. Default: minutes after midnight.",
    )
    distances: Literal["mirror", "directed"] | None = option(
        Purpose.READING,
        Step.DAY,
        default=None,
        description="With mirror, a distance given one way holds both ways. With directed, it is one-way.",
    )
    allow_unserved: bool = option(
        Purpose.EVERYDAY, Step.DAY, default=False, description="Plan what can be served, and list the rest."
    )
    move_cost: float = option(
        Purpose.AGAIN,
        Step.REPLAN,
        default=0,
        ge=0,
        le=1e9,
        description="When a day is planned again, the charge for a customer moved or dropped.",
    )
    lock: tuple[str, ...] = option(
        Purpose.AGAIN,
        Step.REPLAN,
        default=(),
        description="Vehicles whose routes in the plan in force stay as they are. Repeat the flag for each.",
    )
    release_edits: bool = option(
        Purpose.AGAIN,
        Step.RUN,
        default=False,
        description="Let go of the routes that were edited by hand, which every run keeps otherwise.",
    )
    freeze_at: datetime.time | None = option(
        Purpose.AGAIN,
        Step.RUN,
        default=None,
        description="From this time on the planned day, such as 05:00, only manual runs replace its plan.",
    )
    baseline: Path | None = option(
        Purpose.EVERYDAY,
        Step.RUN,
        default=None,
        description="Report what the plan saves against this one: a routes table or a .sol file.",
    )
    force: bool = option(
        Purpose.AGAIN,
        Step.RUN,
        default=False,
        description="Solve even if nothing has changed or max_drop is passed, and let an empty plan replace routes.",
    )
    max_drop: Annotated[float, BeforeValidator(_fraction)] | None = option(
        Purpose.UNATTENDED,
        Step.RUN,
        default=None,
        description="Stop if the stops or the load fall by more than this, such as 50%. Default: warn above 50%.",
    )
    webhook: SecretStr | None = option(
        Purpose.UNATTENDED,
        Step.RUN,
        default=None,
        description="A URL that is told of failures and of unserved customers. Default: the variable CVRP_WEBHOOK.",
    )
    publish_to: Annotated[tuple[str, ...], BeforeValidator(checked_targets)] = option(
        Purpose.UNATTENDED,
        Step.RUN,
        default=(),
        repr=False,
        description="Also deliver the plans to this database or object store, by its URL. May be given several times.",
    )
    keep_days: int | None = option(
        Purpose.UNATTENDED,
        Step.RUN,
        default=None,
        ge=0,
        le=100_000,
        description="Delete run folders older than this many days, but none whose plan is in force. Default: keep all.",
    )
    dask: str | None = option(
        Purpose.SOLVING,
        Step.RUN,
        default=None,
        description="Solve the depots on a Dask cluster: a scheduler's address, or local.",
    )

    @field_validator("encoding")
    @classmethod
    def _is_code_page(cls, name: str | None) -> str | None:
        try:
            b"text".decode("utf-8" if name is None else name, errors="replace")
        except (LookupError, ValueError):
            raise PydanticCustomError("encoding", "Name a code page such as cp1250, cp1251 or cp932") from None
        return name

    @field_validator("lock")
    @classmethod
    def _in_any_order(cls, vehicles: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(sorted(set(vehicles)))

    @field_validator("freeze_at")
    @classmethod
    def _has_no_zone(cls, time: datetime.time | None) -> datetime.time | None:
        if time and time.tzinfo:
            raise PydanticCustomError("freeze_at", "Give a time such as 05:00, which is read in the run's time zone")
        return time

    @property
    def map_path(self) -> Path | None:
        return Path(self.roads) if self.roads and "://" not in self.roads else None

    @property
    def truck_size(self) -> tuple[float, ...]:
        """Height, width and weight."""
        return tuple(getattr(self, f"truck_{measure}") or usual for measure, usual in _TRUCK.items())

    def solver_options(self) -> Options:
        same_name = self.model_dump(include={field.name for field in fields(Options)}, exclude_none=True)
        return Options(**same_name, bound=not self.no_bound)
