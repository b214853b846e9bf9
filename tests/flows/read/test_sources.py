"""Tables from a real PostgreSQL, SQLite and a real S3-compatible server."""

import datetime
import json
import socket
import sqlite3
import sys
import traceback
from contextlib import closing

import pandas as pd
import pytest
from cvrp_flows.faults import InvalidInputError, ServiceError, SetupError
from cvrp_flows.read import read_input
from cvrp_flows.read.snapshot import input_digest, take_snapshot
from cvrp_flows.read.sources import queries
from cvrp_flows.records.occasion import Occasion
from cvrp_flows.settings.options import Settings
from cvrp_flows.settings.overrides import PlanOptions
from cvrp_flows.validate import validate_input

from ...servers import HOST, KEY, PASSWORD, SECRET, free_port
from ..inputs import DATE, write_files
from ..sources import LINES, NASTY, ORDERS, write_sources

EVENING_BEFORE = Occasion.of("manual", datetime.datetime(2026, 12, 21, 20, tzinfo=datetime.UTC), "Europe/Berlin")


def read(folder):
    return read_input(folder, Settings(depot="0,0", capacity="100"), EVENING_BEFORE)


def refusal(folder, kind=InvalidInputError):
    with pytest.raises(kind) as caught:
        validate_input(read(folder), Settings())
    assert type(caught.value) is kind
    told = "".join(traceback.format_exception(caught.value))
    assert not any(secret in told for secret in (PASSWORD, KEY, SECRET, "hush"))
    return str(caught.value)


@pytest.fixture(params=["postgres", "sqlite"])
def erp(request, tmp_path):
    """The URL of a database with the table lines, and a way to run a statement in it."""
    if request.param == "postgres":
        database = request.getfixturevalue("postgres")
        url, run = database.url, database.run
    else:
        url = "sqlite:///orders.db"

        def run(statement):
            with closing(sqlite3.connect(tmp_path / "orders.db", isolation_level=None)) as connection:
                return connection.execute(statement).fetchall()

    for statement in LINES:
        run(statement)
    return url, run


def test_a_plan_toml_alone_is_an_input_for_the_planned_day(erp, tmp_path):
    raw = read(write_sources(tmp_path, orders=(erp[0], ORDERS)))
    valid = validate_input(raw, Settings())
    assert valid.date == DATE
    assert raw.tables["orders"].values("customer_id") == ["B", NASTY]
    assert raw.tables["orders"].values("demand") == [1.25, 2]
    assert not valid.warnings


def test_date_is_the_planned_day_whatever_dates_the_rows_have(erp, tmp_path):
    query = "select client as customer_id, x, y, kg as demand, due as date from lines where due > :date"
    assert validate_input(read(write_sources(tmp_path, orders=(erp[0], query))), Settings()).date == DATE


def test_colons_and_percent_signs_in_text_and_comments_stay(erp, tmp_path):
    query = """select 'a :date; 5% \\: it''s :x' as customer_id, x, y, kg as demand, '08:30' as "window_start"
        from lines -- not :this; nor that
        where client like 'B%' and due = :date /* or :that */;"""
    orders = read(write_sources(tmp_path, orders=(erp[0], query))).tables["orders"]
    assert (orders.values("customer_id"), orders.values("window_start")) == (["a :date; 5% \\: it's :x"], [510])


def test_only_other_rows_are_a_change_and_their_order_is_not(erp, tmp_path):
    def taken(order):
        write_sources(tmp_path, orders=(erp[0], f"{ORDERS} order by client {order}"))
        return take_snapshot(tmp_path, tmp_path / "out", PlanOptions(date=DATE))

    up, down = taken("asc"), taken("desc")
    assert up.raw.tables["orders"].columns == down.raw.tables["orders"].columns
    erp[1]("update lines set kg = 9 where client = 'C'")
    assert up.digest == down.digest == up.digest_now(tmp_path, tmp_path / "out")
    erp[1]("update lines set kg = 9 where client = 'B'")
    assert up.digest != up.digest_now(tmp_path, tmp_path / "out") == taken("asc").digest


def test_an_input_without_sources_has_the_digest_of_its_files(two_depots):
    out = two_depots / "out"
    assert take_snapshot(two_depots, out, PlanOptions()).digest == input_digest(two_depots, out)


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("select nothing_such from lines", "nothing_such"),
        ("delete from lines", "has a query that writes"),
        ("select 1; commit; delete from lines", "several statements"),
        ("with a as (select 1) delete from lines returning client", "may only read"),
        ("select * from lines where due = :day", "The only parameter is :date"),
        (None, "has no query"),
    ],
)
def test_a_wrong_query_is_invalid_input_and_writes_nothing(erp, tmp_path, query, said):
    message = refusal(write_sources(tmp_path, orders=(erp[0], query)))
    assert message.startswith("plan.toml: [sources.orders] ") and said in message
    assert erp[1]("select count(*) from lines") == [(3,)]


