"""An input's places on the roads of each profile that its vehicles use."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager

import numpy as np

from cvrp_model import geometry

from ...records.arrays import Floats, Ints, read_only
from ...records.tables import Table
from ...settings.options import Profile, Rounding, Settings
from ..network import Network, points_of
from ..profiles import profiles_of
from ..sites import FAULT_METRES, Sites
from .block import Keys, keys_of
from .roads import Roads
from .source import server_for


class RoadNetwork(Network):
    """No road leads to or from the places that are `barred`."""

    def __init__(self, profile: Profile, keys: Keys, roads: Roads, barred: Ints) -> None:
        self._keys, self._roads, self._barred = keys, roads, barred
        distance, minutes = lambda *sides: self._legs(*sides)[0], lambda *sides: self._legs(*sides)[1]
        super().__init__("roads", distance, minutes, profile)

    def matrices(self, places: Ints, rounding: Rounding) -> tuple[Floats, Floats | None]:
        km, minutes = self._legs(places, places)
        for matrix in (km, minutes):
            np.fill_diagonal(matrix, 0)
        return read_only(geometry.rounded(km, rounding)), read_only(minutes)

    def _legs(self, origins: Ints, ends: Ints) -> tuple[Floats, Floats]:
        matrices = self._roads.between(self._keys[origins], self._keys[ends])
        for matrix in matrices:
            matrix[np.isin(origins, self._barred)] = matrix[:, np.isin(ends, self._barred)] = np.inf
        return matrices


@contextmanager
def road_network(
    tables: dict[str, Table], sites: Sites, settings: Settings, say: Callable[[str], None]
) -> Iterator[Network]:
    """It tells `sites` how far each is from the roads."""
    profiles, keys = profiles_of(tables["vehicles"], settings), keys_of(points_of(tables, ("lat", "lon")))
    with ExitStack() as stack:
        roads, caches = {}, []
        for profile in dict.fromkeys(list(profiles.values()) or [settings.profile or "car"]):
            server = stack.enter_context(server_for(settings, profile, say))
            caches.append(stack.enter_context(closing(server.cache())))
            roads[profile] = Roads(server, caches[-1], say)
        offsets = {profile: own.offsets(keys[sites.numbers], FAULT_METRES) for profile, own in roads.items()}
        barred = sites.settle(offsets, profiles)
        networks = {profile: RoadNetwork(profile, keys, own, barred[profile]) for profile, own in roads.items()}
        first = next(iter(networks.values()))
        first.others = {name: networks[profile] for name, profile in profiles.items() if profile != first.profile}
        yield first
        sites.findings.warnings += [warning for cache in caches for warning in cache.warnings]
