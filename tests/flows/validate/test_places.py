import pytest
from cvrp_flows.faults import InvalidInputError

from ..read.inputs import refusal, validated, write_tables

TWO_FLEETS = "id,capacity,depot_id\nvan,9,a\ntruck,9,b\n"


def table(axes, *points):
    return f"id,{axes},demand\n" + "".join(f"C{n},{a},{b},1\n" for n, (a, b) in enumerate(points))


@pytest.mark.parametrize(("depot", "customer"), [("4.9,45.7", (45.8, 4.8)), ("45.7,4.9", (4.8, 45.8))])
def test_a_swap_between_depot_and_customers_names_both(tmp_path, depot, customer):
    write_tables(tmp_path, depots=f"id,lat,lon\nhub,{depot}\n", customers=table("lat,lon", *[customer] * 3))
    (fault,) = refusal(tmp_path, allow_unserved=True).faults
    assert "swap lat and lon here, or in the customers" in str(fault)


def test_many_zeros_do_not_make_the_real_places_far(tmp_path):
    write_tables(tmp_path, depots="id,lat,lon\nhub,45,4\n", customers=table("lat,lon", (45, 4.1), *[(0, 0)] * 5))
    error = refusal(tmp_path)
    assert (len(error.faults), error.warnings) == (5, ())


def test_another_region_is_not_far(tmp_path):
    customers = table("lat,lon", *[(45, 4.1)] * 5, (52, 13.1))
    write_tables(tmp_path, depots="id,lat,lon\na,45,4\nb,52,13\n", customers=customers, vehicles=TWO_FLEETS)
    assert validated(tmp_path).warnings == ()


def test_a_far_place_on_a_plane(tmp_path):
    write_tables(tmp_path, customers=table("x,y", (1, 2), (3, 1), (2, 2), (4, 4), (3000, 2)))
    (warning,) = validated(tmp_path).warnings
    assert "(C4): x 3000" in warning


def test_the_limit_on_stops_goes_by_the_nearest_depot(tmp_path, monkeypatch):
    monkeypatch.setattr("cvrp_flows.travel.limits.MAX_STOPS", 2)
    tables = {"depots": "id,x,y\na,0,0\nb,9,0\n", "vehicles": TWO_FLEETS}
    assert validated(write_tables(tmp_path, customers=table("x,y", (1, 0), (2, 0), (8, 0)), **tables)).faults == ()
    with pytest.raises(InvalidInputError, match=r"\(b\): it has 3 stops"):
        validated(write_tables(tmp_path, customers=table("x,y", (6, 0), (7, 0), (8, 0)), **tables))
