"""Miller, Tucker and Zemlin: the load grows along every arc, so no loop of customers can close."""

from .common import ArcModel
from .loads import track_load, units
from .visit_order import order_visits


def forbid_subtours(model: ArcModel) -> None:
    track_load(model, kind=0)
    q, _ = units(model, kind=0)
    order_visits(model, [(i, j) for i, j in model.customer_arcs if q[i] == q[j] == 0])
