"""Where the settings of a run come from: a flag or flow parameter, else plan.toml, else the default."""

import difflib
import json
import os
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

from pydantic import BaseModel, ConfigDict, Field, SecretStr, ValidationError, create_model, field_validator
from pydantic.fields import FieldInfo

from cvrp_model import InvalidProblemError

from ..faults import Fault, InvalidInputError
from .options import TRUCK_OPTIONS, Settings
from .targets import checked_targets, from_working_folder, without_secrets

SETTINGS_FILE = "plan.toml"
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
# A file of these kinds can be a whole input.
SHEET_SUFFIXES = (*WORKBOOK_SUFFIXES, ".csv", ".tsv", ".parquet")
# These say where the input's tables are and what their columns are called, so the reader takes them from there.
_NAME_SECTIONS = ("files", "sources", "columns", "units")
_WEBHOOK_VARIABLE = "CVRP_WEBHOOK"
# What Prefect stores in place of a secret parameter.
_MASK = str(SecretStr("secret"))
# What a fault says in place of a value that may hold a key.
_UNQUOTED = {"webhook": "not text", "geocoder": "of no use", "publish_to": "of no use"}
_NAMES = tuple(Settings.model_fields)


class Overrides(BaseModel):
    """Options for this run. One that is left empty comes from plan.toml in the input folder, else from its default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, hide_input_in_errors=True)

    _targets_without_secrets = field_validator("publish_to", check_fields=False)(without_secrets)


def describe(field: FieldInfo) -> str:
    """A setting's description, ending with its default."""
    default = "off" if field.default is False else field.default
    return str(field.description) if default in (None, ()) else f"{field.description} Default: {default}."


def _name_tabs(schema: dict[str, Any]) -> None:
    """Prefect's form shows the two sides of an optional value as tabs, by default named after their types."""
    value, empty = schema["anyOf"]
    value["title"], empty["title"] = "Set", "Not set"


def _optional(field: FieldInfo) -> Any:
    kind = Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation
    details = Field(default=None, description=describe(field), json_schema_extra=_name_tabs)
    return kind | None, details  # type: ignore[operator]


# Prefect's run form submits every field's default. Each is None here, so an untouched field overrides nothing.
PlanOptions = create_model(
    "PlanOptions",
    __base__=Overrides,
    __doc__=Overrides.__doc__,
    __module__=__name__,
    **{name: _optional(field) for name, field in Settings.model_fields.items()},
    unset=(
        list[Literal[_NAMES]],  # type: ignore[valid-type]
        Field(default=[], description="Keys of plan.toml to ignore, so that their defaults apply."),
    ),
)


def overrides_from_flags(flags: Mapping[str, Any]) -> Overrides:
    try:
        # A served run has another working folder.
        baseline = {"baseline": Path(flags["baseline"]).absolute()} if flags.get("baseline") else {}
        roads = {"roads": _from_folder(Path(), flags["roads"])} if flags.get("roads") else {}
        if flags.get("publish_to"):
            flags = {**flags, "publish_to": tuple(map(from_working_folder, flags["publish_to"]))}
        # A repeatable flag that is not given overrides nothing.
        given = {name: value for name, value in flags.items() if value != ()}
        return PlanOptions.model_validate(given | baseline | roads)
    except ValidationError as error:
        raise InvalidInputError(_faults(error, file=None)) from None


def settings_file(input_path: Path) -> Path:
    """In the input folder, or beside a sheet or a workbook."""
    is_sheet = input_path.suffix.lower() in SHEET_SUFFIXES and not input_path.is_dir()
    return (input_path.parent if is_sheet else input_path) / SETTINGS_FILE


def resolve_settings(input_path: Path, overrides: Overrides) -> Settings:
    given = overrides.model_dump(exclude_none=True)
    unset, file = (*given.pop("unset", ()), *_NAME_SECTIONS), settings_file(input_path)
    stored = {name: value for name, value in stored_values(file).items() if name not in unset}
    try:
        # Through JSON, strict validation takes a date in quotes and still refuses `seed = true`.
        settings = Settings.model_validate_json(json.dumps(stored, default=str), strict=True)
        if settings.baseline:
            settings = settings.model_copy(update={"baseline": file.parent / settings.baseline})
        if settings.roads:
            settings = settings.model_copy(update={"roads": _from_folder(file.parent, settings.roads)})
        if given.get("roads"):
            given["roads"] = _from_folder(Path(), given["roads"])
        settings = _with_flags(settings, given)
        settings.solver_options()
    except ValidationError as error:
        raise InvalidInputError(_faults(error, file=SETTINGS_FILE)) from None
    except InvalidProblemError as error:
        raise InvalidInputError(Fault(fault, "") for fault in error.faults) from None
    if faults := list(_road_faults(settings)):
        raise InvalidInputError(faults)
    url = webhook_url(input_path, overrides)
    if url and not _is_web_address(url):
        remedy = f"Give one that starts with https:// or http://, best in {SETTINGS_FILE} or in {_WEBHOOK_VARIABLE}."
        raise InvalidInputError([Fault("webhook is not a URL.", remedy)])
    return settings.model_copy(update={"webhook": SecretStr(url) if url else None})


def map_path_for(input_path: Path, overrides: Overrides) -> Path | None:
    """Faulty settings are for the run to report."""
    try:
        return resolve_settings(input_path, overrides).map_path
    except (InvalidInputError, OSError):
        return None


