"""Small inputs, and the stages run on them."""

import pytest
from cvrp_flows.faults import InvalidInputError
from cvrp_flows.read import read_input
from cvrp_flows.settings.options import Settings
from cvrp_flows.travel import build_day, require_travel_possible
from cvrp_flows.validate import validate_input

TABLES = {
    "customers": "id,x,y,demand\nC1,3,4,2\nC2,6,8,1\n",
    "vehicles": "id,capacity,count\nvan,9,2\n",
    "depots": "id,x,y\nhub,0,0\n",
}

VRPLIB = """NAME : tiny
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 4
3 1.5 2
DEMAND_SECTION
1 0
2 4
3 5
DEPOT_SECTION
1
-1
EOF
"""


def write_tables(folder, **tables):
    """The small input, with the given tables replaced. None leaves a table out."""
    for name, content in (TABLES | tables).items():
        if content is not None:
            (folder / f"{name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def write_benchmark(folder, text):
    (folder / "tiny.vrp").write_text(text)
    return folder / "tiny.vrp"


def validated(path, **options):
    valid = validate_input(read_input(path, Settings(**options)), Settings(**options))
    require_travel_possible(valid, Settings(**options))
    return valid


def day_of(path, **options):
    return build_day(validated(path, **options), Settings(**options))


def refusal(path, **options):
    with pytest.raises(InvalidInputError) as caught:
        day_of(path, **options)
    return caught.value
