"""Inputs and plans whose answers can be worked out on paper."""

import datetime
import random
from types import SimpleNamespace

import pyarrow as pa
from cvrp_flows.audit.checking import check_day
from cvrp_flows.faults import Check
from cvrp_flows.publish import Run, publish_plan
from cvrp_flows.records.day import Day, DepotProblem, Place
from cvrp_flows.settings.options import Settings

from cvrp_model import Plan, Problem, Route, Status, Unserved, VehicleType

SECRET = "s3cr3t-token"
DATE = datetime.date(2026, 12, 22)


def write_files(folder, **tables):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def write_two_depots(folder):
    """West drives 10 to 007 and back, east 20 to B and back."""
    return write_files(
        folder,
        customers="id,x,y,demand\n007,3,4,2\nB,106,8,3\n",
        depots="id,x,y\nwest,0,0\neast,100,0\n",
        vehicles="id,capacity,depot_id\nvan,5,west\ntruck,9,east\n",
    )


def write_long_solve(folder):
    """Too large for a proof, so that a solve runs until it is stopped."""
    rng = random.Random(0)
    nodes = range(1, 302)
    points = "".join(f"{node} {rng.randrange(1000)} {rng.randrange(1000)}\n" for node in nodes)
    demands = "".join(f"{node} {rng.randint(1, 9) if node > 1 else 0}\n" for node in nodes)
    file = folder / "long.vrp"
    file.write_text(
        f"NAME : long\nTYPE : CVRP\nDIMENSION : {len(nodes)}\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 100\n"
        f"NODE_COORD_SECTION\n{points}DEMAND_SECTION\n{demands}DEPOT_SECTION\n1\n-1\nEOF\n"
    )
    return file


def small_day(date=DATE):
    """Two kinds of load, a van that returns, a bike that does not, and a customer too heavy for both."""
    points = [(0, 0), (3, 4), (6, 8), (0, 7), (1, 1)]
    problem = Problem.from_points(
        points,
        [(0, 0), (0.1, 1), (0.2, 2), (0.05, 0), (99, 0)],
        [
            VehicleType((0.3, 3), 2, name="van", fixed_cost=100, shift_start=480),
            VehicleType((0.1, float("inf")), 1, name="bike", cost_per_distance=2, returns=False),
        ],
        service_minutes=[0, 10, 10, 5, 0],
        load_names=["load", "volume"],
        allow_unserved=True,
    )
    ids = ["hub", "007", "B", "C", "heavy"]
    places = tuple(
        Place(id, f"Name {id}", point, () if id == "hub" else (f"order-{id}",))
        for id, point in zip(ids, points, strict=True)
    )
    return Day(date, (DepotProblem("hub", problem, places, (None, "bike")),), "xy", "units", 60, "none")


SMALL_PLAN = Plan(
    Status.FEASIBLE,
    (Route(0, (1, 2)), Route(1, (3,))),
    cost=134,
    distance=27,
    lower_bound=100.5,
    unserved=(Unserved(4, "It fits no vehicle."),),
)


def publish_small(out, flow_run_id, date=DATE):
    valid = SimpleNamespace(
        located=(),
        ordered=None,
        tables={"customers": pa.table({"id": ["007"]})},
        checks=(Check("customers", "id", "unique", True, 0),),
        faults=(),
        parsed={},
        readings=(),
    )
    run = Run(type(out)("input"), out, flow_run_id)
    return publish_plan(run, check_day(small_day(date), [SMALL_PLAN]), valid, Settings())


def row_of(sheet, customer):
    """On a driver's sheet or on the sheet routes."""
    return next(cell.row for cell in sheet["E" if sheet.title == "routes" else "B"] if cell.value == customer)


def move_row(source, customer, target, before):
    """Cut and insert, as in Excel: every cell goes along as it is."""
    values = [cell.value for cell in source[row_of(source, customer)]]
    source.delete_rows(row_of(source, customer))
    target.insert_rows(row := row_of(target, before))
    for column, value in enumerate(values, 1):
        target.cell(row, column, value)
