"""Road servers on loopback: a real OSRM with the map of Monaco, and a small one that misbehaves on request."""

import json
import os
import shutil
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest
from cvrp_flows.faults import ServiceError
from cvrp_flows.maps import programs


def find_osrm():
    """Where `CI` is set, a missing OSRM is a failure, so that the road tests cannot go unrun."""
    try:
        return programs.find_osrm().folder
    except ServiceError as error:
        give_up = pytest.fail if os.environ.get("CVRP_OSRM") or os.environ.get("CI") else pytest.skip
        return give_up(str(error))


def prepare_map(extract, folder, profile="car"):
    osrm, copy = find_osrm(), shutil.copyfile(extract, folder / "map.osm.pbf")
    rules = programs.find_osrm().profiles / f"{profile}.lua"
    subprocess.run([osrm / "bin" / "osrm-extract", "-p", rules, copy], check=True, capture_output=True)
    subprocess.run([osrm / "bin" / "osrm-contract", folder / "map.osrm"], check=True, capture_output=True)
    return folder / "map.osrm"


@contextmanager
def real_server(road_map, *options):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [find_osrm() / "bin" / "osrm-routed", "--ip", "127.0.0.1", "--port", str(port), *options, road_map]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            deadline = time.monotonic() + 60
            while not _listens(port):
                assert process.poll() is None and time.monotonic() < deadline, "osrm-routed did not start"
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def _listens(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


class MockServer(ThreadingHTTPServer):
    """A thousandth of a degree is 100 m, twice that southwards, at 10 m a second. It has no route service.

    `mishaps` holds what the next requests get: a status, a body, or "silence". `pairs` lists what was answered.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.mishaps, self.pairs, self.requests = [], [], []
        self.offsets, self.no_road = {}, set()
        self.closing = threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *error):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def table(self, origins, ends):
        self.pairs += [(origin, end) for origin in origins for end in ends]
        metres = [[self._metres(origin, end) for end in ends] for origin in origins]
        return {
            "code": "Ok",
            "distances": metres,
            "durations": [[length and length / 10 for length in row] for row in metres],
            "sources": [{"distance": self.offsets.get(point, 3)} for point in origins],
            "destinations": [{"distance": self.offsets.get(point, 3), "location": point[::-1]} for point in ends],
        }

    def _metres(self, origin, end):
        north, east = end[0] - origin[0], end[1] - origin[1]
        return None if (origin, end) in self.no_road else round(1e5 * (max(north, -2 * north) + abs(east)), 1)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        server.requests.append((self.path, self.headers["Authorization"]))
        mishap = server.mishaps.pop(0) if server.mishaps else None
        if mishap == "silence":
            server.closing.wait()
        elif mishap or not url.path.startswith("/table/"):
            self._send(*((200, mishap) if isinstance(mishap, str) else (mishap or 404, "")))
        else:
            points = [tuple(map(float, text.split(",")))[::-1] for text in url.path.rpartition("/")[2].split(";")]
            query = parse_qs(url.query)
            sides = ([points[int(at)] for at in query[side][0].split(";")] for side in ("sources", "destinations"))
            self._send(200, json.dumps(server.table(*sides)))

    def _send(self, status, body):
        with suppress(ConnectionError):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body.encode())

    def log_message(self, *arguments):
        pass
