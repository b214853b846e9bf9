"""What other programs' readers see of a run that is writing, or was killed at it."""

import datetime
import os
import tempfile
from pathlib import Path

import duckdb
import polars
import pytest
from cvrp_flows.publish import sweep_drafts

from ..inputs import DATE, publish_small

NEXT_DAY = DATE + datetime.timedelta(days=1)


def rows_seen(routes):
    with duckdb.connect() as database:
        [(count,)] = database.execute("SELECT count(*) FROM read_parquet(?)", [f"{routes}/*/*"]).fetchall()
    assert polars.read_parquet(routes).height == count
    return count


@pytest.mark.parametrize(("date", "counts"), [(DATE, {7}), (NEXT_DAY, {7, 14})])
def test_readers_see_whole_days_at_every_step_of_publishing(tmp_path, monkeypatch, date, counts):
    publish_small(tmp_path, "old")
    seen = set()

    def look(descriptor):
        seen.add(rows_seen(tmp_path / "routes"))
        assert all(os.listdir(day) == ["routes.parquet"] for day in (tmp_path / "routes").iterdir())  # noqa: PTH208
        assert not list(tmp_path.glob("runs/.*"))

    monkeypatch.setattr(os, "fsync", look)
    publish_small(tmp_path, "new", date)
    assert seen == counts


def test_drafts_are_swept_wherever_they_lie_and_no_empty_day_stays(tmp_path):
    file = Path(publish_small(tmp_path, "first").routes_file)
    for folder in (file.parent, file.parent.with_name(f"plan_date={NEXT_DAY}"), tmp_path / ".drafts"):
        folder.mkdir(exist_ok=True)
        (folder / f".{'a' * 32}.tmp").write_bytes(file.read_bytes())
    sweep_drafts(tmp_path)
    assert not list(tmp_path.rglob("*.tmp"))
    assert list((tmp_path / "routes").iterdir()) == [file.parent]
    assert rows_seen(tmp_path / "routes") == 7


@pytest.mark.parametrize("linked", ["routes", "runs"])
def test_a_folder_may_be_on_another_file_system(tmp_path, linked):
    memory = Path("/dev/shm")
    if not memory.is_dir() or memory.stat().st_dev == tmp_path.stat().st_dev:
        pytest.skip("/dev/shm is no second file system here.")
    with tempfile.TemporaryDirectory(dir=memory) as elsewhere:
        (tmp_path / linked).symlink_to(elsewhere)
        publish_small(tmp_path, "old")
        new = publish_small(tmp_path, "new")
        assert polars.read_parquet(tmp_path / "routes")["run_id"].to_list() == [new.run_id] * 7
        assert not [*tmp_path.rglob("*.tmp"), *Path(elsewhere).rglob("*.tmp")]
