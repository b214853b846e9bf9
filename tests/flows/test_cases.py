import json
from pathlib import Path

import pytest

CASES = sorted(file.parent for file in (Path(__file__).parents[1] / "cases").glob("*/expect.json"))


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
    for word in expected.get("mentions", []):
        assert word.lower() in " ".join(result.json["errors"]).lower()
