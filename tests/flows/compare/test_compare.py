from pathlib import Path

import pandas as pd
import pytest
from cvrp_flows.compare import Entry, compare_entries, text_table
from cvrp_flows.compare.comparison import entry_for
from cvrp_flows.settings.options import Settings
from prefect.client.schemas.filters import ArtifactFilter

from cvrp_model import Options, Problem, VehicleType, solve

from ..inputs import write_files

FORMULATIONS = ["explicit-dfj", "implicit-dfj", "mtz", "time-windows", "auto"]


def write_line(folder, customers):
    """One van serves customers in a row, and drives twice its length."""
    rows = "".join(f"C{x},{x},0,1\n" for x in range(1, customers + 1))
    return write_files(
        folder, customers=f"id,x,y,demand\n{rows}", depots="id,x,y\nhub,0,0\n", vehicles="id,capacity\nvan,99\n"
    )


def entry(name, status="optimal", cost=10, bound=None, unserved=0):
    figures = {"cost": cost, "lower_bound": bound or cost, "priority_unserved": unserved}
    return Entry(formulation=name, textbook=False, status=status, **({} if status == "infeasible" else figures))


def test_every_formulation_gets_a_row_and_a_chart_is_drawn(cvrp, prefect_client, tmp_path):
    result = cvrp("compare", write_line(tmp_path / "input", 4), "--textbook", "--out", tmp_path, "--json")
    assert result.exit_code == 0, result.stderr
    rows = result.json["formulations"]
    assert [(row["formulation"], row["status"], row["cost"]) for row in rows] == [
        (name, "optimal", 8) for name in FORMULATIONS
    ]
    # 5 x 4 arcs, and a load or a time for each customer. Auto has a variable for each set of customers, and its start.
    assert [row["variables"] for row in rows] == [20, 20, 24, 24, 16]
    assert rows[1]["root_bound"] < rows[0]["root_bound"] == pytest.approx(8)
    assert pd.read_csv(result.json["table_file"]).formulation.tolist() == FORMULATIONS
    assert Path(result.json["chart_file"]).read_bytes().startswith(b"\x89PNG")
    [artifact] = prefect_client.read_artifacts(artifact_filter=ArtifactFilter(key={"any_": ["comparison"]}))
    assert "| mtz (textbook) | 24 |" in artifact.data


def test_a_model_too_large_is_a_row_that_says_so(cvrp, prefect_client, tmp_path):
    result = cvrp("compare", write_line(tmp_path, 17), "--time-limit", 0.3)
    assert result.exit_code == 0
    assert "too large" in result.stdout.splitlines()[1]
    assert "takes at most 16 nodes" in result.stdout


def test_a_model_that_lacks_a_rule_is_not_called_too_large():
    problem = Problem([[0, 1], [1, 0]], [0, 1], [VehicleType(1, break_minutes=30, break_after_minutes=60)])
    refused = entry_for(None, Settings(formulation="mtz"), lambda *_: [solve(problem, Options(formulation="mtz"))])
    _, row, note = text_table([refused])
    assert "refused" in row
    assert note == "mtz: mtz cannot plan breaks (break_minutes). Use auto."


def test_bad_input_is_refused(cvrp, prefect_client, tmp_path):
    result = cvrp("compare", write_files(write_line(tmp_path, 2), vehicles="id,capacity\nvan,-1\n"), "--json")
    assert (result.exit_code, result.json["status"]) == (2, "invalid")


@pytest.mark.parametrize(
    ("claim", "complaint"),
    [
        (entry("mtz", cost=11), "the optimum 11"),
        (entry("mtz", "feasible", cost=12, bound=10.5), "the bound 10.5"),
        (entry("mtz", "infeasible"), "there is no plan"),
        (entry("mtz", cost=5, unserved=1), "serves more"),
        (entry("mtz", "feasible", cost=12, bound=9), None),
        (entry("mtz", "feasible", cost=5, unserved=1), None),
    ],
)
def test_claims_that_contradict_each_other_are_an_error(claim, complaint):
    comparison = compare_entries([claim, entry("auto")])
    assert comparison.status == ("failed" if complaint else "compared")
    assert [complaint in error for error in comparison.errors] == ([True] if complaint else [])
    assert len(text_table(comparison.formulations)) == 3
