import datetime
import shutil
from pathlib import Path

from cvrp_flows.publish import Run, plan_before, prune_runs, sweep_drafts
from cvrp_flows.publish.stored import plan_in_force
from cvrp_flows.records.outcome import PlanFigures

from ..inputs import DATE, publish_small

DAY = datetime.timedelta(days=1)


def test_a_plan_reads_back_as_it_was_reported(tmp_path):
    outcome = publish_small(tmp_path, "first")
    assert plan_in_force(tmp_path, DATE).outcome() == outcome


def test_the_plan_before_survives_damage(tmp_path):
    early, late = publish_small(tmp_path, "early", DATE - DAY), publish_small(tmp_path, "late")
    assert plan_before(tmp_path, DATE - 2 * DAY) is None
    assert plan_before(tmp_path, DATE + DAY) == PlanFigures(DATE, late.run_id, 134, 27, 2, 3)
    Path(late.run_folder, "summary.parquet").write_text("torn")
    assert plan_before(tmp_path, DATE) == PlanFigures(DATE, late.run_id, None, 27, 2, 3)
    assert plan_in_force(tmp_path, DATE).outcome() is None
    Path(late.routes_file).write_text("torn")
    shutil.rmtree(early.run_folder)
    assert plan_before(tmp_path, DATE) == PlanFigures(DATE - DAY, early.run_id, None, 27, 2, 3)


def test_pruning_takes_only_old_runs_that_are_not_in_force(tmp_path):
    replaced, in_force = publish_small(tmp_path, "0000000a"), publish_small(tmp_path, "0000000b")
    (tmp_path / "runs/notes").mkdir()
    later = Run(tmp_path, tmp_path, "later", datetime.datetime.now(datetime.UTC) + 10 * DAY)

    def left_after(keep_days):
        warnings = prune_runs(later, keep_days)
        return {folder.name for folder in (tmp_path / "runs").iterdir()}, len(warnings)

    everything = {replaced.run_id, in_force.run_id, "notes"}
    assert left_after(11) == (everything, 0)
    whole = Path(in_force.routes_file).read_bytes()
    Path(in_force.routes_file).write_text("torn")
    assert left_after(9) == (everything, 1)
    Path(in_force.routes_file).write_bytes(whole)
    assert left_after(9) == ({in_force.run_id, "notes"}, 0)


def test_sweeping_takes_only_our_drafts(tmp_path):
    day = Path(publish_small(tmp_path, "first").routes_file).parent
    (tmp_path / "runs" / f".{'a' * 32}.tmp" / "input").mkdir(parents=True)
    (day / f".{'b' * 32}.tmp").touch()
    (day / ".theirs.tmp").touch()
    sweep_drafts(tmp_path)
    assert [path.name for path in tmp_path.rglob(".*.tmp")] == [".theirs.tmp"]