def test_a_function_cannot_write_either(postgres, tmp_path):
    postgres.run("create sequence numbers")
    assert "read-only" in refusal(write_sources(tmp_path, orders=(postgres.url, "select nextval('numbers') as id")))


def test_a_fault_names_the_order(erp, tmp_path):
    erp[1]("update lines set kg = -1 where client = 'B'")
    query = ORDERS.replace("select", "select no as order_id,")
    assert "sources.orders row 2 (B, order 72): demand" in refusal(write_sources(tmp_path, orders=(erp[0], query)))


def test_a_runaway_result_stops_at_the_limit(erp, tmp_path, monkeypatch):
    monkeypatch.setattr("cvrp_flows.read.files.limits.MAX_ROWS", 3000)
    endless = "with recursive n(id) as (select 1 union all select id + 1 from n) select id from n"
    assert "over the limit of 3,000" in refusal(write_sources(tmp_path, orders=(erp[0], endless)))


def test_a_query_that_never_ends_is_given_up(erp, tmp_path, monkeypatch):
    monkeypatch.setattr("cvrp_flows.remote.databases.PATIENCE_SECONDS", 0.3)
    endless = "with recursive n(id) as (select 1 union all select id + 1 from n) select max(id) from n"
    assert "does not answer" in refusal(write_sources(tmp_path, orders=(erp[0], endless)), ServiceError)


def test_typed_values_mean_what_they_do_in_the_database(postgres, tmp_path):
    query = """select 1001::numeric(9, 3) as id, 1.250::numeric(9, 3) as x, 0::numeric(12, 8) as y, 0.1::real as demand,
        '2026-12-22 07:30Z'::timestamptz as window_start, '24:00'::time as window_end,
        interval '90 seconds' as service_minutes, array['cold', 'lift'] as requires, null::int as priority,
        '\\xff00'::bytea as shape, :date::text as name, $$:x;$$ as remark"""
    vehicles = "select '00000000-0000-0000-0000-00000000000a'::uuid as id, 5 as capacity, false as returns"
    write_sources(tmp_path, customers=(postgres.url, query), vehicles=(postgres.url, vehicles))
    raw = read_input(tmp_path, Settings(depot="0,0"), EVENING_BEFORE)
    assert not raw.faults
    assert {name: cells[0] for name, cells in raw.tables["customers"].columns.items()} == {
        **{"id": "1001", "x": 1.25, "y": 0, "window_start": 510, "window_end": 1440},
        **{"service_minutes": 1.5, "requires": ("cold", "lift"), "priority": None, "name": "2026-12-22"},
    }
    assert raw.tables["vehicles"].values("id") == ["00000000-0000-0000-0000-00000000000a"]
    assert raw.tables["orders"].values("demand") == [0.1]
    assert raw.tables["vehicles"].values("returns") == [False]


def test_the_tables_of_one_database_are_of_one_moment(erp, tmp_path, monkeypatch):
    (url, run), grid = erp, queries._grid
    if url.startswith("sqlite"):
        run("pragma journal_mode = wal")
    monkeypatch.setattr(queries, "_grid", lambda *given: (grid(*given), run("delete from lines"))[0])
    customers, orders = "select client as id, x, y from lines", "select client as customer_id, kg as demand from lines"
    raw = read(write_sources(tmp_path, customers=(url, customers), orders=(url, orders)))
    assert (len(raw.tables["customers"]), len(raw.tables["orders"]), run("select * from lines")) == (3, 3, [])


def test_files_stand_beside_sources_but_not_for_the_same_table(erp, tmp_path):
    write_files(write_sources(tmp_path, orders=(erp[0], ORDERS)), depots="id,x,y\nhub,0,0\n", notes="id,x,y\nq,1,1\n")
    raw = read_input(tmp_path, Settings(capacity="9", date=DATE))
    assert (raw.faults, raw.tables["depots"].values("id"), len(raw.tables["orders"])) == ((), ["hub"], 2)
    write_files(tmp_path, orders="id,x,y,demand\nq,1,1,1\n")
    assert "[sources.orders] gives the orders, and orders.csv holds them too" in refusal(tmp_path)


