import datetime
import json
import sqlite3
import uuid
from contextlib import closing
from dataclasses import replace

import pytest
from cvrp_flows.audit.checking import check_day
from cvrp_flows.deliver import deliver_plans
from cvrp_flows.publish import Run, publish_plan
from cvrp_flows.publish.documents import Documents
from cvrp_flows.publish.stored import read_table
from cvrp_flows.records.outcome import Outcome
from cvrp_flows.settings.options import Settings

from ..inputs import DATE, SMALL_PLAN, small_day

NEXT_DAY = DATE + datetime.timedelta(days=1)
EVENING = datetime.datetime(2026, 12, 21, 22, tzinfo=datetime.UTC)
ROWS_OF_A_DAY = {"cvrp_runs": 1, "cvrp_routes": 7, "cvrp_vehicles": 2, "cvrp_unserved": 1}


@pytest.fixture(autouse=True)
def no_waits(monkeypatch):
    monkeypatch.setattr("cvrp_flows.deliver.rounds.RETRY_SECONDS", (0,))


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def publish(out, minute=0, date=DATE, name="007", empty=False):
    """Puts the small plan in force, from an input that was read at that minute. Returns its run's id."""
    day, moment = small_day(date), EVENING + datetime.timedelta(minutes=minute)
    [depot] = day.depots
    hub, first, *others = depot.places
    day = replace(day, depots=(replace(depot, places=(hub, replace(first, id=name, order_ids=(name,)), *others)),))
    plan = check_day(replace(day, depots=()), []) if empty else check_day(day, [SMALL_PLAN])
    run = Run(out, out, uuid.uuid4().hex, started_at=EVENING, input_read_at=moment)
    with pytest.MonkeyPatch.context() as patch:  # The documents take most of the time, and are of no concern here.
        patch.setattr(Documents, "add_exports", lambda self, *given: self.files.update({"gpx/1.gpx": b"<gpx/>"}))
        patch.setattr(Documents, "add_report", lambda self, *given: self.files.update({"report.html": b"<p>"}))
        return publish_plan(run, plan, None, Settings(force=True)).run_id


def deliver(out, *urls):
    return deliver_plans(Outcome(status="feasible", date=DATE), out, urls, out.parent)


def delivered(out, url):
    [delivery] = deliver(out, url).deliveries
    assert delivery.error is None
    return delivery.delivered


class Sqlite:
    def __init__(self, file):
        self.file, self.url = file, f"sqlite:///{file}"

    def run(self, statement):
        with closing(sqlite3.connect(self.file, isolation_level=None)) as connection:
            return connection.execute(statement).fetchall()


def as_json(value):
    return json.loads(value) if isinstance(value, str) else value


def run_seen(target, date=DATE):
    """The run whose plan a reader finds for the day. It fails unless that plan is whole."""
    if hasattr(target, "files"):
        run_id = read_table(target.files.cat_file(f"{target.name}/routes/plan_date={date}/routes.parquet"))["run_id"][0]
        assert len(target.files.find(f"{target.name}/runs/{run_id}")) == 8
        return str(run_id)
    parts = (f"select '{table}', run_id from {table} where plan_date = '{date}'" for table in ROWS_OF_A_DAY)
    rows = target.run(" union all ".join(parts))
    assert sorted(rows) == sorted((table, rows[0][1]) for table, count in ROWS_OF_A_DAY.items() for _ in range(count))
    return rows[0][1]


@pytest.fixture
def sqlite(tmp_path):
    return Sqlite(tmp_path / "plans.db")


@pytest.fixture(params=["postgres", "sqlite"])
def database(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(params=["postgres", "sqlite", "bucket"])
def target(request):
    return request.getfixturevalue(request.param)
