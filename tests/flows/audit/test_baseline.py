from pathlib import Path

import pandas as pd
import pytest

from ..inputs import write_files


@pytest.fixture
def day(tmp_path):
    """One van drives 20 for both customers. Two drive 10 and 20."""
    return write_files(
        tmp_path / "input",
        customers="id,x,y,demand\nA,3,4,1\nB,6,8,1\n",
        depots="id,x,y\nhub,0,0\n",
        vehicles="id,capacity,count\nvan,5,2\n",
    )


def write_plan(folder, rows):
    return write_files(folder, old=f"vehicle_id,customer_id\n{rows}") / "old.csv"


def test_the_saving_against_a_plan_named_in_plan_toml(cvrp, day):
    file = write_plan(day / "plans", "van-1,A\nvan-2,B\n")
    (day / "plan.toml").write_text('baseline = "plans/old.csv"')
    result = cvrp("solve", day, "--formulation", "mtz", "--json")
    expected = {"file": str(file), "cost": 30, "saving": 10, "saving_fraction": 1 / 3, "valid": True, "faults": []}
    assert result.json["baseline"] == expected
    assert "this plan saves 10.00 (33.3%)" in result.stderr


@pytest.mark.parametrize("flags", [(), ("--allow-unserved",)])
def test_a_baseline_that_serves_other_customers_is_not_comparable(cvrp, day, tmp_path, flags):
    file = write_plan(tmp_path, "van-1,A\n")
    result = cvrp("solve", day, "--formulation", "mtz", "--json", "--baseline", file, *flags)
    baseline = result.json["baseline"]
    assert (result.exit_code, baseline["cost"], baseline["valid"]) == (0, 10, False)
    assert baseline["faults"][0] == "Only the new plan serves B."
    assert "not comparable" in result.stderr


def test_an_unreadable_baseline_is_found_before_the_solve(cvrp, day, tmp_path, monkeypatch):
    monkeypatch.setattr("cvrp_flows.cli.actions.solve_day", None)
    result = cvrp("solve", day, "--baseline", tmp_path / "missing.csv")
    assert result.exit_code == 2
    assert "missing.csv" in result.stderr


def test_a_run_reports_its_baseline_whether_or_not_it_solves(cvrp, prefect_client, day, tmp_path):
    def plan(baseline, *flags):
        common = ("--out", tmp_path / "out", "--date", "2026-12-22", "--formulation", "mtz", "--json")
        return cvrp("plan", day, *common, "--baseline", baseline, *flags).json

    first = plan(write_plan(tmp_path, "van-1,A\nvan-2,B\n"))
    folder = Path(first["run_folder"])
    assert (first["baseline"]["saving"], first["warnings"]) == (10, [])
    assert first["report_file"] == str(folder / "report.html")
    assert pd.read_parquet(folder / "summary.parquet").baseline[0]["saving"] == 10

    kept = plan(folder / "routes.xlsx")
    assert (kept["kept"], kept["report_file"], kept["baseline"]["saving"]) == ("unchanged", first["report_file"], 0)

    write_files(day, customers="id,x,y,demand\nA,3,4,3\nB,6,8,3\n")
    replaced = plan(first["routes_file"])
    assert (replaced["cost"], replaced["baseline"]["cost"], replaced["baseline"]["valid"]) == (30, 20, False)

    refused = plan(tmp_path / "missing.csv")
    assert refused["status"] == "invalid"
    assert "missing.csv" in Path(refused["report_file"]).read_text(encoding="utf-8")
