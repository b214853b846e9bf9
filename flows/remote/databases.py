"""An SQLAlchemy engine that gives up in time, and whose errors say whether to try again."""

import os
import re
import socket
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from ..faults import ServiceError
from .address import Address

if TYPE_CHECKING:
    from sqlalchemy import Engine

CONNECT_SECONDS = 10
PATIENCE_SECONDS = 120.0
# SQLSTATE: a lost connection, a clash with another transaction, a lack of resources, a shutdown, a fault, a lock.
_PASSING_STATES = ("08", "40", "53", "57", "58", "55P03")
# A login that fails comes without a SQLSTATE. The server's own verdict is FATAL, and lasts unless it is one of these.
_LASTING_LOGIN = re.compile(r"FATAL|password|access denied|login failed|invalid|certificate|support SSL", re.I)
_PASSING_LOGIN = re.compile(r"the database system is|too many|connection slots|terminating", re.I)


@contextmanager
def database(address: Address, *, read_only: bool = False, seconds: float | None = None) -> Iterator["Engine"]:
    """All work must be done within `seconds`. A transaction covers reads and CREATE TABLE too, also in SQLite.

    If `read_only`, a transaction sees one state of the database, and a SQLite file is never created.
    """
    from sqlalchemy import event
    from sqlalchemy.exc import SQLAlchemyError

    seconds = seconds or PATIENCE_SECONDS
    engine, opened, late = _engine(address, read_only), list[Any](), threading.Event()
    event.listen(engine, "connect", lambda connection, _: opened.append(connection), insert=True)
    opening = _opening(engine.dialect.name, read_only, seconds)
    event.listen(engine, "begin", lambda connection: [connection.exec_driver_sql(each) for each in opening])
    watchdog = threading.Timer(seconds, _cut_off, (opened, late))
    watchdog.daemon = True
    watchdog.start()
    try:
        yield engine
    except SQLAlchemyError as error:
        if late.is_set():
            raise address.down(f"it has not finished within {seconds:g} seconds") from None
        raise _explained(error, address, connected=bool(opened)) from None
    finally:
        watchdog.cancel()
        engine.dispose()


def _engine(address: Address, read_only: bool) -> "Engine":
    from sqlalchemy import NullPool, create_engine, make_url
    from sqlalchemy.exc import ArgumentError

    if file := address.sqlite_file:
        uri = f"{file.as_uri()}?mode={'ro' if read_only else 'rwc'}"
        return create_engine(
            "sqlite://",
            creator=lambda: sqlite3.connect(uri, CONNECT_SECONDS, isolation_level=None, uri=True),
            poolclass=NullPool,
            hide_parameters=True,
        )
    scheme = "postgresql+psycopg" if address.scheme in ("postgres", "postgresql") else address.scheme
    has_time_out = scheme.startswith(("postgresql+psycopg", "mysql", "mariadb"))
    options = ({"connect_timeout": str(CONNECT_SECONDS)} if has_time_out else {}) | address.options
    try:
        url = make_url(f"{scheme}://{address.place}")
        url = url.set(username=address.user or None, password=address.password or None, query=options)
        return create_engine(url, poolclass=NullPool, hide_parameters=True)
    except ImportError as error:
        if scheme == "postgresql+psycopg":
            raise address.lacks("psycopg", "postgres") from None
        raise address.lacks(error.name or scheme) from None
    except (ArgumentError, ValueError, TypeError) as error:
        raise address.shut(error) from None


def _opening(dialect: str, read_only: bool, seconds: float) -> list[str]:
    if dialect == "sqlite":
        return ["BEGIN" if read_only else "BEGIN IMMEDIATE"]
    mode = ["SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"] if read_only else []
    if dialect == "postgresql":  # The server would go on with a query that nobody waits for.
        return [*mode, f"SET LOCAL statement_timeout = {round(seconds * 1000)}"]
    if dialect == "oracle" and read_only:
        return ["SET TRANSACTION READ ONLY"]
    return mode if dialect in ("mysql", "mariadb") else []


def _cut_off(connections: list[Any], late: threading.Event) -> None:
    """A server that hangs keeps its connection alive, and heeds no time-out of its own."""
    late.set()
    for connection in connections:
        with suppress(Exception):
            if isinstance(connection, sqlite3.Connection):
                connection.interrupt()
            elif hasattr(connection, "fileno"):
                with socket.socket(fileno=os.dup(connection.fileno())) as line:
                    line.shutdown(socket.SHUT_RDWR)
            else:
                connection.close()


def _explained(error: Exception, address: Address, *, connected: bool) -> ServiceError:
    cause = getattr(error, "orig", None) or error
    words = getattr(getattr(cause, "diag", None), "message_primary", None) or str(cause.args[0] if cause.args else "")
    words = words if len(cause.args) < 2 else str(cause)
    if name := getattr(cause, "sqlite_errorname", ""):
        if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED", "SQLITE_IOERR", "SQLITE_FULL")):
            return address.down(words)
        is_shut = name.startswith(("SQLITE_CANTOPEN", "SQLITE_NOTADB", "SQLITE_CORRUPT"))
        return address.shut(words) if is_shut else address.refused(words)
    if not connected:
        lasts = _LASTING_LOGIN.search(words) and not _PASSING_LOGIN.search(words)
        return (address.shut if lasts else address.down)(words.partition("\n")[0])
    state = getattr(cause, "sqlstate", None) or getattr(cause, "pgcode", None) or ""
    is_down = state.startswith(_PASSING_STATES) or getattr(error, "connection_invalidated", False)
    return address.down(words) if is_down else address.refused(words)
