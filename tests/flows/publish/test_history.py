"""The days in force: as a list, as a chart, and as the measure of a cut-off export."""

import datetime
import io
import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from cvrp_flows.audit.checking import check_day
from cvrp_flows.cli.entry import run
from cvrp_flows.faults import InvalidInputError
from cvrp_flows.publish import Run, publish_plan
from cvrp_flows.publish.drop import checked_for_drop
from cvrp_flows.publish.history import days_in_force, ordered_on
from cvrp_flows.publish.stored import routes_file
from cvrp_flows.records.edits import Edits
from cvrp_flows.records.history import DayFigures, Ordered
from cvrp_flows.report.history import history_chart
from cvrp_flows.settings.options import Settings
from cvrp_flows.settings.overrides import overrides_from_flags, resolve_settings
from cvrp_flows.travel import build_day

from cvrp_model import Plan, Status

from ..inputs import DATE, SMALL_PLAN, publish_small, small_day
from ..read.inputs import validated, write_tables

FORMAT_1 = Path(__file__).parent / "format-1"
HALF = Settings(max_drop="50%")


def days_before(count):
    return DATE - datetime.timedelta(days=count)


@pytest.fixture
def ordering(tmp_path):
    valid = validated(write_tables(tmp_path), date=DATE)
    return lambda stops, **loads: replace(valid, ordered=Ordered(stops, loads))


def put_in_force(out, valid, date=DATE):
    plan = check_day(small_day(date), [SMALL_PLAN])
    return publish_plan(Run(Path("input"), out, f"{date:%Y%m%d}"), plan, valid, Settings())


def history(*arguments):
    stdout = io.StringIO()
    return run(["history", *map(str, arguments)], stdout, io.StringIO()), stdout.getvalue()


def test_what_is_ordered_counts_faulty_rows_and_pickups_but_no_other_day(tmp_path):
    write_tables(
        tmp_path,
        customers="id,x,y,pickup\nA,3,4,1\nB,oops,8,\nC,1,1,7\n",
        orders=f"customer_id,demand,demand_volume,date\nA,2,1,{DATE}\nA,3,1,{DATE}\nB,4,1,{DATE}\nC,9,9,2026-12-23\n",
        vehicles="id,capacity,capacity_volume\nvan,9,9\n",
    )
    assert validated(tmp_path, date=DATE, allow_unserved=True).ordered == Ordered(2, {"load": 10, "volume": 3})


def test_a_fall_of_any_figure_beyond_the_limit_stops_the_run(tmp_path, ordering):
    out = tmp_path / "out"
    put_in_force(out, ordering(10, load=100, volume=0.6))
    shutil.rmtree(out / "runs")
    exactly_half = ordering(5, load=50, volume=0.3)
    assert checked_for_drop(exactly_half, out, HALF) is exactly_half
    for valid, words in [
        (ordering(4, load=100), r"the stops fall from 10 to 4 \(by 60%\), against the plan in force for 2026-12-22"),
        (ordering(10, load=100, volume=0.2), "the volume falls from 0.6 to 0.2"),
        (ordering(0, load=0), r"the load falls from 100 to 0 \(by 100%\)"),
    ]:
        with pytest.raises(InvalidInputError, match=words):
            checked_for_drop(valid, out, HALF)
    few = ordering(4, load=100)
    assert "stops such a run" in checked_for_drop(few, out, Settings()).warnings[0]
    assert "--force overrides" in checked_for_drop(few, out, Settings(max_drop=0.5, force=True)).warnings[0]
    assert checked_for_drop(few, out, Settings(max_drop=0.7)) is few


def test_a_new_day_is_held_against_its_weekday_whatever_a_holiday_did(tmp_path, ordering):
    out, few = tmp_path / "out", ordering(40)
    for back in (1, 63):
        put_in_force(out, ordering(900), days_before(back))
    assert checked_for_drop(few, out, HALF) is few
    for back, stops in {7: 5, 14: 0, 21: 100, 28: 100}.items():
        put_in_force(out, ordering(stops), days_before(back))
    routes_file(out, days_before(28)).write_bytes(b"torn")
    with pytest.raises(InvalidInputError, match=r"from 100 to 40 .* the last 2 Tuesdays"):
        checked_for_drop(few, out, HALF)