def _from_folder(folder: Path, roads: str) -> str:
    """A map file's whole path. A URL stays as it is."""
    return roads if "://" in roads else str((folder / os.path.expanduser(roads)).absolute())  # noqa: PTH111


def _road_faults(settings: Settings) -> Iterator[Fault]:
    """A mistyped URL is not quoted, as it may hold a password."""
    path, roads = settings.map_path, settings.roads
    if path and path.suffix in (".pbf", ".osm"):
        if not os.path.isfile(path):  # noqa: PTH113
            yield Fault(f"The map file {path} is not there.", f"A path in {SETTINGS_FILE} starts from its folder.")
    elif roads is not None and not (os.path.isfile(roads) if path else _is_web_address(roads)):  # noqa: PTH113
        remedy = "Give a map such as area.osm.pbf, or an OSRM server such as http://localhost:5000."
        yield Fault("roads is not a URL, and not a file.", remedy)
    elif roads and not path and urlsplit(roads).path.endswith(".pbf"):
        yield Fault("roads is the URL of a map file.", "Download it, and give its path.")
    given = [name for name in ("profile", *TRUCK_OPTIONS) if getattr(settings, name)]
    if given and not path:
        why = "an OSRM server has one profile of its own" if roads else "straight lines are the same for all"
        remedy = f"Give --roads area.osm.pbf, or leave out {' and '.join(given)}."
        yield Fault(f"{given[0]} needs a map file: {why}.", remedy)


def webhook_url(input_path: Path, overrides: Overrides) -> str | None:
    """Found line by line if need be, because a broken plan.toml is one of the failures that the webhook reports."""
    given = overrides.model_dump(exclude_none=True)
    if "webhook" in given:
        url: str = given["webhook"].get_secret_value()
        return os.environ.get(_WEBHOOK_VARIABLE, url) if url == _MASK else url
    if "webhook" not in given.get("unset", ()):
        with suppress(OSError):
            text = settings_file(input_path).read_text(encoding="utf-8-sig", errors="replace")
            for part in (text, *text.splitlines()):
                with suppress(tomllib.TOMLDecodeError):
                    if isinstance(stored := tomllib.loads(part).get("webhook"), str):
                        return stored
    return os.environ.get(_WEBHOOK_VARIABLE)


def target_urls(input_path: Path, overrides: Overrides) -> tuple[str, ...]:
    """Also for a run that failed before it had its settings, as it can still deliver what is owed."""
    given = overrides.model_dump(exclude_none=True)
    if "publish_to" in given or "publish_to" in given.get("unset", ()):
        return tuple(given.get("publish_to", ()))
    try:
        return checked_targets(stored_values(settings_file(input_path)).get("publish_to", ()))
    except (InvalidInputError, OSError, ValueError):
        return ()


@contextmanager
def webhook_in_environment(overrides: Overrides) -> Iterator[None]:
    """Prefect stores a webhook parameter masked. Hooks and child processes then find the URL in the environment."""
    before = os.environ.get(_WEBHOOK_VARIABLE)
    if secret := overrides.model_dump().get("webhook"):
        os.environ[_WEBHOOK_VARIABLE] = secret.get_secret_value()
    try:
        yield
    finally:
        os.environ.pop(_WEBHOOK_VARIABLE, None)
        if before is not None:
            os.environ[_WEBHOOK_VARIABLE] = before


def _with_flags(settings: Settings, given: dict[str, Any]) -> Settings:
    try:
        return Settings.model_validate(settings.model_dump() | given)
    except ValidationError as error:
        raise InvalidInputError(_faults(error, file=None)) from None


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and bool(parts.hostname)


def stored_values(file: Path) -> dict[str, Any]:
    if not file.is_file():
        return {}
    try:
        stored = tomllib.loads(file.read_text(encoding="utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        remedy = 'Save it as UTF-8, with lines such as time_limit = 10 and fleet = "exact".'
        raise InvalidInputError([Fault(f"It is not valid TOML: {error}.", remedy, SETTINGS_FILE)]) from None
    if twice := [key for key in stored if "-" in key and key.replace("-", "_") in stored]:
        raise InvalidInputError(Fault(f"{key} is set in two spellings.", "Keep one.", SETTINGS_FILE) for key in twice)
    return {key.replace("-", "_"): value for key, value in stored.items()}


def _faults(error: ValidationError, file: str | None) -> Iterator[Fault]:
    for detail in error.errors():
        name, value = str(detail["loc"][0]), detail["input"]
        if detail["type"] != "extra_forbidden":
            label = name if file else "--" + name.replace("_", "-")
            remedy = detail["msg"].replace("Input should be", "Make it").rstrip(".")
            shown = _UNQUOTED.get(name, repr(value))
            yield Fault(f"{label} is {shown}.", f"{remedy}.", file)
        elif isinstance(value, dict):
            yield Fault(
                f"[{name}] is a section, and only [files], [sources], [columns] and [units] are.",
                "Remove that line and keep its keys.",
                file,
            )
        else:
            close = difflib.get_close_matches(name.lower(), _NAMES, n=1)
            remedy = f"Did you mean {close[0]}?" if close else f"The settings are {', '.join(_NAMES)}."
            yield Fault(f"{name} is not a setting.", remedy, file)
