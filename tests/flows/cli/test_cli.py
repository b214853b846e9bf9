import subprocess
import sys
from importlib.metadata import version

import pytest
from cvrp_flows.settings.options import Settings

from ..inputs import write_files, write_long_solve

LINE = """NAME : line
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 1
NODE_COORD_SECTION
1 0 0
2 0 3
3 0 4
DEMAND_SECTION
1 0
2 1
3 1
DEPOT_SECTION
1
-1
EOF
"""


def test_help_imports_nothing_slow():
    script = "import sys; from cvrp_flows.cli import run; run(['--help'], sys.stderr, sys.stderr); print(*sys.modules)"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "Exit codes" in result.stderr
    assert not {"numpy", "pydantic", "prefect", "pyarrow", "rich"} & set(result.stdout.split())


def test_version(cvrp):
    assert cvrp("--version") == (0, f"cvrp {version('cvrp-planner')}\n", "")


@pytest.mark.parametrize("command", ["plan", "solve", "validate"])
def test_every_setting_is_a_flag(cvrp, command):
    page = cvrp(command, "--help").stdout
    assert all(f"--{name.replace('_', '-')}" in page for name in Settings.model_fields)


@pytest.mark.parametrize(
    "arguments", [["solve"], ["sovle"], ["plan", "x"], ["solve", "x", "--sed", "1"], ["solve", "x", "--seed", "a"]]
)
def test_bad_usage_is_exit_2_and_json_when_asked(cvrp, arguments):
    plain, result = cvrp(*arguments), cvrp(*arguments, "--json")
    assert (plain.exit_code, plain.stdout, result.exit_code, result.json["status"]) == (2, "", 2, "invalid")
    assert result.json["errors"][0] in plain.stderr


def test_several_depots_make_one_answer(cvrp, two_depots):
    answer = cvrp("solve", two_depots, "--json").json
    assert (answer["status"], answer["cost"], answer["gap"], answer["vehicles_used"]) == ("optimal", 30, 0, 2)
    west = {"depot_id": "west", "vehicle_id": "van", "vehicle_type": "van", "customers": ["007"], "trips": [["007"]]}
    assert west in answer["routes"]
    assert "30.00 (proven optimal among plans that keep each customer's depot)" in cvrp("solve", two_depots).stdout


def test_flags_override_plan_toml_only_when_given(cvrp, two_depots):
    write_files(two_depots, customers="id,x,y,demand\n007,3,4,2\nB,106,8,30\n")
    (two_depots / "plan.toml").write_text("allow_unserved = true")
    assert cvrp("solve", two_depots).exit_code == 0
    assert cvrp("solve", two_depots, "--no-allow-unserved").exit_code == 3


def test_sol_counts_nodes_from_zero(cvrp, tmp_path):
    (tmp_path / "line.vrp").write_text(LINE)
    assert cvrp("solve", tmp_path / "line.vrp", "--sol", tmp_path / "line.sol").exit_code == 0
    assert (tmp_path / "line.sol").read_text() == "Route #1: 1\nRoute #2: 2\nCost 14\n"
    assert cvrp("solve", tmp_path / "line.vrp", "--sol", tmp_path / "missing" / "line.sol").exit_code == 2


def test_sol_refuses_several_depots(cvrp, two_depots, tmp_path):
    result = cvrp("solve", two_depots, "--sol", tmp_path / "two.sol")
    assert result.exit_code == 2
    assert "one depot" in result.stderr


def test_a_refused_model_is_exit_2(cvrp, tmp_path):
    result = cvrp("solve", write_long_solve(tmp_path), "--formulation", "explicit-dfj", "--json")
    assert (result.exit_code, result.json["status"]) == (2, "invalid")


def test_an_unexpected_error_is_exit_1_without_a_traceback(cvrp, two_depots, monkeypatch):
    monkeypatch.setattr("cvrp_flows.solve.depots.solve", lambda *_, **__: 1 / 0)
    result = cvrp("solve", two_depots, "--json")
    assert (result.exit_code, result.json["status"]) == (1, "failed")
    assert "ZeroDivisionError" in result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.parametrize("sample", ["city-day", "eleven-nodes"])
def test_init_writes_a_valid_input(cvrp, tmp_path, sample):
    assert cvrp("init", tmp_path / "day", "--sample", sample).exit_code == 0
    result = cvrp("validate", tmp_path / "day", "--json")
    assert (result.exit_code, result.json["status"]) == (0, "valid")


def test_init_never_overwrites(cvrp, tmp_path):
    write_files(tmp_path, vehicles="mine")
    assert cvrp("init", tmp_path).exit_code == 2
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_help_groups_the_options_by_purpose_with_the_everyday_ones_first(cvrp):
    page = cvrp("plan", "--help").stdout
    marks = ["--out", "Everyday options:", "--time-limit", "Planning a day again:", "--lock", "How to solve:", "--seed"]
    assert sorted(marks, key=page.index) == marks
    assert "How to solve:" not in cvrp("check", "--help").stdout


def test_a_sample_has_a_heading_for_every_rule(cvrp, tmp_path):
    cvrp("init", tmp_path)
    header, first, *_ = (tmp_path / "vehicles.csv").read_text().splitlines()
    assert {"fixed_cost", "shift_end", "max_stops"} < set(header.split(","))
    assert first.rstrip(",") == "van,900,9"
