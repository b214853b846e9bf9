"""A flag for each field of `Settings`."""

import datetime
from collections.abc import Collection, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import click

_METAVARS = {int: "N", float: "NUMBER", datetime.date: "YYYY-MM-DD", datetime.time: "HH:MM", Path: "FILE"}


class SettingsCommand(click.Command):
    """Its flags are made on demand, which keeps pydantic and NumPy out of `cvrp --help`."""

    def __init__(self, *args: Any, steps: Collection[str] = (), without: Collection[str] = (), **kwargs: Any) -> None:
        """It has the options of every `Step`, or of those that `steps` names, but none of `without`."""
        super().__init__(*args, **kwargs)
        self._steps, self._without = steps, without

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        inherited = super().get_params(ctx)
        return [*inherited[: len(self.params)], *self._flags, *inherited[len(self.params) :]]

    @cached_property
    def _flags(self) -> list[click.Option]:
        from ..settings.options import Step, options_of

        others = (name for step in Step if self._steps and step.name not in self._steps for name in options_of(step))
        left_out = {*self._without, *others}
        return [flag for flag in _flags() if flag.name not in left_out]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from ..settings.options import Purpose, Settings, use_of

        sections: dict[str, list[tuple[str, str]]] = {"Options": [], **{purpose: [] for purpose in Purpose}}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                name = str(parameter.name)
                sections[use_of(name).purpose if name in Settings.model_fields else "Options"].append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)


def _flags() -> Iterator[click.Option]:
    """Values stay text, so that `Settings` alone judges them. A flag that is not given is None."""
    from ..settings.options import Settings
    from ..settings.overrides import PlanOptions

    for name, field in PlanOptions.model_fields.items():
        flag = name.replace("_", "-")
        if name not in Settings.model_fields:
            yield click.Option([f"--{flag}"], metavar="KEY", multiple=True, help=field.description)
        elif (kind := Settings.model_fields[name].annotation) is bool:
            opposite = flag.removeprefix("no-") if flag.startswith("no-") else f"no-{flag}"
            yield click.Option([f"--{flag}/--{opposite}", name], default=None, help=field.description)
        elif get_origin(kind) is tuple:
            metavar = "URL" if name == "publish_to" else "ID"
            yield click.Option([f"--{flag}"], metavar=metavar, multiple=True, help=field.description)
        else:
            yield click.Option([f"--{flag}"], metavar=_metavar(kind), help=field.description)


def _metavar(kind: Any) -> str:
    if get_origin(kind) is Literal:
        return f"[{'|'.join(get_args(kind))}]"
    return _metavar(get_args(kind)[0]) if get_args(kind) else _METAVARS.get(kind, "TEXT")
