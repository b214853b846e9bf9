"""The commands and their arguments. What they do is in `actions`, which is slow to import."""

from pathlib import Path
from typing import Any

import click

from .console import Console
from .flags import SettingsCommand

_PATH = click.Path(path_type=Path, readable=False)
_input = click.argument("input_path", metavar="INPUT", type=_PATH)
_plan = click.argument("plan_path", metavar="PLAN", type=_PATH)
_out = click.option("--out", required=True, metavar="DIR", type=_PATH, help="The folder to publish in.")
_json = click.option(
    "--json", is_flag=True, expose_value=False, help="Print one JSON object on stdout, on failure too."
)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120})
@click.version_option(package_name="cvrp-planner", message="cvrp %(version)s")
def cvrp() -> None:
    """Plan vehicle routes: validated input, a checked plan, Parquet out.

    INPUT is one sheet (.csv or .xlsx), a workbook, a folder of tables, or a VRPLIB or Solomon file. To try it:

    \b
      cvrp plan deliveries.xlsx --vehicles 3 --capacity 100 --out out

    \b
      cvrp init my-day
      cvrp plan my-day --out out

    Exit codes: 0 a checked plan, 1 a failure outside the input, 2 invalid input or usage, 3 no plan or a faulty one.
    """


@cvrp.command(cls=SettingsCommand)
@_input
@_out
@_json
@click.pass_obj
def plan(console: Console, /, input_path: Path, out: Path, **flags: Any) -> None:
    """Run the Prefect flow, and publish the plan.

    It uses the configured Prefect server, else a temporary one. Each option is also a key of INPUT/plan.toml.
    """
    from . import actions

    actions.plan(console, input_path, out, flags)


@cvrp.command(cls=SettingsCommand)
@_input
@_out
@click.option("--cron", default="0 22 * * *", show_default=True, help="When to plan, as a cron expression.")
@click.option(
    "--timezone", metavar="NAME", help="The schedule's time zone, such as Europe/Berlin. Default: this machine's."
)
@click.option(
    "--host", metavar="ADDRESS", help="Where to listen; beyond loopback only with a password. Default: 127.0.0.1."
)
@click.option(
    "--port", metavar="N", type=click.IntRange(0, 65535), help="The UI's port; 0 takes a free one. Default: 4200."
)
@click.pass_obj
def serve(
    console: Console,
    /,
    input_path: Path,
    out: Path,
    cron: str,
    timezone: str | None,
    host: str | None,
    port: int | None,
    **flags: Any,
) -> None:
    """Plan every night and whenever INPUT changes, until stopped.

    It joins the configured Prefect server, else starts one with its UI. The other options apply to every run.
    """
    from . import serving

    serving.serve(console, input_path, out, (cron, timezone), (host, port), flags)


@cvrp.command(cls=SettingsCommand)
@_input
@click.option("--sol", metavar="FILE", type=_PATH, help="Write the plan as a CVRPLIB solution.")
@_json
@click.pass_obj
def solve(console: Console, /, input_path: Path, sol: Path | None, **flags: Any) -> None:
    """Plan afresh without Prefect, and publish nothing.

    Each option is also a key of INPUT/plan.toml.
    """
    from . import actions

    actions.solve(console, input_path, sol, flags)


@cvrp.command(cls=SettingsCommand)
@_input
@_json
@click.pass_obj
def validate(console: Console, /, input_path: Path, **flags: Any) -> None:
    """Show how an input is read, list every fault in it, and solve nothing."""
    from . import actions

    actions.validate(console, input_path, flags)


@cvrp.command(cls=SettingsCommand, steps=("DAY", "SOLVE"), without=("formulation",))
@_input
@click.option(
    "--out", metavar="DIR", type=_PATH, help="Also write the table and the chart to a folder in DIR/comparisons."
)
@_json
@click.pass_obj
def compare(console: Console, /, input_path: Path, out: Path | None, **flags: Any) -> None:
    """Run the four formulations and auto on one input, as a Prefect flow.

    Each gets the time limit in turn. With --textbook the four run as published.
    """
    from . import comparing

    comparing.compare(console, input_path, out, flags)


@cvrp.command(cls=SettingsCommand, steps=("DAY",))
@_input
@_plan
@_json
@click.pass_obj
def check(console: Console, /, input_path: Path, plan_path: Path, **flags: Any) -> None:
    """List every rule that a plan breaks, and its true cost.

    PLAN is a routes file, a table of vehicle_id and customer_id in driving order, or a .sol file.
    """
    from . import auditing

    auditing.check(console, input_path, plan_path, flags)


@cvrp.command(cls=SettingsCommand, steps=("DAY", "RUN"), without=("freeze_at", "dask", "release_edits", "max_drop"))
@_input
@_plan
@_out
@_json
@click.pass_obj
def publish(console: Console, /, input_path: Path, plan_path: Path, out: Path, **flags: Any) -> None:
    """Put a plan that you edited in force, unless it breaks a rule.

    PLAN is a run's routes.xlsx with your changes, or any other plan that check reads. Later runs for that day keep
    the routes that you changed, until cvrp plan --release-edits.
    """
    from . import actions

    actions.plan(console, input_path, out, flags, edited=plan_path)


@cvrp.command()
@click.argument("out", metavar="DIR", type=_PATH)
@_json
@click.pass_obj
def history(console: Console, out: Path) -> None:
    """List the days in force in DIR, with cost, distance, vehicles, stops, unserved and gap."""
    from .history import history

    history(console, out)


@cvrp.command()
@click.argument("folder", metavar="[DIR]", type=_PATH, required=False)
@click.option(
    "--from",
    "sheet",
    metavar="SHEET",
    type=_PATH,
    help="Write a plan.toml for this input of your own: beside it, or into DIR with a copy of it.",
)
@click.option(
    "--sample",
    type=click.Choice(["city-day", "working-day", "eleven-nodes"]),
    default="city-day",
    show_default=True,
    help="An invented day in a city, one with paid hours and breaks, or one small enough for every formulation.",
)
@click.option("--expectations", is_flag=True, help="Add an example of your own checks to the sample.")
@_json
@click.pass_obj
def init(console: Console, folder: Path | None, sheet: Path | None, sample: str, expectations: bool) -> None:
    """Write a sample input to start from, or a plan.toml that says how yours is read."""
    from . import actions

    if sheet and expectations:
        raise click.UsageError("--expectations goes with a sample. Write one to a new folder, and copy its suite.")
    if sheet:
        actions.init_from(console, sheet, folder)
    elif folder:
        actions.init(console, folder, sample, expectations)
    else:
        raise click.UsageError("Missing argument 'DIR'.")
