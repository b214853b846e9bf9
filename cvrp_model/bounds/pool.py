"""Pricing by inspection, once all the routes that matter are listed."""

import numpy as np

from ..engine.compiled import Records, entry_point
from ..model.arrays import Floats, Ints
from ..model.problem import DEPOT
from .labels import LABEL, Memory, count_visit
from .neighbourhoods import Neighbourhoods
from .pricing import Priced, Workshop
from .routes import Routes, Stops
from .rows import Prices

_OFFERED = 300
_WORK_PER_STOP = 3


class Pool:
    def __init__(self, workshop: Workshop, routes: Routes, neighbourhoods: Neighbourhoods) -> None:
        self._workshop, self.routes, self._neighbourhoods = workshop, routes, neighbourhoods

    def reduced_costs(self, prices: Prices) -> Floats:
        relaxation, routes = self._workshop.relaxation, self.routes
        self._workshop.effort.spend(_WORK_PER_STOP * routes.stops.size)
        tails, heads = np.ogrid[: relaxation.nodes, : relaxation.nodes]
        paid = np.stack([prices.of_arcs(index, tails, heads) for index in range(len(relaxation.classes))])
        reduced, memory = routes.cost.copy(), self._neighbourhoods.memory(prices)
        reduce_costs(routes.stops, routes.vehicle_class, paid, memory, np.zeros(1, LABEL), reduced)
        return reduced

    def price(self, prices: Prices) -> Priced:
        reduced = self.reduced_costs(prices)
        overpaid = np.flatnonzero(reduced < 0)
        overpaid = overpaid[np.argsort(reduced[overpaid], kind="stable")]
        gain = reduced[overpaid[: self._workshop.relaxation.most_routes]].sum()
        return Priced(self.routes[overpaid[:_OFFERED]], prices.worth + float(gain))


@entry_point
def reduce_costs(
    stops: Stops, vehicle_class: Ints, paid: Floats, memory: Memory, probe: Records, costs: Floats
) -> None:
    label = probe[0]
    for route in range(len(stops)):
        label.cost = costs[route]
        for position in range(1, stops.shape[1]):
            node = stops[route, position]
            label.cost -= paid[vehicle_class[route], stops[route, position - 1], node]
            count_visit(memory, label, node)  # The depot makes it forget.
            if node == DEPOT:
                break
        costs[route] = label.cost
