import csv
import sys
from pathlib import Path

import openpyxl
import pyarrow.parquet as pq
import pytest
from cvrp_flows.faults import InvalidInputError
from cvrp_flows.locate import locate
from cvrp_flows.locate.spots import metres_from
from cvrp_flows.read import read_input
from cvrp_flows.settings.options import Settings
from cvrp_flows.validate import validate_input

from ..inputs import write_files
from .towns import point


def located(folder, tables, **settings):
    settings = Settings(**settings)
    return locate(read_input(write_files(folder, **tables), settings), settings, lambda line: None), settings


def points(table):
    return dict(zip(table.values("id"), zip(table.values("lat"), table.values("lon"), strict=True), strict=True))


def at(north, east):
    return pytest.approx(point(north, east), abs=1e-6)


@pytest.mark.parametrize(
    "sheet",
    [
        'id,Delivery Address\nA,"Hauptstr. 5, Altdorf"\n',
        "id,street,number,postcode,town\nA,Hauptstr.,5,1234.0,Altdorf\n",
        "Name;Straße;Nr.;PLZ;Ort\nA;Hauptstr.;5;1234;\n",
        "Nom,N°,Rue,Code postal,Ville\nA,5,Hauptstr.,01234,Altdorf\n",
        "Customer,Address Line 1,Address Line 2,City,ZIP Code\nA,Acme,5 Hauptstrasse,Altdorf,#N/A\n",
        'id,lat,lon,Adresse\nA,,,"Hauptstr. 5, Altdorf"\n',
    ],
)
def test_headers_as_people_write_them(towns, tmp_path, sheet):
    raw, _ = located(tmp_path, {"orders": sheet}, roads=towns, depot="Müllerweg 3a, Altdorf")
    assert raw.faults == ()
    assert points(raw.tables["customers"]) == {"A": at(110, 150)}
    assert points(raw.tables["depots"]) == {"depot": at(310, 400)}


def test_depots_and_places_and_coordinates_that_win(towns, tmp_path):
    tables = {
        "customers": "id,address,lat,lon,demand\nA,Müllerweg 12,1.001,1.002,1\nB,Nowhere 1,1.002,1.001,1\n",
        "depots": "id,address\nhub,21 Mill St\n",
        "places": "id,street,house_number\nhome,Müllerweg,3a\n",
        "vehicles": "id,capacity,end_id\nvan,9,home\n",
    }
    parsed = validate_input(*located(tmp_path, tables, roads=towns)).parsed
    assert points(parsed["customers"]) == {"A": (1.001, 1.002), "B": (1.002, 1.001)}
    assert (points(parsed["depots"]), points(parsed["places"])) == ({"hub": at(910, 210)}, {"home": at(310, 400)})


def test_a_sheet_has_a_stop_for_each_name_and_address(towns, tmp_path):
    sheet = "name,address\nDepot,21 Mill St\nAldi,Müllerweg 3a\nAldi,2 Mill St\nAldi,MUELLERWEG 3 A\n"
    raw, _ = located(tmp_path, {"orders": sheet}, roads=towns)
    assert points(raw.tables["customers"]) == {"Aldi": at(310, 400), "Aldi (2)": at(910, 100)}
    assert [(each.row, each.id) for each in raw.located] == [(2, "Depot"), (3, "Aldi"), (4, "Aldi (2)"), (5, "Aldi")]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            "B,Hauptstr. 5\n",
            "row 3 (B): the address 'Hauptstr. 5' matches several places. Candidates: Hauptstraße 5, Alt",
        ),
        (
            "B,Millerweg 1\n",
            "row 3 (B): the address 'Millerweg 1' matches no street that is known. Candidates: Müllerweg",
        ),
        ("B,\n", "row 3 (B): it has neither coordinates nor a street."),
        ("B,2 Mill St\nB,10 Mill St\n", "row 4 (B): the address is '10 Mill St', but row 3 has '2 Mill St'"),
    ],
)
def test_a_row_that_is_not_found_is_one_fault_and_can_be_set_aside(towns, tmp_path, rows, words):
    tables = {"orders": f"customer_id,address\nA,Müllerweg 3a\n{rows}"}
    with pytest.raises(InvalidInputError) as caught:
        validate_input(*located(tmp_path, tables, roads=towns, depot="21 Mill St"))
    [fault] = caught.value.faults
    assert words in str(fault)
    valid = validate_input(*located(tmp_path, tables, roads=towns, depot="21 Mill St", allow_unserved=True))
    assert [each.place.id for each in valid.set_aside] == ["B"]