def test_a_plan_without_the_stamp_tells_its_orders_by_its_rows(tmp_path):
    publish_small(tmp_path, "00000001")
    assert ordered_on(tmp_path, DATE) == Ordered(4, {"load": pytest.approx(99.35), "volume": 3})
    [old] = days_in_force(FORMAT_1)
    assert (old.damage, ordered_on(FORMAT_1, old.date).stops) == (None, old.stops + old.unserved)


@pytest.mark.parametrize(("written", "share"), [('"50%"', 0.5), ("0.5", 0.5), ("0", 0), ("50", None)])
def test_the_limit_is_a_share(tmp_path, written, share):
    (tmp_path / "plan.toml").write_text(f"max_drop = {written}")
    if share is None:
        with pytest.raises(InvalidInputError, match="max_drop is 50"):
            resolve_settings(tmp_path, overrides_from_flags({}))
    else:
        assert resolve_settings(tmp_path, overrides_from_flags({})).max_drop == share


def test_the_history_lists_sound_and_damaged_days(tmp_path):
    outcomes = [publish_small(tmp_path, f"0000000{back}", days_before(back)) for back in (2, 1, 0)]
    routes_file(tmp_path, days_before(2)).write_bytes(b"torn")
    shutil.rmtree(outcomes[1].run_folder)
    code, text = history(tmp_path)
    assert (code, [" ".join(line.split()) for line in text.splitlines()]) == (
        0,
        [
            "Day Cost Distance Vehicles Stops Unserved Gap",
            "2026-12-20 Sun - - - - - - its routes cannot be read",
            "2026-12-21 Mon - 27.00 units 2 3 - - its run's summary cannot be read",
            "2026-12-22 Tue 134.00 27.00 units 2 3 1 25.00%",
        ],
    )
    last = json.loads(history(tmp_path, "--json")[1])["days"][-1]
    assert (last["date"], last["cost"], last["gap"], last["run_id"]) == (str(DATE), 134, 0.25, outcomes[2].run_id)
    assert history(tmp_path / "elsewhere")[0] == 2
    page = Path(outcomes[2].report_file).read_text()
    assert all(f'title="{day}: 134.00"' in page for day in ("Sun 2026-12-20", "Tue 2026-12-22"))


def test_the_history_imports_nothing_slow():
    program = (
        "import sys; from cvrp_flows.cli.entry import run;"
        "code = run(['history', sys.argv[1]], sys.stdout, sys.stdout);"
        "sys.exit(code or ', '.join({'prefect', 'great_expectations', 'pandas'} & set(sys.modules)) or 0)"
    )
    subprocess.run([sys.executable, "-c", program, FORMAT_1], check=True, timeout=60)


@pytest.mark.parametrize("count", [21, 30])
def test_an_odd_night_stands_out_and_a_quiet_weekday_does_not(count):
    dates = [days_before(back) for back in reversed(range(count))]
    days = [DayFigures(date, stops=20 if date.weekday() == 5 else 100 + date.day % 7, unserved=0) for date in dates]
    days[-3] = replace(days[-3], stops=10, unserved=4)
    chart = history_chart(days, DATE)
    odd = {panel.title: [bar.slot for bar in panel.bars if bar.odd] for panel in chart.panels}
    assert {title: slots for title, slots in odd.items() if slots} == {"Stops": [27], "Unserved": [27]}
    assert chart.remarks == ["Sun 2026-12-20: stops 10, usually 106; unserved 4, usually 0."]


def test_an_edited_and_an_empty_day_say_so(tmp_path):
    day = replace(small_day(days_before(1)), edits=Edits(by_hand=True))
    publish_plan(Run(Path("input"), tmp_path, "00000001"), check_day(day, [SMALL_PLAN]), None, Settings())
    valid = validated(write_tables(tmp_path, orders="customer_id,demand\n"), date=DATE)
    day = build_day(valid, Settings())
    plan = check_day(day, [Plan(Status.OPTIMAL, (), cost=0, distance=0, lower_bound=0) for _ in day.depots])
    publish_plan(Run(Path("input"), tmp_path, "00000002"), plan, valid, Settings())
    _, edited, empty = history(tmp_path)[1].splitlines()
    assert (edited.endswith("edited by hand"), empty.endswith("empty")) == (True, True)
    assert ordered_on(tmp_path, DATE) == Ordered(0, {"load": 0})
