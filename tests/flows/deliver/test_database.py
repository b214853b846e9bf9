import os
import shutil
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from cvrp_flows.deliver.database import ADVISORY_LOCK
from cvrp_flows.deliver.target import Parcel
from cvrp_flows.publish import schemas
from cvrp_flows.publish.stored import read_table, routes_file

from ...servers import USER
from ..inputs import DATE
from .conftest import EVENING, NEXT_DAY, ROWS_OF_A_DAY, as_json, deliver, delivered, publish, run_seen


def test_postgres_has_the_columns_and_values_of_the_parquet_files(postgres, out):
    folder = out / "runs" / publish(out)
    delivered(out, postgres.url)
    for table, file in zip(ROWS_OF_A_DAY, ("summary", "routes", "vehicles", "unserved"), strict=True):
        stored = [{**row, "plan_date": DATE} for row in read_table(folder / f"{file}.parquet").to_pylist()]
        with postgres.connect() as connection:
            cursor = connection.execute(f"select * from {table}")
            assert [dict(zip((each.name for each in cursor.description), row, strict=True)) for row in cursor] == stored
    assert postgres.run("select input_read_at from cvrp_runs where baseline is null") == [(EVENING,)]
    assert postgres.run("select customer_id from cvrp_routes where order_ids ? 'order-B'") == [("B",)]


def test_sqlite_can_reckon_with_the_times_and_the_lists(sqlite, out):
    publish(out)
    delivered(out, "sqlite:///plans.db")
    query = "select plan_date, time(arrival), json_extract(loads, '$[1].name') from cvrp_routes where customer_id='007'"
    assert sqlite.run(query) == [(str(DATE), "08:05:00", "volume")]


@pytest.mark.parametrize("name", ["x'; drop table cvrp_routes; --", '%s :date ? \\ "Ünï" 🚚', "a\0b"])
def test_an_id_stays_text(database, out, name):
    run_id, kept = publish(out, name=name), name.replace("\0", "\N{REPLACEMENT CHARACTER}")
    delivered(out, database.url)
    [(stored, orders)] = database.run("select customer_id, order_ids from cvrp_routes where demand = 0.1")
    assert (stored, as_json(orders), run_seen(database)) == (kept, [kept], run_id)


def test_an_empty_day_has_its_run_and_no_other_rows(database, out):
    publish(out)
    delivered(out, database.url)
    run_id = publish(out, 1, empty=True)
    assert (delivered(out, database.url), delivered(out, database.url)) == ([DATE], [])
    assert [database.run(f"select run_id from {table}") for table in ROWS_OF_A_DAY] == [[(run_id,)], [], [], []]


def test_the_users_additions_stay_and_missing_columns_are_added(database, out):
    publish(out)
    publish(out, date=NEXT_DAY)
    delivered(out, database.url)
    for statement in (
        "alter table cvrp_routes drop column pickups",
        "alter table cvrp_routes add column note text default 'new'",
        "update cvrp_routes set note = 'mine'",
        "create index own on cvrp_routes (note)",
        "create view notes as select distinct plan_date, note from cvrp_routes",
    ):
        database.run(statement)
    run_id = publish(out, 1)
    assert (delivered(out, database.url), run_seen(database)) == ([DATE], run_id)
    assert database.run("select note from notes order by plan_date") == [("new",), ("mine",)]
    assert database.run("select count(pickups) from cvrp_routes") == [(7,)]
    database.run("drop index own")


def test_a_dropped_table_is_filled_again(database, out):
    run_id = publish(out)
    publish(out, date=NEXT_DAY)
    delivered(out, database.url)
    database.run("drop table cvrp_routes")
    routes_file(out, NEXT_DAY).unlink()
    assert (delivered(out, database.url), run_seen(database)) == ([DATE], run_id)
    assert database.run("select count(*) from cvrp_runs") == [(2,)]


def test_a_strangers_table_of_the_same_name_is_left_alone(database, out):
    publish(out)
    database.run("create table cvrp_vehicles (plate text)")
    assert "which is not the planner's" in deliver(out, database.url).undelivered[0]
    database.run("insert into cvrp_vehicles values ('M-1')")
    assert database.run("select * from cvrp_vehicles") == [("M-1",)]


