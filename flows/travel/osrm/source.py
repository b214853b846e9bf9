"""Who answers for a profile: the user's server, or one of our own on the user's map."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from ...maps.file import map_of
from ...maps.programs import find_osrm
from ...maps.routing import prepared
from ...settings.options import Profile, Settings
from .own import LARGEST_SIDE, own_servers
from .server import OwnServer, Server


@contextmanager
def server_for(settings: Settings, profile: Profile, say: Callable[[str], None]) -> Iterator[Server]:
    if not (map_file := map_of(settings)):
        with Server(str(settings.roads), say) as server:
            yield server
        return
    osrm = find_osrm()
    base = prepared(map_file, profile, settings, osrm, say)
    with own_servers() as servers:
        start = partial(servers.url_of, osrm, base)
        with OwnServer(f"{map_file.path.name} ({profile})", start, base.parent, LARGEST_SIDE, say) as server:
            yield server
