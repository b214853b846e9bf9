"""One day in random shapes, units and spellings gives the clean cost or a refusal, and never another cost."""

import csv
import random

import openpyxl
import pytest
from cvrp_flows.read import read_input
from cvrp_flows.settings.options import Settings

from .inputs import write_tables

# Name, lat, lon, kilograms, opens, closes, service minutes. Each of the day's rules binds.
STOPS = [
    ("Inn", 45.76, 4.89, 600, 480, 510, 15),
    ("Bar", 45.77, 4.88, 500, 480, 525, 30),
    ("Deli", 45.74, 4.83, 450, 510, 570, 15),
    ("Cafe", 45.765, 4.82, 400, 480, 540, 30),
    ("Mill", 45.75, 4.87, 300, 600, 630, 15),
]
DEPOT = (45.715, 4.86)
CLEAN = {
    "customers": "id,lat,lon,demand,window_start,window_end,service_minutes\n"
    + "".join(",".join(map(str, stop)) + "\n" for stop in STOPS),
    "depots": "id,lat,lon\nhub,{},{}\n".format(*DEPOT),
    "vehicles": "id,capacity,count,cost_per_distance,max_minutes\nvan,1000,5,2,120\n",
}
MILE = 1.609344


def clock(minutes):
    return f"{minutes // 60}:{minutes % 60:02}"


def one_of(chance, spellings):
    """A header, and how an amount is written under it."""
    return chance.choice(list(spellings.items()))


def stop_columns(chance):
    """Each header with its cell for a stop. Headers that we do not know are among them."""
    time = chance.choice(
        [
            clock,
            int,
            lambda m: m // 60 * 100 + m % 60,
            lambda m: m * 60,
            lambda m: m / 60,
            lambda m: f"2027-01-05 {clock(m)}",
        ]
    )
    start, end = chance.choice(
        [("ready_time", "due_time"), ("Earliest", "Latest"), ("TW From", "TW To"), ("Von", "Bis"), ("Opens", "Closes")]
    )
    window = chance.choice(
        [
            {start: lambda stop: time(stop[4]), end: lambda stop: time(stop[5])},
            {f"{start} (h)": lambda stop: stop[4] / 60, f"{end} (h)": lambda stop: stop[5] / 60},
            {
                chance.choice(["Time Window", "Slot", "Zeitfenster"]): lambda stop: (
                    f"{clock(stop[4])} - {clock(stop[5])}"
                )
            },
        ]
    )
    header, length = one_of(
        chance,
        {
            "service_time_mins": int,
            "Service (s)": lambda m: m * 60,
            "Unload hours": lambda m: m / 60,
            "Duration": clock,
            "service_time": lambda m: m * 60,
            "Dauer": clock,
        },
    )
    return window | {header: lambda stop: length(stop[6])}


def fleet_columns(chance):
    spellings = [
        {"Vehicle": "van", "vehicle_code": "van", "Truck ID": "van"},
        {"capacity_kg": 1000, "Payload (t)": 1, "Max weight [kg]": 1000, "Nutzlast": 1000},
        {"count": 5, "No. of vehicles": 5},
        {"cost_per_km": 2, "Cost per mile": 2 * MILE},
        {"max_hours": 2, "Max duration (min)": 120, "max_time": "2:00", "Max duration": 2, "max_route_seconds": 7200},
    ]
    return dict(one_of(chance, each) for each in spellings)


def random_tables(chance):
    place = chance.choice(
        [
            {"Latitude": lambda at: at[0], "Longitude": lambda at: at[1]},
            {"GPS": lambda at: f"{at[0]}, {at[1]}"},
            {"Lon/Lat": lambda at: f"{at[1]}, {at[0]}"},
        ]
    )
    name, rules = chance.choice(["Customer", "Stop ID", "Name", "client_code"]), stop_columns(chance)
    load, amount = one_of(
        chance, {"Weight (kg)": int, "tonnes": lambda kg: kg / 1000, "demand_kg": int, "Gewicht": int}
    )

    def where(at):
        return {header: cell(at) for header, cell in place.items()}

    rows = []
    for number, stop in enumerate(STOPS):
        for part in chance.choice([[stop[3]], [100, stop[3] - 100]]):
            own = {header: cell(stop) for header, cell in rules.items()}
            rows.append(
                {"Order No": number, name: stop[0], **where(stop[1:3]), load: amount(part), **own, "Phone": "0612"}
            )
    tables, depot = {"vehicles": [fleet_columns(chance)]}, {name: "Depot", **where(DEPOT)}
    if chance.random() < 0.6:
        rows.insert(chance.randrange(len(rows)), depot)
    else:
        tables["depots"] = [{"id": "hub", **where(DEPOT)}]
    if "depots" in tables and name != "Name" and chance.random() < 0.5:
        tables["customers"] = [{name: stop[0], **where(stop[1:3])} for stop in STOPS]
        return tables | {"orders": [{key: cell for key, cell in row.items() if key not in place} for row in rows]}
    return tables | {chance.choice(["orders", "Monday"]): rows}


def save(tables, folder, chance):
    book = openpyxl.Workbook()
    for name, rows in tables.items():
        header = list(dict.fromkeys(key for row in rows for key in row))
        chance.shuffle(header)
        case = chance.choice([str, str.upper, str.lower])
        lines, sheet = (
            [list(map(case, header)), *([row.get(key) for key in header] for row in rows)],
            book.create_sheet(name),
        )
        for line in lines:
            sheet.append(line)
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file, delimiter=chance.choice(",;\t")).writerows(lines)
    book.save(folder.with_suffix(".xlsx"))
    return chance.choice([folder, folder.with_suffix(".xlsx")])


def test_the_clean_cost_or_a_refusal(cvrp, tmp_path):
    def answer(path):
        return cvrp("solve", path, "--json", "--iterations", 300, "--no-bound", "--threads", 1).json

    clean, planned = answer(write_tables(tmp_path, **CLEAN))["cost"], 0
    for seed in range(80):
        (folder := tmp_path / str(seed)).mkdir()
        chance = random.Random(seed)
        path = save(random_tables(chance), folder, chance)
        if read_input(path, Settings()).faults:  # Refused already, which spares the wait for validation
            continue
        result = answer(path)
        assert result["status"] == "invalid" or result["cost"] == pytest.approx(clean), (seed, result)
        planned += result["status"] != "invalid"
    assert planned >= 12
