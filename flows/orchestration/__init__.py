"""The flows and their server. Nothing outside this package imports Prefect."""

import logging
import os

from ..remote.secrets import read_blocks_with
from .blocks import read_secret_block

read_blocks_with(read_secret_block)


def quieten_prefect() -> None:
    """Before Prefect is imported. Its log, tracebacks and all, goes to its server, and what cannot is dropped."""
    if not os.environ.get("CVRP_DEBUG"):
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
        os.environ.setdefault("PREFECT_INTERNAL_LOGGING_LEVEL", "CRITICAL")
        logging.raiseExceptions = False
