"""Requests to an OSRM server."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self
from urllib.parse import unquote, urlsplit

import httpx
import numpy as np

from ...faults import ServiceError
from ...records.arrays import Floats
from ...records.day import LatLon
from .address import public_address
from .block import NO_ROAD, Block, Keys, keys_of, lon_lat
from .cache import Cache

RETRY_SECONDS: tuple[float, ...] = (0.5, 2.0)
CONNECT_SECONDS, ANSWER_SECONDS = 5.0, 30.0
_OWN_ANSWER_SECONDS = 600.0
_LONGEST_WAIT_SECONDS = 30
_BUSY = {408, 429}
# A proxy refuses a long URL before OSRM sees it.
_TOO_LONG = {413, 414, 431}
_CHECK_URL = "Check that --roads is the address of an OSRM server, without /table or /route."
# If all points of a request lie by one small piece of road that is cut off from the rest, OSRM snaps them to it, and
# otherwise to the main network. These two fall on opposite ends of any map, so with them it is always the latter.
_FAR_APART = keys_of(np.array([[80.0, 0.0], [-80.0, 0.0]]))
_SNAPS_AT_ONCE = 100
_ISLAND_METRES = 250


class TooBigError(ServiceError):
    """The same question may be asked in smaller parts."""


class Server:
    side = 100  # osrm-routed's default --max-table-size

    def __init__(self, url: str, say: Callable[[str], None]) -> None:
        parts = urlsplit(url)
        self.address, self._query, self._say = public_address(url), parts.query, say
        login = unquote(parts.username or ""), unquote(parts.password or "")
        timeout = httpx.Timeout(ANSWER_SECONDS, connect=CONNECT_SECONDS)
        self._client = httpx.Client(auth=login if any(login) else None, timeout=timeout)
        self._company = _FAR_APART

    def cache(self) -> Cache:
        return Cache(f"{self.address}?{self._query}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._client.close()

    def table(self, origins: Keys, ends: Keys) -> Block:
        answer = self._table(origins, ends, self._company)
        with self._understanding("a table of distances and durations"):
            legs = np.array([answer["distances"], answer["durations"]], dtype=np.float64)
            offsets = np.array([round(point["distance"]) for point in answer["sources"] + answer["destinations"]])
            if legs.shape != (2, len(origins), len(ends)) or len(offsets) != len(origins) + len(ends):
                raise ValueError
        # Two points on one stretch of road can come out a hair below zero.
        tenths = np.where(np.isfinite(legs).all(axis=0), np.rint(np.maximum(legs, 0) * 10), NO_ROAD)
        return Block(origins, ends, offsets.astype(np.int32), tenths.astype(np.int32))

    def snapped(self, points: Keys) -> tuple[Keys, Floats]:
        """Where on the roads a table puts each point, and how many metres away that is."""
        lon, lat, metres = self._waypoints(points[:1], points, self._company).T
        return keys_of(np.column_stack([lat, lon])), metres

    def moves_to_island(self, points: Keys, offsets: Floats) -> bool:
        """If the points are all far from the main network and by one piece of road, that piece is used from now on."""
        if (offsets <= _ISLAND_METRES).any():
            return False
        alone = points[:0]
        # The offsets may be rounded.
        if found := bool((self._waypoints(points[:1], points, alone)[:, 2] < offsets - 1).all()):
            self._company = alone
        return found

    def route(self, points: Keys) -> list[list[LatLon]]:
        """The line of each leg. A vehicle may turn at a stop, as the table assumes."""
        answer = self._ask("route", points, "steps=true&overview=false&geometries=geojson&continue_straight=false")
        with self._understanding("a route"):
            lines = [
                [(float(lat), float(lon)) for step in leg["steps"] for lon, lat in step["geometry"]["coordinates"]]
                for leg in answer["routes"][0]["legs"]
            ]
            if len(lines) != len(points) - 1 or not all(np.isfinite(line).all() for line in lines):
                raise ValueError
        return lines

    def _waypoints(self, origin: Keys, points: Keys, company: Keys) -> Floats:
        """A row of lon, lat and offset for each point."""
        if len(points) <= _SNAPS_AT_ONCE:
            try:
                ends = self._table(origin, points, company).get("destinations", [])
            except TooBigError:
                if len(points) == 1:
                    raise
            else:
                with self._understanding("the points' places on the roads"):
                    rows = [[*end["location"], end["distance"]] for end in ends]
                    return np.array(rows, np.float64).reshape(len(points), 3)
        return np.concatenate([self._waypoints(origin, half, company) for half in np.array_split(points, 2)])

    def _table(self, origins: Keys, ends: Keys, company: Keys) -> dict[str, Any]:
        numbers = [str(number) for number in range(len(origins) + len(ends))]
        sides = f"sources={';'.join(numbers[: len(origins)])}&destinations={';'.join(numbers[len(origins) :])}"
        return self._ask("table", np.concatenate([origins, ends, company]), f"{sides}&annotations=duration,distance")

    def _ask(self, service: str, points: Keys, options: str) -> dict[str, Any]:
        # A server may limit how far it snaps. Only without that limit can we name a far point and its distance.
        radiuses = f"radiuses={';'.join(['unlimited'] * len(points))}"
        query = "&".join(part for part in (options, "generate_hints=false", radiuses, self._query) if part)
        response = self._get(f"/{service}/v1/driving/{';'.join(map(lon_lat, points.tolist()))}?{query}")
        answer = _json_object(response)
        code, status = answer.get("code"), response.status_code
        if code == "Ok" and response.is_success:
            return answer
        if code == "TooBig" or status in _TOO_LONG:
            raise TooBigError(f"The road server {self.address} refuses even two points as too many. Raise its limits.")
        said = f"{code}: {answer.get('message', '')}"[:200].rstrip(".: ") if code else "no OSRM answer"
        remedy = "Check the credentials in --roads." if status in (401, 403) else _CHECK_URL
        raise ServiceError(f"The road server {self.address} gave HTTP {status} ({said}). {remedy}")

    def _get(self, path: str) -> httpx.Response:
        """httpx's own messages are left out, as they may quote the URL."""
        for wait in (*RETRY_SECONDS, None):
            asked_wait = 0
            try:
                response = self._client.get(self.address + path)
            except httpx.InvalidURL:
                raise ServiceError(f"The road server {self.address} cannot be asked. {_CHECK_URL}") from None
            except httpx.TimeoutException:
                trouble = "did not answer in time"
            except httpx.HTTPError as error:
                trouble = f"cannot be reached ({type(error).__name__})"
            else:
                if not (response.is_server_error or response.status_code in _BUSY):
                    return response
                trouble, after = f"gave HTTP {response.status_code}", response.headers.get("Retry-After", "")
                asked_wait = min(int(after), _LONGEST_WAIT_SECONDS) if after.isdecimal() else 0
            if wait is not None:
                self._say(f"The road server {trouble}. Trying again.")
                time.sleep(max(wait, asked_wait))
        raise ServiceError(f"The road server {self.address} {trouble}. Check that it runs, and that --roads names it.")

    @contextmanager
    def _understanding(self, expected: str) -> Iterator[None]:
        try:
            yield
        except (LookupError, TypeError, ValueError, OverflowError):
            raise ServiceError(f"The road server {self.address} did not answer with {expected}. {_CHECK_URL}") from None


class OwnServer(Server):
    """One that we run on a prepared map. `start` gives its URL, and is called only when there is something to ask."""

    def __init__(
        self, map_name: str, start: Callable[[], str], folder: Path, side: int, say: Callable[[str], None]
    ) -> None:
        self.address, self._query, self._say, self._company = map_name, "", say, _FAR_APART
        self._start, self._folder, self.side = start, folder, side
        # No proxy is to see this, and plain HTTP need not wait for certificates to load.
        self._client = httpx.Client(timeout=_OWN_ANSWER_SECONDS, trust_env=False, verify=False)

    def cache(self) -> Cache:
        return Cache(self.address, self._folder / "answers")

    def _get(self, path: str) -> httpx.Response:
        for _ in range(2):
            with suppress(httpx.HTTPError):
                return self._client.get(self._start() + path)
            time.sleep(RETRY_SECONDS[0])
        remedy = f"If the machine has memory to spare, delete {self._folder}, and the map is prepared anew."
        raise ServiceError(f"OSRM stopped answering on {self.address}. {remedy}")


def _json_object(response: httpx.Response) -> dict[str, Any]:
    try:
        answer = response.json()
    except ValueError:
        return {}
    return answer if isinstance(answer, dict) else {}
