"""Seconds to read and validate invented orders, after imports: python benchmarks/reading_speed.py [ROWS ...]"""

import random
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from cvrp_flows.read import read_input
from cvrp_flows.settings.options import Settings
from cvrp_flows.validate import validate_input

CUSTOMERS = 5000
WRITERS = {"csv": pd.DataFrame.to_csv, "parquet": pd.DataFrame.to_parquet, "xlsx": pd.DataFrame.to_excel}


def write_input(folder: Path, rows: int, form: str) -> Path:
    draw = random.Random(0)
    places = [f"C{n},{draw.uniform(1, 99):.4f},{draw.uniform(1, 99):.4f}\n" for n in range(CUSTOMERS)]
    (folder / "customers.csv").write_text("id,x,y\n" + "".join(places))
    (folder / "depots.csv").write_text("id,x,y\nhub,50,50\n")
    (folder / "vehicles.csv").write_text("id,capacity,count\nvan,5000,500\n")
    orders = [
        (f"O{n}", f"C{draw.randrange(CUSTOMERS)}", "2026-12-22", draw.randint(1, 9999) / 100) for n in range(rows)
    ]
    frame = pd.DataFrame(orders, columns=["id", "customer_id", "date", "demand"])
    WRITERS[form](frame, folder / f"orders.{form}", index=False)
    return folder


def write_one_sheet(folder: Path, rows: int) -> Path:
    draw = random.Random(0)
    places = [f"C{n},{draw.uniform(45, 46):.4f},{draw.uniform(4, 5):.4f}" for n in range(CUSTOMERS)]
    lines = (f"O{n},{draw.choice(places)},2026-12-22,{draw.randint(1, 9999) / 100},8:00-12:00\n" for n in range(rows))
    header = "Order No,Customer,Latitude,Longitude,Ship Date,Weight (kg),Time window\n,Depot,45.5,4.5,,,\n"
    (sheet := folder / "deliveries.csv").write_text(header + "".join(lines))
    return sheet


def measure(rows: int, form: str) -> tuple[float, float]:
    """Wall-clock and processor seconds."""
    with tempfile.TemporaryDirectory() as folder:
        if form == "sheet":
            path, settings = write_one_sheet(Path(folder), rows), Settings(capacity="5000")
        else:
            path, settings = write_input(Path(folder), rows, form), Settings()
        wall, processor = time.perf_counter(), time.process_time()
        validate_input(read_input(path, settings), settings)
        return time.perf_counter() - wall, time.process_time() - processor


if __name__ == "__main__":
    for form in (*WRITERS, "sheet"):
        measure(10, form)  # pays for the imports
        for rows in map(int, sys.argv[1:] or (50_000, 100_000, 200_000)):
            print("{:8}{:>9,} rows {:6.2f} s, processor {:6.2f} s".format(form, rows, *measure(rows, form)), flush=True)
