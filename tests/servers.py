"""A real PostgreSQL and a real S3-compatible server on loopback, with a database or a bucket for each test.

`python -m tests.servers COMMAND...` keeps one of each running for all that the command starts. Without it, a test
process starts its own when it first needs one.
"""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path

import pytest

HOST = "127.0.0.1"
USER, PASSWORD = "planner", "pg-s3cret-of-the-tests"
KEY, SECRET = "key-of-the-tests", "s3-s3cret-of-the-tests"
_POSTGRES_PORT, _S3_PORT = "CVRP_TEST_POSTGRES_PORT", "CVRP_TEST_S3_PORT"


def keep_clients_on_loopback():
    """Without keys botocore asks a cloud's metadata address, and without an endpoint it asks AWS."""
    for name in [name for name in os.environ if name.startswith(("AWS_", "FSSPEC_", "PG"))]:
        del os.environ[name]
    os.environ.update(
        AWS_EC2_METADATA_DISABLED="true",
        AWS_ENDPOINT_URL=f"http://{HOST}:{free_port()}",
        AWS_CONFIG_FILE=os.devnull,
        AWS_SHARED_CREDENTIALS_FILE=os.devnull,
    )


def free_port():
    with socket.create_server((HOST, 0)) as probe:
        return probe.getsockname()[1]


@dataclass(frozen=True)
class Database:
    port: int
    name: str

    @property
    def url(self):
        return f"postgresql://{USER}:{PASSWORD}@{HOST}:{self.port}/{self.name}"

    @property
    def url_without_password(self):
        return self.url.replace(f":{PASSWORD}", "")

    def connect(self):
        """As a superuser. Each statement is committed at once."""
        import psycopg

        return psycopg.connect(self.url, autocommit=True, connect_timeout=10)

    def run(self, statement, parameters=None):
        """Returns the rows, if the statement has any."""
        with self.connect() as connection:
            cursor = connection.execute(statement, parameters)
            return cursor.fetchall() if cursor.description else None


@dataclass(frozen=True)
class Bucket:
    endpoint: str
    name: str

    @property
    def url(self):
        return f"s3://{self.name}"

    @property
    def environment(self):
        return {"AWS_ENDPOINT_URL": self.endpoint, "AWS_ACCESS_KEY_ID": KEY, "AWS_SECRET_ACCESS_KEY": SECRET}

    @property
    def files(self):
        """An fsspec file system, whose paths begin with the bucket's name."""
        import s3fs

        return s3fs.S3FileSystem(key=KEY, secret=SECRET, endpoint_url=self.endpoint, use_listings_cache=False)


@pytest.fixture(scope="session")
def postgres_port():
    with nullcontext(os.environ[_POSTGRES_PORT]) if _POSTGRES_PORT in os.environ else postgres_server() as port:
        yield int(port)


@pytest.fixture(scope="session")
def s3_port():
    with nullcontext(os.environ[_S3_PORT]) if _S3_PORT in os.environ else s3_server() as port:
        yield int(port)


@pytest.fixture
def postgres(postgres_port):
    """An empty database."""
    server, name = Database(postgres_port, "postgres"), f"test_{uuid.uuid4().hex}"
    server.run(f"create database {name}")
    yield Database(postgres_port, name)
    server.run(f"drop database {name} with (force)")


@pytest.fixture
def bucket(s3_port, monkeypatch):
    """An empty bucket. The environment has its endpoint and its keys."""
    made = Bucket(f"http://{HOST}:{s3_port}", f"test-{uuid.uuid4().hex}")
    for name, value in made.environment.items():
        monkeypatch.setenv(name, value)
    made.files.mkdir(made.name)
    return made


@contextmanager
def postgres_server():
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    programs, port = _find("initdb", "PostgreSQL", debian).resolve().parent, free_port()
    # PostgreSQL refuses to run as root.
    account = {"user": "nobody", "extra_groups": []} if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory(prefix="cvrp-postgres-") as folder:
        Path(folder, "password").write_text(PASSWORD)
        if account:
            for path in (folder, Path(folder, "password")):
                shutil.chown(path, account["user"])
        create = f"-D data -U {USER} --pwfile password --auth scram-sha-256 --encoding UTF8 --no-locale --no-sync"
        subprocess.run(
            [programs / "initdb", *create.split()], cwd=folder, check=True, stdout=subprocess.DEVNULL, **account
        )
        serve = f"-D data -h {HOST} -p {port} -c unix_socket_directories= -c fsync=off"
        ask = [programs / "pg_isready", "--quiet", "--host", HOST, "--port", str(port), "--username", USER]
        command = [programs / "postgres", *serve.split()]
        with _running(command, folder, lambda: subprocess.run(ask).returncode == 0, signal.SIGQUIT, **account):
            yield port


@contextmanager
def s3_server():
    program, port = _find("minio", "MinIO", [Path(sys.prefix, "minio", "bin")]), free_port()

    def is_ready():
        try:
            with closing(HTTPConnection(HOST, port, timeout=5)) as connection:
                connection.request("GET", "/minio/health/cluster")
                return connection.getresponse().status == 200
        except OSError:
            return False

    with tempfile.TemporaryDirectory(prefix="cvrp-s3-") as folder:
        quiet = dict.fromkeys(("MINIO_UPDATE", "MINIO_CALLHOME_ENABLE", "MINIO_BROWSER"), "off")
        environment = {"HOME": folder, "MINIO_ROOT_USER": KEY, "MINIO_ROOT_PASSWORD": SECRET, **quiet}
        command = [program, "server", "--quiet", "--address", f"{HOST}:{port}", Path(folder, "data")]
        with _running(command, folder, is_ready, signal.SIGKILL, env=environment):
            yield port


def _find(program, product, folders):
    """Where `CI` is set, a missing server is a failure, so that its tests cannot go unrun."""
    if found := shutil.which(program, path=os.pathsep.join([os.environ["PATH"], *map(str, folders)])):
        return Path(found)
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    return give_up(f"{product} was not found. Put its program {program} on PATH, or let .ci/run install it.")


@contextmanager
def _running(command, folder, is_ready, stop, **options):
    log = Path(folder, "log")
    with (
        log.open("w") as output,
        subprocess.Popen(command, cwd=folder, stdout=output, stderr=output, **options) as process,
    ):
        try:
            deadline = time.monotonic() + 60
            while not is_ready():
                assert process.poll() is None and time.monotonic() < deadline, f"{command[0]}: {log.read_text()}"
                time.sleep(0.05)
            yield
        finally:
            process.send_signal(stop)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    with postgres_server() as database_port, s3_server() as store_port:
        ports = {_POSTGRES_PORT: str(database_port), _S3_PORT: str(store_port)}
        sys.exit(subprocess.call(sys.argv[1:], env=os.environ | ports))
