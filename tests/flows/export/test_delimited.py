import csv
import io
import itertools
import random
import re

import pandas as pd
import pytest
from cvrp_flows.audit.reading import read_plan
from cvrp_flows.read.escaping import escape_cell, unescape_cell

from ..inputs import small_day
from .plans import AWKWARD, publish, publish_named


def test_the_csv_says_what_the_parquet_file_says(tmp_path):
    folder = publish(tmp_path, small_day())
    assert (folder / "routes.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    text = pd.read_csv(folder / "routes.csv", dtype={"customer_id": str}, parse_dates=["arrival"])
    shared = ["run_id", "vehicle_id", "sequence", "stop_type", "customer_id", "x", "load", "leg_distance", "arrival"]
    pd.testing.assert_frame_equal(text[shared], pd.read_parquet(folder / "routes.parquet")[shared], check_dtype=False)
    assert text.load_volume.tolist() == [3, 2, 0, 0, 0, 0, 0]


def test_no_cell_is_a_formula_and_every_one_comes_back(tmp_path):
    stops = pd.read_csv(publish_named(tmp_path, AWKWARD) / "routes.csv", dtype=str)[1::3]
    for column in ("vehicle_id", "customer_id", "name", "order_ids"):
        assert not stops[column].str.startswith(tuple("=+-@")).any()
        assert stops[column].map(unescape_cell).tolist() == AWKWARD


def test_escaping_is_reversible():
    for text in ("".join(chars) for length in range(5) for chars in itertools.product("'= \ta;\u2060", repeat=length)):
        assert unescape_cell(escape_cell(text)) == text
        assert not escape_cell(text).lstrip().startswith("=")
    assert escape_cell("'t Hoekje") == unescape_cell("'t Hoekje") == "'t Hoekje"


def random_ids():
    rng, pieces = random.Random(0), [*";;\t\n\r=+-@'\" ,a", "\r\n", "1+1", "\uff1d", ";'="]
    texts = ("".join(rng.choices(pieces, k=rng.randint(1, 7))).strip() for _ in range(150))
    return list(dict.fromkeys(["Shop;=1+1;", "Shop\n=1+1", 'a;"=1', "a;'=1", *filter(None, texts)]))


def ids_in(file):
    """Every kind of line end reads as a newline, as in any text file."""
    return {route.vehicle_id: [*filter(None, route.stops)] for route in read_plan(file).routes}


def each_for_itself(ids):
    return {text: [text] for text in (re.sub(r"\r+\n|\r", "\n", text) for text in ids)}


@pytest.fixture(scope="module")
def random_csv(tmp_path_factory):
    return publish_named(tmp_path_factory.mktemp("out"), random_ids()) / "routes.csv"


@pytest.mark.parametrize("delimiter", ";\t")
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_NONE])
def test_no_cell_is_a_formula_where_a_spreadsheet_splits_otherwise(random_csv, delimiter, quoting):
    text = io.StringIO(random_csv.read_bytes().decode("utf-8-sig"), newline="")
    cells = [cell for row in csv.reader(text, delimiter=delimiter, quoting=quoting) for cell in row]
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@\uff1d"))]


def test_the_check_reads_the_true_ids(random_csv):
    assert ids_in(random_csv) == each_for_itself(random_ids())


def test_the_check_reads_the_true_ids_where_only_the_start_of_a_cell_was_escaped(tmp_path):
    formula = re.compile(r"['\s\x00-\x1f]*[=+\-@\uff1d]|'*[\t\r\n]")
    with (tmp_path / "routes.csv").open("w", encoding="utf-8-sig", newline="") as file:
        rows = [[f"'{text}" if formula.match(text) else text] * 2 for text in random_ids()]
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows([["vehicle_id", "customer_id"], *rows])
    assert ids_in(tmp_path / "routes.csv") == each_for_itself(random_ids())
