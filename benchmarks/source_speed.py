"""The same orders from a CSV file and from PostgreSQL, in turns: python -m benchmarks.source_speed [ROWS]

It starts a PostgreSQL of its own on loopback, as the tests do, and counts the server's processor time too.
"""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

import psutil
from cvrp_flows.read import read_input
from cvrp_flows.settings.options import Settings
from cvrp_flows.validate import validate_input

from benchmarks.reading_speed import write_input
from tests.servers import Database, postgres_server

TURNS = 5
SETTINGS = Settings(date="2026-12-22")


def move_orders(folder: Path, database: Database) -> None:
    database.run("create table lines (id text, customer_id text, date date, demand numeric(9, 2))")
    with database.connect() as connection, connection.cursor().copy("copy lines from stdin csv header") as copy:
        copy.write((folder / "orders.csv").read_bytes())
    (folder / "orders.csv").unlink()
    query = "select * from lines where date = :date"
    (folder / "plan.toml").write_text(f'[sources.orders]\nurl = "{database.url}"\nquery = "{query}"\n')


def server_seconds() -> float:
    """Of the server's processes that have ended, which each connection's does."""
    time.sleep(0.2)
    spent = [server.cpu_times() for server in psutil.Process(os.getpid()).children()]
    return sum(each.children_user + each.children_system for each in spent)


def measure(folder: Path, rows: int) -> tuple[float, float, float]:
    """Wall-clock seconds, our processor seconds, and the server's."""
    server, wall, processor = server_seconds(), time.perf_counter(), time.process_time()
    raw = read_input(folder, SETTINGS)
    validate_input(raw, SETTINGS)
    assert len(raw.tables["orders"]) == rows
    return time.perf_counter() - wall, time.process_time() - processor, server_seconds() - server


if __name__ == "__main__":
    rows = int(sys.argv[1]) if sys.argv[1:] else 100_000
    with tempfile.TemporaryDirectory() as csv, tempfile.TemporaryDirectory() as sql, postgres_server() as port:
        folders = {"CSV": write_input(Path(csv), rows, "csv"), "PostgreSQL": write_input(Path(sql), rows, "csv")}
        move_orders(Path(sql), Database(port, "postgres"))
        _imports, *turns = [[measure(folder, rows) for folder in folders.values()] for _ in range(1 + TURNS)]
    for name, times in zip(folders, zip(*turns, strict=True), strict=True):
        medians = map(statistics.median, zip(*times, strict=True))
        print("{:11}{:6.2f} s, processor {:5.2f} s, server {:5.2f} s".format(name, *medians))
