"""Retypes each address of a map in the ways that people write them, and counts what is found, and where.

python benchmarks/addresses.py MAP.osm.pbf [GEOCODER]
"""

import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import osmium
from cvrp_flows.locate.finder import find_all
from cvrp_flows.locate.spots import metres_from
from cvrp_flows.records.addresses import Address
from cvrp_flows.settings.options import Settings

SHORT = {
    "Avenue": "Av.",
    "Boulevard": "Bd",
    "Place": "Pl.",
    "Chemin": "Ch.",
    "Route": "Rte",
    "Allée": "All.",
    "Rue": "R.",
}
RIGHT_WITHIN_METRES = 150
Point = tuple[float, float]


def tagged(path: Path) -> Iterator[tuple[Address, Point]]:
    """Read apart from the planner's index: the nodes and ways that name their own street and number."""
    for each in osmium.FileProcessor(path).with_locations().with_filter(osmium.filter.KeyFilter("addr:housenumber")):
        if "addr:street" in each.tags and not each.is_relation():
            corners = [each] if each.is_node() else list(each.nodes)
            parts = (each.tags.get(f"addr:{part}", "") for part in ("street", "housenumber", "postcode", "city"))
            yield (
                Address("", "", *parts),
                (fmean(corner.lat for corner in corners), fmean(corner.lon for corner in corners)),
            )


def retyped(own: Address) -> dict[str, Address]:
    street, number, town = own.street, own.house_number, f"{own.postcode} {own.town}".strip()
    short = re.sub(r"^\w+", lambda word: SHORT.get(word[0].title(), word[0]), street)
    bare = unicodedata.normalize("NFKD", f"{number} {street} {town}").encode("ascii", "ignore").decode()
    return {
        "in columns": own,
        "postcode as a number": own._replace(postcode=own.postcode.lstrip("0")),
        "number first": Address(f"{number} {street}, {town}"),
        "number last": Address(f"{street} {number}, {town}"),
        "comma after the number": Address(f"{number}, {street} - {town}"),
        "abbreviated": Address(f"{number} {short}, {town}"),
        "capitals, no accents or commas": Address(re.sub("[-'](?!\\d)", " ", bare.upper())),
        "firm in front": Address(f"Dupont et Fils SARL, {number} {street}, {town}"),
        "flat and floor": Address(f"Appt 12, {number} {street}, 3ème étage, {town}"),
        "no town": Address(f"{number} {street}"),
    }


def falsified(own: Address) -> dict[str, Address]:
    """None of these may get a point."""
    street, number = own.street, own.house_number
    return {
        "another town": Address(f"{number} {street}, Lyon"),
        "another postcode": Address(f"{number} {street}, 69002"),
        "a longer street name": Address(f"{number} {street} Prolongée, {own.town}"),
    }


def main(path: Path, geocoder: str | None = None) -> None:
    """With a geocoder, the map only supplies the addresses."""
    settings = Settings(geocoder=geocoder, geocoder_rate=100) if geocoder else Settings(roads=str(path))
    known, counts = dict(tagged(path)), dict[str, Counter[str]]()
    cases = [(way, each, point) for own, point in known.items() for way, each in retyped(own).items()]
    cases += [(way, each, None) for own in known for way, each in falsified(own).items()]
    answers = find_all((address for _, address, _ in cases), settings, lambda line: None)
    for way, address, point in cases:
        found, allowed = answers[address], RIGHT_WITHIN_METRES
        if found.match == "street":
            allowed = found.metres or sys.maxsize
        wrong = found.point and (point is None or metres_from(point, found.point) > allowed)
        counts.setdefault(way, Counter())["WRONG" if wrong else found.match] += 1
        if wrong or (point and found.match != "house"):
            print(f"{way}: {address}: {found}", file=sys.stderr)
    print(f"{len(known)} addresses")
    for way, count in counts.items():
        print(f"{way:32}", ", ".join(f"{number} {match}" for match, number in count.most_common()))


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
