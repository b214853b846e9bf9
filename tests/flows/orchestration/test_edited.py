"""Plans edited by hand, on a real Prefect server. A and B lie in the east, C in the west and D in the north."""

import shutil
from pathlib import Path

import openpyxl
import pyarrow.parquet as pq
import pytest
from cvrp_flows.orchestration import edited as flow_module
from cvrp_flows.orchestration.edited import publish_edited
from cvrp_flows.orchestration.launch import outcome_of
from cvrp_flows.orchestration.plan import plan_routes
from cvrp_flows.publish.stored import plan_in_force, run_in_force
from prefect.client.schemas.filters import ArtifactFilter

from ..inputs import DATE, move_row, write_files

CUSTOMERS = "id,x,y,demand\nA,10,0,2\nB,11,0,2\nC,-10,0,2\nD,0,10,3\n"
QUICK = {"date": DATE, "iterations": 200, "threads": 1}


class Office:
    """A van takes a load of 4."""

    def __init__(self, folder):
        self.folder, self.input, self.out = folder, folder / "input", folder / "out"
        self.write(customers=CUSTOMERS, depots="id,x,y\nhub,0,0\n", vehicles="id,capacity,count\nvan,4,3\n")

    def write(self, **tables):
        write_files(self.input, **tables)

    def plan(self, trigger="data", **options):
        return outcome_of(plan_routes(self.input, self.out, QUICK | options, trigger, return_state=True))

    def publish(self, routes, **options):
        rows = "".join(f"{vehicle},{name}\n" for vehicle, names in routes.items() for name in names)
        file = write_files(self.folder, plan="vehicle_id,customer_id\n" + rows) / "plan.csv"
        return outcome_of(publish_edited(self.input, file, self.out, {"date": DATE, **options}, return_state=True))


@pytest.fixture
def office(prefect_client, tmp_path):
    return Office(tmp_path)


def crew(outcome):
    return {route.vehicle_id: "".join(route.customers) for route in outcome.routes}


def ids(vehicles):
    return {each.vehicle_id for each in vehicles}


def test_a_stop_moved_in_the_workbook_becomes_the_plan_and_stays(office, cvrp, prefect_client):
    first = office.plan()
    van = {name: vehicle for vehicle, names in crew(first).items() for name in names}
    book = openpyxl.load_workbook(Path(first.run_folder, "routes.xlsx"))
    move_row(book[van["A"]], "A", book[van["C"]], "C")
    book.save(file := office.folder / "routes.xlsx")

    result = cvrp("publish", office.input, file, "--out", office.out, "--json")
    edited, wanted = plan_in_force(office.out, DATE).outcome(), {van["B"]: "B", van["C"]: "AC", van["D"]: "D"}
    assert (result.exit_code, result.json) == (0, edited.model_dump(mode="json"))
    assert (crew(edited), edited.cost, edited.status, edited.warnings) == (wanted, 82, "feasible", [])
    assert (edited.lower_bound, edited.gap, edited.formulation) == (None, None, None)
    assert (edited.edited, ids(edited.edited_vehicles)) == (True, {van["B"], van["C"]})
    assert [(each.customer_id, each.change) for each in edited.changes] == [("A", "moved")]

    headline = f"Checked plan for {DATE}, edited by hand"
    page = Path(edited.report_file).read_text(encoding="utf-8")
    assert headline in result.stderr
    assert (headline in page, page.count("· edited by hand")) == (True, 2)
    book = openpyxl.load_workbook(Path(edited.run_folder, "routes.xlsx"))
    assert [book[van[name]]["A2"].value.endswith("Edited by hand") for name in "BCD"] == [True, True, False]
    [summary] = pq.read_table(Path(edited.run_folder, "summary.parquet")).to_pylist()
    run = prefect_client.read_flow_run(summary["flow_run_id"])
    assert (summary["edited"], run.name, run.state.message) == (True, f"edited-{DATE}", headline)
    artifacts = prefect_client.read_artifacts(artifact_filter=ArtifactFilter(flow_run_id={"any_": [run.id]}))
    assert str(next(each.data for each in artifacts if each.key == "plan-vehicles")).count("by hand") == 2

    assert office.plan("schedule") == edited.with_values(kept="unchanged")
    office.write(customers=CUSTOMERS + "E,12,0,1\n")
    late = office.plan()
    assert (set(crew(late).pop(van["D"])), late.edited) == ({"D", "E"}, False)
    shutil.rmtree(late.run_folder)
    forced = office.plan("manual", force=True)
    assert (crew(forced)[van["B"]], crew(forced)[van["C"]]) == ("B", "AC")
    assert forced.edited_vehicles == edited.edited_vehicles

    free = office.plan("manual", release_edits=True)
    assert (free.edited_vehicles, free.released_vehicles) == ([], edited.edited_vehicles)
    assert free.cost < forced.cost
    assert plan_in_force(office.out, DATE).edited == []


