import datetime

import pytest
from cvrp_flows.faults import InvalidInputError
from cvrp_flows.records.occasion import Occasion
from cvrp_flows.records.tables import Findings, Table


def december(number):
    return number and datetime.date(2026, 12, number)


def orders_for(days):
    return Table("orders", "orders.csv", days, {"date": list(map(december, days))})


@pytest.mark.parametrize(
    ("trigger", "hour", "order_days", "asked", "day", "finding"),
    [
        ("manual", 11, [], None, 21, None),
        ("manual", 12, [], None, 22, None),
        ("manual", 12, [5, 5], None, 5, None),
        ("manual", 12, [5, 6], None, 22, None),
        ("manual", 12, [5], 9, 9, None),
        ("data", 15, [21], None, 21, None),
        ("data", 15, [5], None, 5, "past day"),
        ("schedule", 22, [], None, 22, None),
        ("schedule", 22, [24], None, 24, None),
        ("schedule", 22, [21, 22, 23], None, 22, None),
        ("schedule", 22, [21, None], None, 22, None),
        ("schedule", 5, [21], None, 21, None),
        ("schedule", 22, [21], None, 22, "stale data"),
        ("schedule", 22, [19, 20], None, 22, "stale data"),
        ("schedule", 22, [20], 20, 20, "stale data"),
        ("schedule", 22, [20, 22], 20, 20, "past day"),
    ],
)
def test_the_day_that_is_planned(trigger, hour, order_days, asked, day, finding):
    occasion, findings = Occasion(trigger, datetime.datetime(2026, 12, 21, hour)), Findings()
    assert occasion.planned_day(orders_for(order_days), december(asked)) == december(day)
    occasion.check_freshness(orders_for(order_days), december(day), findings)
    assert ["stale data" in str(fault) for fault in findings.faults] == [True] * (finding == "stale data")
    assert ["past day" in warning for warning in findings.warnings] == [True] * (finding == "past day")


@pytest.mark.parametrize(("zone", "day"), [("America/Los_Angeles", 22), ("Europe/Berlin", 22), ("Asia/Tokyo", 23)])
def test_the_time_zone_decides(zone, day):
    due = datetime.datetime(2026, 12, 22, 6, tzinfo=datetime.UTC)
    assert Occasion.of("schedule", due, zone).next_day == december(day)


@pytest.mark.parametrize("zone", ["Europe/Berln", "Europe", "../Berlin"])
def test_an_unknown_time_zone_is_invalid(zone):
    with pytest.raises(InvalidInputError, match="Europe/Berlin"):
        Occasion.of("schedule", datetime.datetime.now(), zone)
