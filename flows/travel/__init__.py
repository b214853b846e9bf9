"""The travel stage: from valid tables to a routing problem for each depot, with its matrices."""

from .build import build_day
from .osrm.address import without_credentials
from .osrm.own import own_servers
from .profiles import profile_warnings
from .request import require_travel_possible

__all__ = ["build_day", "own_servers", "profile_warnings", "require_travel_possible", "without_credentials"]
