"""The user's names, the settings that settle a doubt, the forms of the distances, and the limits."""

import datetime
import math

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from cvrp_flows.faults import InvalidInputError
from cvrp_flows.read import read_input
from cvrp_flows.read.files import limits
from cvrp_flows.read.snapshot import input_digest, is_input_file
from cvrp_flows.settings.options import Settings
from cvrp_flows.settings.overrides import overrides_from_flags, resolve_settings

from .inputs import day_of, refusal, validated, write_tables

MAPPING = '[files]\norders = "Aufträge.csv"\n[columns.orders]\ncustomer_id = "Kunden-Nr."\ndemand = "Menge"\n'


def distances(folder, text, **options):
    return day_of(write_tables(folder, distances=text), **options).depots[0].problem.distance.tolist()


def test_usual_names_and_ids_that_became_numbers(tmp_path):
    customers, orders = "Customer No,x,y\n1001,1,1\n007,2,2\n7,3,3\n", "Customer ID,Qty\n1001.0,1\n007,2\n7.0,3\n"
    table = validated(write_tables(tmp_path, customers=customers, Demand=orders)).parsed["orders"]
    assert table.columns == {"customer_id": ["1001", "007", "7"], "demand": [1, 2, 3]}


def test_an_id_that_lost_its_digits_is_refused(tmp_path):
    assert "cut short" in str(refusal(write_tables(tmp_path, customers="id,x,y,demand\n4.00638E+12,1,1,1\n")))


def test_a_mapping_beats_the_usual_names(tmp_path):
    write_tables(tmp_path, orders="old", Aufträge="Kunden-Nr.;Menge;Qty\nC1;4;9\n")
    (tmp_path / "plan.toml").write_text(MAPPING, encoding="utf-8")
    assert resolve_settings(tmp_path, overrides_from_flags({})) == Settings()
    valid = validated(tmp_path)
    assert valid.parsed["orders"].columns == {"customer_id": ["C1"], "demand": [4]}
    assert "Aufträge.csv: the column Qty is ignored." in valid.warnings
    assert is_input_file(tmp_path / "Aufträge.csv", tmp_path, tmp_path / "out")
    digest = input_digest(tmp_path, tmp_path / "out")
    (tmp_path / "plan.toml").write_text(MAPPING.replace("Menge", "Qty"), encoding="utf-8")
    assert input_digest(tmp_path, tmp_path / "out") != digest


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ('[files]\norders = "gone.csv"', "names 'gone.csv' for the orders"),
        ('[files]\norder = "a.csv"', "Did you mean orders?"),
        ("files = 3", "not a section of names"),
        ('[columns]\nid = "Nr"', "does not name a table"),
        ('[columns.customers]\nwindow_end = "Bis"', "has no column 'Bis'"),
        ('[columns.customers]\nx = "A"\ny = "a"', "one name two meanings"),
    ],
)
def test_a_mapping_that_does_not_apply_is_refused(tmp_path, toml, words):
    (tmp_path / "plan.toml").write_text(toml)
    assert words in str(refusal(write_tables(tmp_path)))


@pytest.mark.parametrize(
    ("column", "cell", "setting", "choice", "value"),
    [
        ("demand", "1,250", "decimal", "comma", 1.25),
        ("demand", "1,250", "decimal", "point", 1250),
        ("date", "01/02/2026", "date_order", "day-first", datetime.date(2026, 2, 1)),
        ("date", "01/02/2026", "date_order", "month-first", datetime.date(2026, 1, 2)),
        ("id", "Москва", "encoding", "cp1251", "Москва"),
    ],
)
def test_a_doubt_names_the_setting_that_settles_it(tmp_path, column, cell, setting, choice, value):
    write_tables(tmp_path, orders=f"customer_id;{column}\nC1;{cell}\n".encode("cp1251"))
    assert f"{setting} = " in read_input(tmp_path, Settings()).faults[0].remedy
    assert read_input(tmp_path, Settings(**{setting: choice})).tables["orders"].columns[column] == [value]


