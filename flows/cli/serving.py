"""What `cvrp serve` does."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tzlocal

from cvrp_model import compile_ahead

from ..faults import Fault, InvalidInputError
from ..serve.job import Job
from ..settings.overrides import overrides_from_flags, webhook_in_environment
from ..solve.ahead import COMPILING
from .console import Console


def serve(
    console: Console,
    input_path: Path,
    out: Path,
    schedule: tuple[str, str | None],
    address: tuple[str | None, int | None],
    flags: Mapping[str, Any],
) -> None:
    overrides = overrides_from_flags(flags)
    options = overrides.model_dump(mode="json", exclude_defaults=True)
    if not input_path.exists():
        raise InvalidInputError([Fault(f"{input_path} does not exist.", "Name the folder or file to plan from.")])
    cron, timezone = schedule[0], schedule[1] or _local_timezone()
    # Links are not resolved: pointing one at a new folder is a good way to deliver an input.
    input_path, out = (Path(os.path.normpath(path.absolute())) for path in (input_path, out))
    try:
        from ..serve.cron import require_schedule
        from ..serve.supervisor import supervise

        require_schedule(cron, timezone)
        job = Job(input_path=input_path, out=out, options=options, cron=cron, timezone=timezone)
        # For every rule: the input and its settings may change before the first night.
        with webhook_in_environment(overrides), compile_ahead() as compiling:
            if compiling:
                console.say(COMPILING)
            supervise(job, *address, console.say)
    except KeyboardInterrupt:
        console.say("Stopped.")


def _local_timezone() -> str:
    try:
        return tzlocal.get_localzone_name() or "UTC"
    except (LookupError, ValueError):
        fault = Fault("This machine's time zone has no name.", "Give --timezone, such as Europe/Berlin.")
        raise InvalidInputError([fault]) from None
