"""The flows and their server. Nothing outside this package imports Prefect."""

from ..remote.secrets import read_blocks_with
from .blocks import read_secret_block

read_blocks_with(read_secret_block)