def test_a_missing_sqlite_file_is_not_created(tmp_path):
    assert f"{tmp_path / 'no.db'}, which is not" in refusal(write_sources(tmp_path, orders=("sqlite:///no.db", ORDERS)))
    assert [file.name for file in tmp_path.iterdir()] == ["plan.toml"]


def test_only_a_server_that_is_down_is_worth_another_try(postgres, tmp_path, monkeypatch):
    def message(url, kind):
        return refusal(write_sources(tmp_path, orders=(url, "select 1")), kind)

    assert "password authentication failed" in message(postgres.url.replace(PASSWORD, "hush@/"), SetupError)
    assert "no password" in message(postgres.url_without_password, SetupError)
    assert "does not exist" in message(f"{postgres.url}x", SetupError)
    assert "refused" in message(f"postgresql://me:hush@{HOST}:{free_port()}/erp", ServiceError)
    monkeypatch.setattr("cvrp_flows.remote.databases.CONNECT_SECONDS", 2)
    with socket.create_server((HOST, 0)) as mute:
        assert "timeout" in message(f"postgresql://me:hush@{HOST}:{mute.getsockname()[1]}/erp", ServiceError)


def test_a_missing_driver_is_named_with_its_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    write_sources(tmp_path, orders=(f"postgresql://me:hush@{HOST}:{free_port()}/erp", ORDERS))
    assert "pip install '.[postgres]'" in refusal(tmp_path, SetupError)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('sources = "postgresql://me:hush@db/erp"', "sources is not a section"),
        ('[sources]\norders = "postgresql://me:hush@db/erp"', "takes only poll_seconds"),
        ("[sources]\npoll_seconds = 0", "1 or more"),
        ('[sources.order]\nurl = "sqlite:///a"', "Did you mean orders?"),
        ('[sources.orders]\nurl = "me:hush@db"', "has no URL"),
        ('[sources.orders]\nurl = "sqlite:///a"\npassword = "hush"', "Put it into a variable"),
    ],
)
def test_a_wrong_section_is_explained_and_not_quoted(tmp_path, text, said):
    (tmp_path / "plan.toml").write_text(text)
    assert said in refusal(tmp_path)


def test_files_in_a_store_are_read_as_files_are(bucket, tmp_path, monkeypatch):
    frame = pd.DataFrame({"id": [NASTY], "x": [3], "y": [4], "demand": [2]})
    bucket.files.pipe(f"{bucket.name}/day.parquet", frame.to_parquet())
    bucket.files.pipe(f"{bucket.name}/day.csv", b"id;x;y\nhub;0,5;0\n")
    write_sources(tmp_path, customers=(f"{bucket.url}/day.parquet", None), depots=(f"{bucket.url}/day.csv", None))
    raw = read_input(tmp_path, Settings(capacity="9"))
    assert (raw.tables["customers"].values("id"), raw.tables["depots"].values("x")) == ([NASTY], [0.5])
    bucket.files.pipe(f"{bucket.name}/day.csv", b"id;x;y\nhub;0,6;0\n")
    assert read_input(tmp_path, Settings(capacity="9")).sources_digest != raw.sources_digest
    monkeypatch.setattr("cvrp_flows.read.files.limits.MAX_MEGABYTES", 0)
    assert "over the limit" in refusal(tmp_path)


def test_a_store_that_fails_says_how(bucket, tmp_path):
    def message(url, kind):
        return refusal(write_sources(tmp_path, orders=(url, None)), kind)

    assert "is not there" in message(f"s3://{KEY}:{SECRET}@{bucket.name}/no.csv", InvalidInputError)
    assert "cannot be opened" in message(f"s3://{KEY}:hush@{bucket.name}/no.csv", SetupError)
    assert "does not answer" in message(f"{bucket.url}/a.csv?endpoint_url=http://{HOST}:{free_port()}", ServiceError)


def test_the_commands_without_a_flow_read_sources(postgres, tmp_path, cvrp, monkeypatch):
    for statement in LINES:
        postgres.run(statement)
    monkeypatch.setenv("ERP_PASSWORD", PASSWORD)
    write_sources(tmp_path, orders=(postgres.url.replace(PASSWORD, "${ERP_PASSWORD}"), ORDERS))
    flags = ("--date", DATE, "--json")
    assert cvrp("validate", tmp_path, *flags).json["status"] == "valid"
    solved = cvrp("solve", tmp_path, "--formulation", "mtz", "--textbook", *flags).json
    (plan := tmp_path / ".plan.json").write_text(json.dumps(solved))
    assert cvrp("check", tmp_path, plan, "--json").json["cost"] == solved["cost"] == 20
