import pickle
from pathlib import Path

import pyarrow as pa
import pytest
from cvrp_flows.faults import Check

from ..read.inputs import refusal, validated, write_tables

CASES = Path(__file__).parents[2] / "cases"
TWO_DEPOTS = "id,x,y\nhub,0,0\nnorth,0,9\n"
LYON = {"depots": "id,lat,lon\nhub,45.75,4.9\n"}
IN_LYON = "id,lat,lon,demand\nC1,45.76,4.84,1\n"


def test_every_fault_comes_at_once_and_survives_pickling():
    error = pickle.loads(pickle.dumps(refusal(CASES / "three-mistakes-at-once")))
    assert [(fault.row, fault.id, fault.column) for fault in error.faults] == [
        (2, "C1", "demand"),
        (3, "C2", "window_end"),
        (5, "C3", "id"),
    ]
    assert Check("customers", "id", "ExpectColumnValuesToBeUnique", False, 2) in error.checks


def test_no_failing_row_is_left_out(tmp_path):
    error = refusal(write_tables(tmp_path, orders="customer_id,demand\n" + "C1,-1\n" * 500))
    assert [fault.row for fault in error.faults] == list(range(2, 502))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"depots": "id,x,y,window_end\nhub,0,0,1730\n"}, "which is 28:50, or a clock time, which is 17:30"),
        ({"depots": None}, "there is no depots table"),
        ({"vehicles": "id,capacity\n"}, "there are no vehicles"),
        ({"vehicles": "id\nvan\n"}, "the column capacity is missing"),
        ({"vehicles": "id,capacity,count\nvan,9,2\nvan-2,9,\n"}, "row 3 (van-2): one of the 2 van has this id"),
        ({"vehicles": "id,capacity,depot_id\nvan,9,hubb\n"}, "Did you mean hub?"),
        ({"customers": "id,x,y,demand\nC1,1,,1\n"}, "row 2 (C1): y is empty"),
        ({"customers": "id,x,y,demand\n,1,1,1\n"}, "row 2: id is empty"),
        ({"customers": "id,x,y,demand\nC1,1,1,much\n"}, "row 2 (C1): demand 'much' is not a number"),
        ({"customers": "id,x,y,demand,priority\nC1,1,1,1,0\n"}, "Give a number above 0"),
        ({"customers": "id,x,y\nC1,1,1\n"}, "nothing says how much to deliver"),
        ({"customers": "id,x,y,demand,demand_volume\nC1,1,1,1,1\n"}, "demand_volume has no capacity_volume"),
        ({"customers": "id,demand\nC1,1\n"}, "has no coordinates"),
        (LYON, "has lat/lon, but customers.csv has x/y"),
        (LYON | {"customers": IN_LYON + "C2,4.8,45.7,1\n"}, "swap lat and lon"),
        (LYON | {"customers": IN_LYON + "C2,0,0,1\n"}, "row 3 (C2): lat and lon are both 0"),
        (LYON | {"customers": IN_LYON + "C2,91,4,1\n"}, "lat is 91"),
        ({"depots": TWO_DEPOTS}, "depot_id is missing, and there are 2 depots"),
        ({"depots": TWO_DEPOTS, "vehicles": "id,capacity,depot_id\nvan,9,\n"}, "depot_id is empty"),
        ({"orders": "customer_id,demand\nC9,1\n"}, "customer_id C9 is not an id in customers.csv"),
        ({"orders": "id,customer_id,demand\nA,C1,1\n,C1,1\n,C1,1\nA,C2,1\n"}, "row 5 (C2): id A is already in row 2"),
        ({"orders": "customer_id,demand,shift_end\nC1,1,9:00\n"}, "shift_end is a rule that does not apply"),
        ({"distances": "from,to,distance\nhub,C1,1\nC1,hub,1\nhub,C1,2\n"}, "from hub to C1 is already in row 2"),
        ({"distances": "from,to,distance\nC1,C2,1\nC2,C1,1\n", "depots": "id\nC1\n"}, "a depot has this id too"),
    ],
)
def test_one_mistake_gives_one_fault(tmp_path, tables, message):
    (fault,) = refusal(write_tables(tmp_path, **tables)).faults
    assert message in str(fault)


def test_the_vehicles_option_is_refused_with_tables(tmp_path):
    assert "both give the fleet" in str(refusal(write_tables(tmp_path), vehicles=3))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"depots": "id,x,y,window_end\nhub,0,0,17\n"}, "which is 00:17"),
        (LYON | {"customers": IN_LYON + "C2,52.5,13.4,1\n"}, "km from the other places"),
        ({"orders": "customer_id,demand\nC1,1\n"}, "demand is ignored, because orders.csv gives it"),
        ({"vehicles": "id,capacity,capacity_volume\nvan,9,1\n"}, "capacity_volume limits nothing"),
    ],
)
def test_warnings(tmp_path, tables, words):
    (warning,) = validated(write_tables(tmp_path, **tables)).warnings
    assert words in warning


def test_valid_input_is_typed_and_leaves_no_trace(tmp_path, capfd):
    valid = validated(write_tables(tmp_path, depots="id,x,y,window_start,window_end\nhub,0,0,,\n"))
    assert valid.tables["vehicles"].schema == pa.schema({"id": pa.string(), "capacity": "float64", "count": "int64"})
    assert {check.passed for check in valid.checks} == {True}
    assert (len(list(tmp_path.iterdir())), *capfd.readouterr()) == (3, "", "")
