"""The travel stage: from valid tables to a routing problem for each depot, with its matrices."""

from .build import build_day

__all__ = ["build_day"]
