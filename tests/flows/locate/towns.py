"""An invented map. Places are given in metres north and east of its corner."""

import osmium
from osmium.osm.mutable import Node, Relation, Way

METRES = 111_195


def point(north, east):
    return 1 + north / METRES, 1 + east / METRES


def write_map(path):
    nodes, ways, relations = [], [], []

    def node(north, east, **tags):
        nodes.append(Node(id=len(nodes) + 1, location=point(north, east)[::-1], tags=_tags(tags)))
        return len(nodes)

    def way(members, **tags):
        ways.append(Way(id=len(ways) + 1, nodes=members, tags=_tags(tags)))
        return len(ways)

    def square(north, east, side, **tags):
        corners = [node(north + side * up, east + side * right) for up, right in ((0, 0), (0, 1), (1, 1), (1, 0))]
        return way([*corners, corners[0]], **tags)

    def relation(members, **tags):
        relations.append(Relation(id=len(relations) + 1, members=members, tags=_tags(tags)))

    def street(name, north, east):
        """400 m long, in two ways."""
        ends = [node(north, east + along) for along in (0, 200, 400)]
        return [way(ends[at : at + 2], highway="residential", name=name) for at in (0, 1)]

    def house(name, number, north, east, **tags):
        return node(north, east, addr_street=name, addr_housenumber=number, **tags)

    for name, east, postcode in (("Altdorf", 0, "01234"), ("Neustadt", 5000, "56789")):
        border = [("w", square(0, east, 5000), "outer")]
        relation(border, type="boundary", boundary="administrative", admin_level="8", name=name, postal_code=postcode)
        street("Hauptstraße", 100, east + 100)
        house("Hauptstraße", "5", 110, east + 150)
    house("Hauptstraße", "7", 110, 200)
    street("Müllerweg", 300, 100)
    square(300, 100, 40, building="yes", addr_street="Müllerweg", addr_housenumber="12-14")
    house("Müllerweg", "12", 305, 105, shop="bakery")
    house("Müllerweg", "3a", 310, 400)
    street("Avenue du 8 Mai 1945", 500, 100)
    house("Avenue du 8 Mai 1945", "12 bis", 510, 300)
    house("Avenue du 8 Mai 1945", "12", 510, 100)
    members = [("w", each, "street") for each in street("St. John's Road", 700, 100)]
    members.append(("n", node(710, 120, addr_housenumber="1"), "house"))
    relation(members, type="associatedStreet", name="St. John's Road")
    street("Mill Street", 900, 100)
    way([house("Mill Street", "2", 910, 100), house("Mill Street", "10", 910, 500)], addr_interpolation="even")
    outline = [("w", square(900, 200, 20), "outer")]
    relation(outline, type="multipolygon", building="yes", addr_street="Mill Street", addr_housenumber="21")
    house("Mill Street", "33", 890, 100)
    house("Mill Street", "33", 890, 500)
    node(2000, 2000, addr_place="Einöd", addr_housenumber="4")
    street("Rue de la Porte", 1100, 100)
    house("Rue de la Porte", "5", 1110, 100)
    node(9000, 0, place="village", name="Fernau")
    street("Kirchgasse", 9100, 0)
    house("Kirchgasse", "2", 9110, 50, addr_postcode="SW1A 1AA", addr_country="GB")
    node(3000, 3000, place="village", name="Oberried")
    with osmium.SimpleWriter(path) as writer:
        for each in (*nodes, *ways, *relations):
            writer.add(each)
    return path


def _tags(tags):
    return {key.replace("addr_", "addr:"): value for key, value in tags.items()}
