"""A Prefect server, run as a script. It prints its port, and ends when its standard input closes.

That happens however its parent ends, so not even a killed command leaves a server behind.
With the arguments HOST PORT LOCK it is a full server with UI and scheduler, and with NICENESS alone a temporary one.
"""

import gc
import os
import socket
import sys
import threading
import time

from filelock import FileLock, Timeout

# The server of a command that was just killed needs a moment to end.
_HANDOVER_SECONDS = 10
_JOIN = "To join a running server, set PREFECT_API_URL."


def main() -> None:
    if len(sys.argv) == 2:
        if niceness := int(sys.argv[1]):
            os.nice(niceness)
        serve(socket.create_server(("127.0.0.1", 0)), temporary=True)
        return
    host, port, lock = sys.argv[1:]
    try:
        # Two full servers on one database would both act on its triggers.
        with FileLock(lock, timeout=_HANDOVER_SECONDS):
            serve(listen(host, int(port)), temporary=False)
    except Timeout:
        sys.exit(f"Another cvrp serve runs a server with the same PREFECT_HOME. {_JOIN}")


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "No such address"
        sys.exit(f"Port {port} of {host} cannot be used: {cause}. Choose another --port or --host. {_JOIN}")


def serve(listener: socket.socket, temporary: bool) -> None:
    # Connections inherit this. Without it, each answer's body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    print(listener.getsockname()[1], flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    gc.disable()  # Until it has started: nearly all that it makes by then stays.
    import uvicorn
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            if self.should_exit:
                return
            home = get_current_settings().home
            home.mkdir(parents=True, exist_ok=True)
            # Two servers that create one database at the same time leave it half made.
            with FileLock(home / "cvrp-server-start.lock"):
                await super().startup(sockets)
            gc.freeze()
            gc.enable()

    app = create_app(ephemeral=temporary, final=True)
    server = Server(uvicorn.Config(app, log_level="error", lifespan="on", timeout_graceful_shutdown=2))

    def end_with_parent() -> None:
        sys.stdin.read()
        server.should_exit = True
        time.sleep(_HANDOVER_SECONDS * 3)
        os._exit(1)  # A service hangs, and no parent may be left to kill it.

    threading.Thread(target=end_with_parent, daemon=True).start()
    server.run([listener])
    os._exit(0)  # Everything is stored, and unloading Prefect would take another second.


if __name__ == "__main__":
    main()
