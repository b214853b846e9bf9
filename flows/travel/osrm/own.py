"""OSRM servers of a run's own, on loopback. Each is started when it is first asked, and at most once."""

import re
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path

from ...faults import ServiceError
from ...maps.programs import Osrm

_LONGEST_URL = 65_536  # That httpx sends
LARGEST_SIDE = 700  # Of a table whose points fit that


class OwnServers:
    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._running: dict[Path, tuple[str, Callable[[], int | None]]] = {}

    def url_of(self, osrm: Osrm, prepared: Path) -> str:
        if prepared not in self._running or self._running[prepared][1]() is not None:
            self._running[prepared] = self._start(osrm, prepared)
        return self._running[prepared][0]

    def _start(self, osrm: Osrm, prepared: Path) -> tuple[str, Callable[[], int | None]]:
        # The system chooses the port. OSRM would share one that we chose with another run's, which has another map.
        options = ["--ip", "127.0.0.1", "--port", "0", "--mmap=1"]
        options += ["--max-table-size", str(LARGEST_SIDE), "--max-header-size", str(2 * _LONGEST_URL)]
        process = self._stack.enter_context(osrm.running(prepared.parent, "routed", *options, prepared.name))
        line = ""
        for line in process.stdout or ():
            if address := re.search(r"Listening on:? (127\.0\.0\.1:\d+)", line):
                # A pipe that nobody reads would fill, and halt the server.
                threading.Thread(target=deque, args=[process.stdout, 0], daemon=True).start()
                return f"http://{address[1]}", process.poll
        remedy = f"Delete {prepared.parent}, and the map is prepared anew."
        raise ServiceError(f"OSRM did not start ({line.strip()[-300:]}). {remedy}")


_current: ContextVar[OwnServers | None] = ContextVar("own_servers", default=None)


@contextmanager
def own_servers() -> Iterator[OwnServers]:
    """The servers last until the outermost of these blocks ends."""
    if outer := _current.get():
        yield outer
        return
    with ExitStack() as stack:
        servers = OwnServers(stack)
        stack.callback(_current.reset, _current.set(servers))
        yield servers
