"""The temporary Prefect server, run as a script. It prints its port, and ends when its standard input closes.

That happens however its parent ends, so not even a killed command leaves a server behind.
"""

import os
import socket
import sys
import threading


def main() -> None:
    listener = socket.create_server(("127.0.0.1", 0))
    print(listener.getsockname()[1], flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    import uvicorn
    from filelock import FileLock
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

    app = create_app(ephemeral=True, final=True)
    server = Server(uvicorn.Config(app, log_level="error", lifespan="on", timeout_graceful_shutdown=2))

    def end_with_parent() -> None:
        sys.stdin.read()
        server.should_exit = True

    threading.Thread(target=end_with_parent, daemon=True).start()
    server.run([listener])
    os._exit(0)  # Everything is stored, and unloading Prefect would take another second.


if __name__ == "__main__":
    main()
