"""The `cvrp` command. Whatever is slow to import is imported by the command that needs it."""

from .entry import main, run

__all__ = ["main", "run"]
