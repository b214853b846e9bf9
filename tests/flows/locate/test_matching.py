import pytest
from cvrp_flows.locate.finder import find_all
from cvrp_flows.locate.spots import metres_from
from cvrp_flows.records.addresses import Address
from cvrp_flows.settings.options import Settings

from .towns import point


def look_up(address, roads):
    address = Address(address) if isinstance(address, str) else address
    return find_all([address], Settings(roads=roads), lambda line: None)[address]


HOUSES = {
    (110, 150): [
        "Hauptstraße 5, Altdorf",
        "HAUPTSTRASSE 5 ALTDORF",
        "Hauptstr.5, D-01234 Altdorf, Germany",
        "5 Haupt-Str., 01234",
        "Altdorf, Hauptstr. Nr. 5",
        "Meier GmbH Hauptstr. 5 Altdorf",
        "Bäckerei Meier\nHauptstr. 5, 2. OG links\n01234 Altdorf",
        Address(street="Hauptstr.", house_number="5", postcode="1234"),
        Address(address="Meier", address_2="Hauptstr. 5", town="Altdorf", country="DE"),
    ],
    (110, 5150): ["Hauptstraße 5, Neustadt", "Hauptstraße 5 56789", Address("Hauptstraße 5", town="neustadt")],
    (320, 120): ["Muellerweg 12", "Mullerweg 14", "Müllerweg 12 - 14", "Müller Weg 12\u201314, Altdorf"],
    (310, 400): ["Müllerweg 3 A", "3a Müllerweg", "Müllerweg, 3a, Altdorf"],
    (510, 300): ["12bis av. du 8 mai 1945", "12 BIS, Ave 8 Mai 1945, Bât. C, 3e étage, Altdorf Cedex 2"],
    (510, 100): ["Avenue du 8 Mai 1945 12", "Le Beau Site, n°12 av du 8 mai 1945, Altdorf"],
    (710, 120): ["Flat 3, 1 Saint Johns Rd", "1 St John's Road Apt 4B, Altdorf", "1 St Johns Rd #4"],
    (910, 210): ["21 Mill St", "Acme Ltd 21 Mill St, 2nd floor, Altdorf", "Unit 2 21 Mill Street"],
    (910, 300): ["6 Mill Street"],
    (2000, 2000): ["Einöd 4, Altdorf", "Einöd 4, Oberried"],
    (1110, 100): ["Rue de la Porte 5", "5 r. de la Porte"],
    (9110, 50): ["Kirchgasse 2, Fernau", "2 Kirchgasse sw1a1aa"],
}


@pytest.mark.parametrize(("address", "place"), [(each, place) for place, own in HOUSES.items() for each in own])
def test_a_house_is_found_however_it_is_written(towns, address, place):
    found = look_up(address, towns)
    assert (found.match, found.doubt) == ("interpolated" if address == "6 Mill Street" else "house", "")
    assert metres_from(found.point, point(*place)) < 1


@pytest.mark.parametrize(
    ("address", "match", "candidate"),
    [
        ("Hauptstraße 5", "ambiguous", "Hauptstraße 5, Neustadt (1.00099, 1.04632)"),
        ("Hauptstraße 7", "ambiguous", "Hauptstraße, Neustadt"),  # Its number 7 may just not be mapped.
        ("33 Mill Street, Altdorf", "ambiguous", "Mill Street 33, Altdorf"),
        ("Müllerweg 12, Neustadt", "none", "Müllerweg, Altdorf"),
        ("Neustadt, Müllerweg 12", "none", "Müllerweg, Altdorf"),
        ("Müllerweg 12, Paris, France", "none", "Müllerweg, Altdorf"),
        ("Müllerweg 12, Klein Altdorf", "none", "Müllerweg, Altdorf"),
        ("Müllerweg 12, 99999", "none", "Müllerweg, Altdorf"),
        ("Hauptstraße 5, 56789 Altdorf", "none", "Hauptstraße, Altdorf"),
        (Address("Müllerweg 12", town="Ay"), "none", "Müllerweg, Altdorf"),
        ("2 Kirchgasse, Fernau, N1 9GU", "none", "Kirchgasse, SW1A 1AA Fernau"),
        ("4 Kirchgasse, France", "none", "Kirchgasse, SW1A 1AA Fernau"),
        ("Millerweg 12, Altdorf", "none", "Müllerweg"),
        ("21 Old Mill Street, Altdorf", "none", "Mill Street"),
        ("21 Mill Street North, Altdorf", "none", "Mill Street"),
        ("21 Mill Road, Altdorf", "none", "Mill Street"),
        ("Waldweg 4, Einöd", "none", ""),
        ("Waldweg 4 Einöd", "none", ""),
        ("Waldweg, Einöd", "none", ""),
        ("Altdorf", "none", ""),
        ("?", "none", ""),
    ],
)
def test_nothing_is_guessed(towns, address, match, candidate):
    found = look_up(address, towns)
    assert (found.match, found.point) == (match, None)
    assert candidate in "; ".join(found.candidates)


@pytest.mark.parametrize(
    "address", [Address(street="Müllerweg", house_number="1 2"), "Müllerweg 99", "Müllerweg 3b", "Müllerweg, Altdorf"]
)
def test_without_the_number_the_point_is_on_the_street_and_says_how_far_off(towns, address):
    found = look_up(address, towns)
    assert found.match == "street"
    assert found.point[0] == pytest.approx(point(300, 0)[0], abs=1e-6)
    assert max(metres_from(found.point, point(300, end)) for end in (100, 500)) <= found.metres <= 500
    assert f"up to {found.metres} m off" in found.doubt


def test_a_word_in_front_may_be_a_town_that_the_map_lacks(towns):
    assert "is taken for Müllerweg 3a, Altdorf" in look_up("Paris, Müllerweg 3a", towns).doubt


def test_a_common_street_is_narrowed_down_by_its_town(towns, monkeypatch):
    monkeypatch.setattr("cvrp_flows.locate.gazetteer._MANY_SPOTS", 2)
    monkeypatch.setattr("cvrp_flows.locate.gazetteer._AROUND_A_POINT", 0.001)
    assert metres_from(look_up("Hauptstr. 5, Neustadt", towns).point, point(110, 5150)) < 1
    assert look_up("Hauptstr. 5", towns).match == "ambiguous"
