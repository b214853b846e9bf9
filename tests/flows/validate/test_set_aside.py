import json
from pathlib import Path

import openpyxl
import pyarrow.parquet as pq
import pytest
from cvrp_flows.audit.checking import check_day
from cvrp_flows.publish import Run, publish_plan
from cvrp_flows.publish.stored import plan_in_force
from cvrp_flows.publish.webhook import event_of
from cvrp_flows.report import summary_lines
from cvrp_flows.report.tables import unserved_table
from cvrp_flows.settings.options import Settings
from cvrp_flows.travel import build_day

from cvrp_model import Plan, Route, Status

from ..inputs import DATE
from ..read.inputs import day_of, refusal, validated, write_tables

C1 = "id,x,y,demand\nC1,3,4,2\n"
A = f"id,customer_id,date,demand\nA,C1,{DATE},1\n"
ROADS = "from,to,distance\nhub,C1,1\nC1,hub,1\nhub,C2,1\n"


@pytest.mark.parametrize(
    ("tables", "aside"),
    [
        ({"customers": C1 + "C2,1,1,much\n"}, {"C2": ()}),
        ({"customers": C1 + "C2,1,1,1\nC2,2,2,1\n"}, {"C2": ()}),
        ({"customers": C1 + "C2,1,1,1\nC2,2\n"}, {"C2": ()}),
        ({"customers": C1 + ",1,1,1\n"}, {"customers.csv row 3": ()}),
        ({"customers": C1 + "C2,1\n", "distances": ROADS}, {"C2": ()}),
        ({"customers": C1 + "C2,1\n", "orders": A + f"B,C2,{DATE},1\nC,C9,{DATE},1\n"}, {"C2": ("B",), "C9": ("C",)}),
        ({"customers": C1 + "C2,x,1,1\n", "orders": A + "B,C2,2026-12-23,1\n"}, {}),
        ({"orders": A + f"B,C2,{DATE},1\nC,C2,{DATE},-1\n"}, {"C2": ("B", "C")}),
        ({"orders": A + f"B,C2,{DATE},1\nB,C9,{DATE},1\n"}, {"C2": ("B",), "C9": ("B",)}),
        ({"orders": A + "B,C2,soon,1\n"}, {"C2": ("B",)}),
        ({"orders": A + "B,C1,2026-12-23,much\n"}, {}),
        ({"orders": A + "B,C2\n"}, {"orders.csv row 3": ()}),
        ({"orders": "customer_id,demand\nC1,1\nC2,1\nC2,1,5\n"}, {"C2": ()}),
    ],
)
def test_the_rest_is_planned(tmp_path, tables, aside):
    day = day_of(write_tables(tmp_path, **tables), allow_unserved=True, date=DATE)
    assert [place.id for place in day.depots[0].places] == ["hub", "C1"]
    assert {left.place.id: left.place.order_ids for left in day.set_aside} == aside
    assert any(".csv row " in warning for warning in day.warnings)
    assert "--allow-unserved" in str(refusal(tmp_path, date=DATE))


@pytest.mark.parametrize(
    "tables",
    [
        {"customers": "id,x,y,demand\nC1,1,1,much\nC2,1\n"},
        {"customers": "id;x;y;demand\nC1;1;1;2\nC2;1;1;1,250\n"},
        {"orders": "customer_id,date,demand\nC1,2026-12-22,1\nC2,01/02/2026,1\n"},
        {"orders": f"customer_id,date,demand\nC1,{DATE},-1\nC2,2026-12-23,1\n"},
        {"vehicles": "id,capacity\nvan,9\nbike,much\n"},
        {"customers": C1 + "C2,1\n", "distances": ROADS + "C7,hub,1\n"},
        {"customers": C1 + "hub,1,1,1\nC2,1,1,1\n", "distances": ROADS},
    ],
)
def test_wider_faults_still_stop_the_run(tmp_path, tables):
    assert refusal(write_tables(tmp_path, **tables), allow_unserved=True, date=DATE).faults
    assert "--allow-unserved" not in str(refusal(tmp_path, date=DATE))


def test_validate_lists_them(tmp_path, cvrp):
    result = cvrp("validate", write_tables(tmp_path, customers=C1 + "C2,1,1,much\n"), "--allow-unserved")
    assert result.exit_code == 0
    assert "customers.csv row 3 (C2): demand 'much'" in result.stdout


def test_they_are_published_wherever_the_unserved_are(tmp_path):
    valid = validated(write_tables(tmp_path, customers=C1 + "C2,1,1,much\n"), allow_unserved=True)
    settings, out = Settings(allow_unserved=True), tmp_path / "out"
    plan = check_day(
        build_day(valid, settings), [Plan(Status.OPTIMAL, (Route(0, (1,)),), cost=10, distance=10, lower_bound=10)]
    )
    outcome = publish_plan(Run(tmp_path, out, "run"), plan, valid, settings)
    [left], folder = outcome.unserved, Path(outcome.run_folder)
    assert (left.customer_id, outcome.warnings, event_of(outcome)) == ("C2", [], "unserved")
    assert "usable rows only (1 set aside)" in summary_lines(outcome)[0]
    assert plan_in_force(out, valid.date).outcome() == outcome
    assert pq.read_table(folder / "unserved.parquet")["set_aside"].to_pylist() == [True]
    assert pq.read_table(folder / "validation/faults.parquet")["row"].to_pylist() == [3]
    assert left.reason in list(openpyxl.load_workbook(folder / "routes.xlsx")["unserved"].values)[-1]
    assert json.loads((folder / "routes.geojson").read_text())["features"][-1]["properties"]["reason"] == left.reason
    assert unserved_table(plan)[0]["Reason"] == left.reason
    assert "Set aside: customers.csv row 3" in (folder / "report.html").read_text()
