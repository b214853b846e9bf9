"""What the last release offered is still there. `released.json` lists it, and only ever grows."""

import inspect
import json
from importlib import import_module
from pathlib import Path

import click
from cvrp_flows.cli.commands import cvrp
from cvrp_flows.compare import Comparison
from cvrp_flows.records.outcome import Outcome
from cvrp_flows.settings.options import Settings

import cvrp_model

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text())


def takes(function, released):
    """The released arguments, with the positional ones in their places."""
    now = inspect.signature(function).parameters
    positional = [name for name, each in now.items() if each.kind is each.POSITIONAL_OR_KEYWORD]
    return set(released) <= set(now) and all(old == new for old, new in zip(released, positional, strict=False))


def test_the_names_flags_and_keys_of_the_last_release_are_still_there():
    for name, arguments in RELEASED["names"].items():
        assert name in cvrp_model.__all__
        assert not arguments or takes(getattr(cvrp_model, name), arguments), name
    for path, arguments in RELEASED["flows"].items():
        module, name = path.split(".")
        assert takes(getattr(import_module(f"cvrp_flows.orchestration.{module}"), name).fn, arguments), path
    assert issubclass(import_module("cvrp_flows.orchestration.plan").RunFailedError, Exception)
    for name, flags in RELEASED["flags"].items():
        parameters = cvrp.commands[name].get_params(click.Context(cvrp.commands[name]))
        assert set(flags) <= {flag for each in parameters for flag in each.opts + each.secondary_opts}, name
    assert set(RELEASED["settings"]) <= set(Settings.model_fields)
    schemas = [model.model_json_schema() for model in (Outcome, Comparison)]
    objects = {each["title"]: each for schema in schemas for each in (schema, *schema["$defs"].values())}
    for name, keys in RELEASED["json"].items():
        assert set(keys) <= set(objects[name]["properties"]), name
