import datetime

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from cvrp_flows.read import read_input
from cvrp_flows.read.files.parquet import read_parquet
from cvrp_flows.settings.options import Settings

from .inputs import refusal, write_tables

DAY = datetime.date(2026, 12, 22)
CUSTOMERS = pd.DataFrame({"x": [3, 6, 9], "y": [4, 8, 12], "demand": [1, 1, 1]})


def write_orders(folder, dates):
    pd.DataFrame({"id": ["a", "b"], "customer_id": "C1", "demand": 1, "date": dates}).to_parquet(
        folder / "orders.parquet"
    )
    return write_tables(folder, customers="id,x,y\nC1,3,4\n")


def dates_in(folder):
    return read_input(folder, Settings()).tables["orders"].columns["date"]


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Los_Angeles", "Pacific/Kiritimati", "+05:30", "UTC"])
@pytest.mark.parametrize("unit", ["ms", "ns"])
def test_a_timestamp_gives_the_day_in_its_own_zone(tmp_path, zone, unit):
    write_orders(tmp_path, pd.DatetimeIndex(["2026-12-22 00:00", "2026-12-22 23:59:59.5"], tz=zone).as_unit(unit))
    assert dates_in(tmp_path) == [DAY, DAY]


def test_text_with_an_offset_is_the_day_as_written_but_utc_is_in_doubt(tmp_path):
    write_orders(tmp_path, ["2026-12-22T23:30:00-08:00", "2026-12-22 00:00:00+00:00"])
    assert dates_in(tmp_path) == [DAY, DAY]
    assert len(refusal(write_orders(tmp_path, ["2026-12-21T23:00:00Z", "2026-12-21 23:00:00+00:00"])).faults) == 2


def test_a_named_range_index_holds_the_ids(tmp_path):
    CUSTOMERS.set_axis(pd.RangeIndex(30, 0, -10, name="Customer No")).to_parquet(tmp_path / "customers.parquet")
    assert pq.read_schema(tmp_path / "customers.parquet").names == ["x", "y", "demand"]
    customers = read_input(write_tables(tmp_path, customers=None), Settings()).tables["customers"]
    assert customers.columns["id"] == ["30", "20", "10"]


@pytest.mark.parametrize(("name", "rows"), [(None, 3), ("x", 3), ("id", 2)])
def test_an_index_that_is_unnamed_or_a_column_already_or_outdated_adds_nothing(tmp_path, name, rows):
    table = pa.Table.from_pandas(CUSTOMERS.set_axis(pd.RangeIndex(3, name=name)))
    pq.write_table(table.slice(3 - rows), tmp_path / "customers.parquet")
    assert read_parquet(tmp_path / "customers.parquet").header == ["x", "y", "demand"]
