"""A database as a target. A day's rows in all four tables are replaced in one transaction."""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import sqlalchemy as sql
from sqlalchemy.schema import CreateColumn

from ..faults import SetupError
from ..publish.stored import run_in_force
from ..remote import Address, RefusedError, database
from .tables import RUNS, TABLES, is_ours, rows_for
from .target import Held, Parcel, Result

PATIENCE_SECONDS = 60.0
ADVISORY_LOCK = int.from_bytes(b"cvrp")


@dataclass(frozen=True)
class DatabaseTarget:
    address: Address
    out: Path

    def catch_up(self, days: list[datetime.date]) -> Iterator[tuple[datetime.date, Result | RefusedError]]:
        self._complete_tables()
        with self._our_turn() as connection:
            held = _runs_by_day(connection)
        for day in days:
            if day not in held or held[day] != run_in_force(self.out, day):
                try:
                    yield day, self._deliver(day)
                except RefusedError as error:  # As by a user's constraint, which other days may meet.
                    yield day, error

    def _deliver(self, day: datetime.date) -> Result:
        with self._our_turn() as connection:
            row = connection.execute(
                sql.select(RUNS.c.run_id, RUNS.c.input_read_at).where(RUNS.c.plan_date == day)
            ).first()
            held = Held(*row) if row else None
            if not (parcel := Parcel.of(self.out, day)):
                return Result.DAMAGED
            if held and held.run_id == parcel.run_folder.name:
                return Result.SAME
            if parcel.is_older_than(held):
                return Result.NEWER
            for table in reversed(TABLES):
                connection.execute(table.delete().where(table.c.plan_date == day))
            for table in TABLES:
                if rows := rows_for(table, parcel.tables[table.name], day):
                    connection.execute(table.insert(), rows)
        return Result.DELIVERED

    def _complete_tables(self) -> None:
        """It asks first, so that a login that may not change tables can use complete ones."""
        lack = None
        try:
            with self._our_turn() as connection:
                for table in TABLES:
                    if (present := _columns_of(connection, table)) is None:
                        lack = f"The table {table.name}"
                        table.create(connection)
                        self._owe_our_days(connection)
                    elif not is_ours(present):
                        raise SetupError(
                            f"{self.address} has a table {table.name} without plan_date or run_id, which is not the "
                            "planner's. Rename it, or publish to another schema."
                        )
                    else:
                        for column in (each for each in table.columns if each.name not in present):
                            lack = f"The column {column.name} of {table.name}"
                            definition = CreateColumn(column).compile(connection)
                            connection.exec_driver_sql(f"ALTER TABLE {table.name} ADD {definition}")
        except RefusedError as error:
            if not lack:
                raise
            remedy = "Give this login the right to add it, or run once with a login that has that right."
            raise SetupError(f"{error} {lack} is missing. {remedy}") from None

    def _owe_our_days(self, connection: sql.Connection) -> None:
        """No day is whole that lacks a table. Those that we can deliver again lose their run, and so are owed."""
        for day, run_id in _runs_by_day(connection).items():
            if (parcel := Parcel.of(self.out, day)) and parcel.run_folder.name == run_id:
                connection.execute(RUNS.delete().where(RUNS.c.plan_date == day))

    @contextmanager
    def _our_turn(self) -> Iterator[sql.Connection]:
        """A transaction that no other delivery overlaps, and that readers need not wait for. SQLite has one writer."""
        with database(self.address, seconds=PATIENCE_SECONDS) as engine, engine.connect() as connection:
            is_postgres = engine.dialect.name == "postgresql"
            if engine.dialect.name != "sqlite":
                # Under a stricter default, PostgreSQL would go on showing the state from before the wait for the lock.
                connection.execution_options(isolation_level="READ COMMITTED" if is_postgres else "SERIALIZABLE")
            with connection.begin():
                if is_postgres:
                    # A machine that vanishes in mid-delivery must not keep the lock.
                    idle_ms = round(PATIENCE_SECONDS * 1000)
                    connection.exec_driver_sql(f"SET LOCAL idle_in_transaction_session_timeout = {idle_ms}")
                    connection.execute(sql.select(sql.func.pg_advisory_xact_lock(ADVISORY_LOCK)))
                yield connection


def _runs_by_day(connection: sql.Connection) -> dict[datetime.date, str]:
    return {row.plan_date: row.run_id for row in connection.execute(sql.select(RUNS.c.plan_date, RUNS.c.run_id))}


def _columns_of(connection: sql.Connection, table: sql.Table) -> set[str] | None:
    """None where there is no such table."""
    if not sql.inspect(connection).has_table(table.name):
        return None
    everything: sql.Select[tuple[object]] = sql.select(sql.literal_column("*")).select_from(table)
    return set(map(str.lower, connection.execute(everything.where(sql.false())).keys()))