def test_a_plan_that_breaks_a_rule_is_refused(office, webhook):
    good = office.publish({"van-3": "CA", "van-1": "B", "van-2": "D"})
    assert (crew(good), len(good.edited_vehicles)) == ({"van-3": "CA", "van-1": "B", "van-2": "D"}, 3)
    (office.input / "plan.toml").write_text(f'webhook = "{webhook.url}"')
    refused = office.publish({"van-1": "ABC"})
    assert (refused.exit_code, [each.rule for each in refused.violations]) == (3, ["capacity", "missing_customer"])
    assert run_in_force(office.out, DATE) == good.run_id
    assert "D is on no route." in Path(refused.report_file).read_text(encoding="utf-8")
    assert [(each["event"], len(each["violations"])) for each in webhook.messages] == [("failed", 2)]


def test_only_the_route_that_is_no_longer_valid_is_released(office, webhook):
    office.publish({"van-1": "CA", "van-2": "B", "van-3": "D"})
    office.write(customers=CUSTOMERS.replace("A,10,0,2", "A,10,0,3"), vehicles="id,capacity,count\nvan,4,4\n")
    (office.input / "plan.toml").write_text(f'webhook = "{webhook.url}"')
    later = office.plan()
    assert (ids(later.released_vehicles), ids(later.edited_vehicles)) == ({"van-1"}, {"van-2", "van-3"})
    assert (crew(later)["van-2"], crew(later)["van-3"]) == ("B", "D")
    assert "The edited route of van-1 is no longer valid, and was released" in " ".join(later.warnings)
    assert [each["event"] for each in webhook.messages] == ["released"]


def test_a_late_order_without_a_free_vehicle_changes_as_little_as_it_can(office):
    edited = office.publish({"van-1": "CA", "van-2": "B", "van-3": "D"})
    office.write(customers=CUSTOMERS + "E,12,0,5\n")
    assert (office.plan().exit_code, run_in_force(office.out, DATE)) == (3, edited.run_id)
    office.write(customers=CUSTOMERS + "E,12,0,2\n")
    later = office.plan()
    assert (crew(later)["van-1"], set(crew(later)["van-2"])) == ("CA", {"B", "E"})
    assert (ids(later.released_vehicles), ids(later.edited_vehicles)) == ({"van-2"}, {"van-1", "van-3"})
    assert "van-2 was released and changed" in " ".join(later.warnings)


def test_a_customer_left_out_stays_out_and_an_order_that_the_editor_missed_is_planned(office):
    (office.input / "plan.toml").write_text("allow_unserved = true")
    routes = crew(office.plan())
    office.write(customers=CUSTOMERS + "E,0,11,1\n")
    edited = office.publish({vehicle: names.replace("C", "") for vehicle, names in routes.items()})
    assert [left.customer_id for left in edited.unserved] == ["C", "E"]
    later = office.plan()
    assert [(left.customer_id, left.reason) for left in later.unserved] == [("C", "It was left out by hand.")]
    assert (later.vehicles_used, later.edited_vehicles) == (2, edited.edited_vehicles)
    strict = office.plan(allow_unserved=False)
    assert (strict.exit_code, strict.unserved) == (0, [])
    assert "Left out by hand, and now planned again" in " ".join(strict.warnings)


def test_a_customer_stays_at_the_farther_depot(office):
    customers = "id,x,y,demand\nA,10,0,1\nB,90,0,1\n"
    vehicles = "id,capacity,depot_id\nvan,4,west\ntruck,4,east\n"
    office.write(customers=customers, depots="id,x,y\nwest,0,0\neast,100,0\n", vehicles=vehicles)
    assert office.publish({"van": "BA"}).cost == 180
    office.write(customers=customers + "C,95,0,1\n")
    later = office.plan()
    assert (crew(later), later.released_vehicles) == ({"van": "BA", "truck": "C"}, [])


def test_an_order_that_arrives_while_it_waits_for_the_lock_is_not_dropped(office, monkeypatch):
    lock = flow_module.day_lock

    def overtaken(*arguments):
        office.write(customers=CUSTOMERS + "E,12,0,1\n")
        return lock(*arguments)

    monkeypatch.setattr(flow_module, "day_lock", overtaken)
    refused = office.publish({"van-1": "CA", "van-2": "B", "van-3": "D"})
    assert [each.customer_id for each in refused.violations] == ["E"]
