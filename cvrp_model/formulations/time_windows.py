"""Time windows: time passes along every arc, so no loop of customers can close."""

from .common import ArcModel
from .times import service_starts
from .visit_order import order_visits

_NO_TIME = 0.01  # A shorter leg can vanish in HiGHS's tolerance, which big M multiplies.


def forbid_subtours(model: ArcModel) -> None:
    t = model.part(service_starts).times.quickest
    order_visits(model, [(i, j) for i, j in model.customer_arcs if t[i][j] < _NO_TIME])
