import itertools

import pandas as pd
from cvrp_flows.export.escaping import escape_cell, unescape_cell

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
    for text in ("".join(chars) for length in range(5) for chars in itertools.product("'= \ta", repeat=length)):
        assert unescape_cell(escape_cell(text)) == text
        assert not escape_cell(text).lstrip().startswith("=")
    assert escape_cell("'t Hoekje") == unescape_cell("'t Hoekje") == "'t Hoekje"
