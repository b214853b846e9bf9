from itertools import pairwise

import pytest
from cvrp_flows.faults import ServiceError
from cvrp_flows.locate.finder import find_all
from cvrp_flows.records.addresses import Address
from cvrp_flows.settings.options import Settings

from ..inputs import SECRET, write_files
from .towns import point


def answer(road, number, town, place):
    fields = {"road": road, "house_number": number, "town": town}
    return {"lat": place[0], "lon": place[1], "display_name": road, "address": fields}


def look_up(*addresses, **settings):
    found = find_all(map(Address, addresses), Settings(**{"geocoder_rate": 1000, **settings}), lambda line: None)
    return list(found.values())


def test_each_question_is_asked_once_and_within_the_rate(geocoder):
    geocoder.answer = [answer("Bay Road", "1", "Ayr", (2, 3))]
    for _ in range(2):
        found = look_up("1 Bay Rd, Ayr", "2 Elm Rd", "3 Elm Rd", geocoder=geocoder.url, geocoder_rate=20)
        assert [each.point for each in found] == [(2, 3), None, None]
    assert [query["q"] for _, query in geocoder.asked] == [["1 Bay Rd, Ayr"], ["2 Elm Rd"], ["3 Elm Rd"]]
    assert min(later - earlier for (earlier, _), (later, _) in pairwise(geocoder.asked)) >= 0.05


def test_an_answer_counts_only_if_it_is_what_was_asked(geocoder):
    geocoder.answer = [answer("Bay Road", "1", "Ayr", (2, 3)), answer("Bay Road", "1", "Rye", (4, 5))]
    found = look_up("1 Bay Rd", "1 Bay Rd, Rye", "1 Bay Rd, Hove", "1 Bay Lane, Rye", geocoder=geocoder.url)
    assert [(each.match, each.point) for each in found] == [
        ("ambiguous", None),
        ("house", (4, 5)),
        *[("none", None)] * 2,
    ]


def test_only_what_the_map_lacks_is_sent(towns_file, geocoder):
    geocoder.answer = [answer("Müllerweg", "99", "Altdorf", point(310, 480))]
    found = look_up("Müllerweg 12", "Hauptstr. 5", "Müllerweg 99", geocoder=geocoder.url, roads=str(towns_file))
    assert [(each.match, each.source) for each in found] == [
        ("house", "map"),
        ("ambiguous", "map"),
        ("house", "nominatim"),
    ]
    assert [query["q"] for _, query in geocoder.asked] == [["Müllerweg 99"]]


@pytest.mark.parametrize("status", [401, 429, 500])
def test_a_failure_is_not_kept_and_does_not_show_the_key(geocoder, monkeypatch, tmp_path, status):
    monkeypatch.setenv("CVRP_GEOCODER_KEY", SECRET)
    geocoder.status, setting = status, f"pelias {geocoder.url}"
    with pytest.raises(ServiceError) as caught:
        look_up("1 Bay Rd", geocoder=setting)
    assert geocoder.asked[0][1]["api_key"] == [SECRET]
    assert SECRET not in str(caught.value)
    assert caught.value.__context__ is None
    fields = {"name": "1 Bay Road", "street": "Bay Road", "housenumber": "1"}
    geocoder.status, geocoder.answer = 200, {"features": [{"geometry": {"coordinates": [3, 2]}, "properties": fields}]}
    assert look_up("1 Bay Rd", geocoder=setting)[0].point == (2, 3)
    assert SECRET.encode() not in (tmp_path / "cache" / "geocoder.sqlite").read_bytes()


def test_a_geocoder_that_is_down_is_no_fault_of_a_row(geocoder, cvrp, tmp_path):
    geocoder.status = 503
    folder = write_files(tmp_path / "in", orders="id,address\nDepot,1 Bay Rd\nA,2 Bay Rd\n")
    result = cvrp("validate", folder, "--geocoder", geocoder.url, "--allow-unserved", "--json")
    assert result.exit_code == 1
    assert "row" not in result.json["errors"][0]


def test_a_key_in_the_url_is_refused_and_not_repeated(geocoder, cvrp, two_depots):
    result = cvrp("validate", two_depots, "--geocoder", f"{geocoder.url}/?key={SECRET}")
    assert "CVRP_GEOCODER_KEY" in result.stdout + result.stderr
    assert SECRET not in result.stdout + result.stderr