def test_a_setting_does_not_overrule_what_the_column_shows(tmp_path):
    write_tables(tmp_path, orders="customer_id;demand\nC1;1.250\nC2;2.5\n")
    assert "no single mark" in str(refusal(tmp_path, decimal="comma"))


@pytest.mark.parametrize("flags", [{"encoding": "klingon"}, {"encoding": "hex"}, {"roads": "localhost:5000"}])
def test_a_bad_flag_is_refused(tmp_path, flags):
    with pytest.raises(InvalidInputError, match=next(iter(flags))):
        resolve_settings(tmp_path, overrides_from_flags(flags))


@pytest.mark.parametrize("corner", ["", "from", "from/to", "km"])
def test_a_matrix_leads_from_rows_to_columns(tmp_path, corner):
    text = f"Road distances\n{corner};C2;hub;C1\nhub;2;-;1\nC1;4;3;-\nC2;-;5,5;\n"
    assert distances(tmp_path, text) == [[0, 1, 2], [3, 0, 4], [5.5, math.inf, 0]]


def test_a_matrix_must_be_square(tmp_path):
    text = ",hub,C1,C2\nhub,0,1,2\nC1,1,0,3\n"
    assert "'C2' as a column only" in str(refusal(write_tables(tmp_path, distances=text)))


@pytest.mark.parametrize(
    "text",
    [
        "from,to,distance\nhub,C1,1\nC2,hub,2\nC1,C2,3\n",
        ",hub,C1,C2\nhub,0,1,2\nC1,,0,3\nC2,,,0\n",
        ",hub,C1,C2\nhub,0,0,0\nC1,1,0,0\nC2,2,3,0\n",
    ],
)
def test_one_direction_is_mirrored_only_on_request(tmp_path, text):
    assert 'distances = "mirror"' in str(refusal(write_tables(tmp_path, distances=text)))
    assert distances(tmp_path, text, distances="mirror") == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    assert (
        distances(tmp_path, text, distances="directed")[2][1] != distances(tmp_path, text, distances="directed")[1][2]
    )


def test_an_unknown_id_is_not_taken_for_a_missing_direction(tmp_path):
    write_tables(tmp_path, distances="from,to,distance\nhub,C1,1\nhub,C9,2\nC9,hub,2\n")
    assert "one direction" not in str(refusal(tmp_path))


def test_mirroring_keeps_what_is_given_both_ways(tmp_path):
    text = "from,to,distance\nhub,C1,1\nC1,hub,7\nC1,C2,3\n"
    assert distances(tmp_path, text, distances="mirror") == [[0, 1, math.inf], [7, 0, 3], [math.inf, 3, 0]]


def test_the_baseline_is_not_an_ignored_file(tmp_path):
    write_tables(tmp_path, by_hand="vehicle_id,customer_id\n")
    assert read_input(tmp_path, Settings(baseline=tmp_path / "by_hand.csv")).warnings == ()


@pytest.mark.parametrize(("limit", "value"), [("MAX_ROWS", 50), ("MAX_CELLS", 150), ("MAX_MEGABYTES", 0.0002)])
@pytest.mark.parametrize("file", ["orders.csv", "orders.parquet"])
def test_a_table_over_a_limit_is_refused(tmp_path, monkeypatch, limit, value, file):
    monkeypatch.setattr(limits, limit, value)
    if file == "orders.csv":
        (tmp_path / file).write_text("customer_id,demand\n" + "C1,1\n" * 100)
    else:
        pq.write_table(pa.table({"customer_id": ["C1"] * 100, "demand": [1] * 100}), tmp_path / file)
    (fault,) = read_input(write_tables(tmp_path), Settings()).faults
    assert (fault.file, "over the limit" in fault.problem) == (file, True)
