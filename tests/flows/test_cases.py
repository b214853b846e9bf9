import json
from pathlib import Path

import pytest
from cvrp_flows.intake import load_day
from cvrp_flows.settings.options import Settings

from cvrp_model import Route, schedule

CASES = sorted(file.parent for file in (Path(__file__).parents[1] / "cases").glob("*/expect.json"))


def longest_working_time(case, routes):
    [depot] = load_day(case, Settings(), print)[1].depots
    problem, minutes = depot.problem, []
    for route in routes:
        kind, _ = depot.find_vehicle(route["vehicle_id"])
        first, *_, last = schedule(problem, Route(kind, tuple(map(problem.ids.index, route["customers"]))))
        minutes.append(last.arrival - first.departure)
    return max(minutes)


def test_the_cases_are_there():
    assert CASES


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_case(cvrp, case):
    expected = json.loads((case / "expect.json").read_text(encoding="utf-8"))
    result = cvrp("solve", case, "--json", "--time-limit", 10, *expected["args"])
    assert result.exit_code == expected["exit"], result.stderr
    if "cost" in expected:
        assert result.json["cost"] == pytest.approx(expected["cost"], abs=1e-5)
        assert sorted(left["customer_id"] for left in result.json["unserved"]) == expected.get("unserved", [])
    if "longest_minutes" in expected:
        assert longest_working_time(case, result.json["routes"]) == pytest.approx(expected["longest_minutes"])
    for word in expected.get("mentions", []):
        assert word.lower() in " ".join(result.json["errors"]).lower()