@pytest.mark.parametrize(
    ("sheet", "with_map", "words"),
    [
        ("id,address\nDepot,21 Mill St\nA,2 Mill St\n", False, "Give a map with --roads"),
        ("id,address\nDepot,1 Elm St\nA,2 Mill St\n", True, "row 2 (Depot): the address '1 Elm St'"),
        ("id,Address,Ship To Address\nDepot,21 Mill St,x\nA,2 Mill St,y\n", True, "both mean address"),
    ],
)
def test_what_cannot_be_set_aside(towns, tmp_path, sheet, with_map, words):
    with pytest.raises(InvalidInputError) as caught:
        validate_input(*located(tmp_path, {"orders": sheet}, roads=towns if with_map else None, allow_unserved=True))
    [fault] = caught.value.faults
    assert words in str(fault)


@pytest.mark.parametrize(
    "tables",
    [
        {"orders": "customer_id,Address,Adresse,lat,lon\nDepot,#REF!,a,1,1\nA,Here,b,1,1.1\nA,There,c,1,1.1\n"},
        {"orders": "name,address\nDepot,x\nA,Here\nA,There\n", "distances": "from,to,distance\nDepot,A,1\nA,Depot,1\n"},
    ],
)
def test_beside_coordinates_or_distances_an_address_needs_nothing(tmp_path, monkeypatch, geocoder, tables):
    monkeypatch.setitem(sys.modules, "osmium", None)
    valid = validate_input(*located(tmp_path / "in", tables, geocoder=geocoder.url))
    assert valid.tables["customers"].select(["id", "address"]).to_pylist() == [{"id": "A", "address": "Here"}]
    assert (valid.located, geocoder.asked) == ((), [])


def test_a_day_in_monaco_from_addresses_alone(monaco_file, cvrp, prefect_client, tmp_path):
    rows = [
        ("Depot", "6 Quai Antoine Ier, Monaco", 0),
        ("Bakery", "Bât. B, 54 bd d'Italie, 98000 MONACO", 2),
        ("Florist", "4 bis rue de la Colle", 1),
        ("Florist", "4BIS R. DE LA COLLE", 1),
        ("Kiosk", "999 Rue Grimaldi, Monaco", 1),
        ("Lost", "196 av. de Verdun", 1),
    ]
    sheet = tmp_path / "in" / "orders.csv"
    write_files(sheet.parent, orders="name,address,demand\n" + "".join(f'{a},"{b}",{c}\n' for a, b, c in rows))
    flags = ("--roads", monaco_file, "--capacity", 9, "--iterations", 50, "--no-bound", "--allow-unserved", "--json")
    plan = cvrp("plan", sheet, "--out", tmp_path / "out", *flags).json
    assert sorted(plan["routes"][0]["customers"]) == ["Bakery", "Florist", "Kiosk"]
    assert "Avenue de Verdun, Beausoleil" in plan["unserved"][0]["reason"]
    assert any("(Kiosk)" in warning and " m off" in warning for warning in plan["warnings"])

    run = Path(plan["run_folder"])
    found = list(csv.DictReader((run / "addresses.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [each["match"] for each in found] == [*["house"] * 4, "street", "ambiguous"]
    assert metres_from((float(found[1]["lat"]), float(found[1]["lon"])), (43.7488, 7.4348)) < 20
    assert rows[1][1] in pq.read_table(run / "input" / "customers.parquet")["address"].to_pylist()
    assert any(rows[1][1] in row for tab in openpyxl.load_workbook(run / "routes.xlsx") for row in tab.values)
    assert rows[2][1] in (run / "report.html").read_text(encoding="utf-8")

    pasted = (f'{a},"{b}",{c},{each["lat"]},{each["lon"]}\n' for (a, b, c), each in zip(rows, found, strict=True))
    sheet.write_text("name,address,demand,lat,lon\n" + "".join(pasted), encoding="utf-8")
    again = cvrp("solve", sheet, *flags).json
    assert again["cost"] == pytest.approx(plan["cost"])
    assert not any("(Kiosk)" in warning for warning in again["warnings"])
