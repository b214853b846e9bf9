"""What ${NAME} and ${secret.NAME} stand for in a URL: a variable of the environment, and a Prefect Secret block."""

import os
import re
from collections.abc import Callable

from ..faults import SetupError

PLACEHOLDER = re.compile(r"\$\{([\w.-]+)\}")
_BLOCK = "secret."
_block_reader: Callable[[str], str] | None = None


def read_blocks_with(reader: Callable[[str], str]) -> None:
    """The stages know nothing of Prefect, so whoever runs them says how a block is read."""
    global _block_reader
    _block_reader = reader


def value_of(name: str) -> str:
    if name.startswith(_BLOCK):
        if _block_reader is None:
            raise SetupError(f"${{{name}}} names a Secret block, which only a flow or the command cvrp can read.")
        return _block_reader(name.removeprefix(_BLOCK))
    if name not in os.environ:
        raise SetupError(f"The variable {name} is not set. Set it in the environment of the process that plans.")
    return os.environ[name]