def test_a_plan_of_format_1_is_delivered_with_todays_columns(sqlite, out):
    shutil.copytree(Path(__file__).parents[1] / "publish" / "format-1", out)
    assert "trip" not in read_table(routes_file(out, DATE)).column_names
    assert delivered(out, sqlite.url) == [DATE]
    assert sqlite.run("select distinct trip from cvrp_routes") == [(1,)]
    assert len(sqlite.run("select * from cvrp_runs")[0]) == len(schemas.SUMMARY)


def test_a_login_needs_no_right_to_tables_once_they_are_there(postgres, out):
    publish(out)
    postgres.run(f"create role {postgres.name} login password 'humble'")
    humble = postgres.url_without_password.replace(f"{USER}@", f"{postgres.name}:humble@")
    [error] = deliver(out, humble).undelivered
    assert "permission denied" in error and "The table cvrp_runs is missing. Give this login the right" in error
    delivered(out, postgres.url)
    postgres.run(f"grant select, insert, delete on all tables in schema public to {postgres.name}")
    run_id = publish(out, 1)
    assert (delivered(out, humble), run_seen(postgres)) == ([DATE], run_id)


def test_the_url_may_name_a_schema(postgres, out):
    publish(out)
    delivered(out, postgres.url)
    postgres.run("create schema north")
    assert delivered(out, f"{postgres.url}?options=-csearch_path=north") == [DATE]
    assert postgres.run("select count(*) from north.cvrp_routes") == [(7,)]


def test_a_refused_day_stays_as_it_was_and_holds_up_no_other(postgres, out):
    old = publish(out)
    delivered(out, postgres.url)
    postgres.run("alter table cvrp_routes add constraint known check (customer_id <> 'stranger')")
    publish(out, 1, name="stranger")
    publish(out, date=NEXT_DAY)
    [delivery] = deliver(out, postgres.url).deliveries
    assert (delivery.delivered, run_seen(postgres)) == ([NEXT_DAY], old)
    assert delivery.error.endswith(f'constraint "known". It lacks the plan in force for {DATE}.')


def test_machines_that_deliver_at_once_leave_the_newest_plan(database, tmp_path):
    runs = {tmp_path / str(minute): publish(tmp_path / str(minute), minute) for minute in (3, 2, 1, 0)}
    with ThreadPoolExecutor(len(runs)) as pool:
        list(pool.map(lambda out: delivered(out, database.url), runs))
    assert run_seen(database) == runs[tmp_path / "3"]


def test_a_run_that_waited_delivers_what_is_in_force_by_then(postgres, out):
    publish(out)
    postgres.run(f"alter database {postgres.name} set default_transaction_isolation = 'repeatable read'")
    with ThreadPoolExecutor(2) as pool, postgres.connect() as other:
        with other.transaction():
            other.execute("select pg_advisory_xact_lock(%s)", [ADVISORY_LOCK])
            waiting = [pool.submit(delivered, out, postgres.url) for _ in range(2)]
            query = "select 1 from pg_stat_activity where wait_event = 'advisory' and datname = current_database()"
            while len(postgres.run(query)) < 2:
                assert not any(each.done() for each in waiting)
                time.sleep(0.02)
            newer = publish(out, 1)
        assert sorted(each.result() for each in waiting) == [[], [DATE]]
    assert run_seen(postgres) == newer


def test_a_server_that_freezes_in_mid_delivery_is_given_up(postgres, out, monkeypatch):
    old = publish(out)
    delivered(out, postgres.url)
    new, frozen, pack = publish(out, 1), [], Parcel.of

    def freeze(*given):
        query = "select pid from pg_stat_activity where state = 'idle in transaction' and datname = current_database()"
        [(pid,)] = postgres.run(query)
        frozen.append(pid)
        os.kill(pid, signal.SIGSTOP)
        return pack(*given)

    with monkeypatch.context() as patch:
        patch.setattr("cvrp_flows.deliver.database.PATIENCE_SECONDS", 2)
        patch.setattr("cvrp_flows.deliver.rounds.RETRY_SECONDS", ())
        patch.setattr(Parcel, "of", freeze)
        try:
            assert "has not finished within 2 seconds" in deliver(out, postgres.url).undelivered[0]
            assert run_seen(postgres) == old
        finally:
            for pid in frozen:
                os.kill(pid, signal.SIGCONT)
    assert (delivered(out, postgres.url), run_seen(postgres)) == ([DATE], new)
