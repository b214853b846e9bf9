"""Dantzig, Fulkerson and Johnson, on demand: a set's constraint is added once a solution breaks it."""

from .common import ArcModel


def forbid_subtours(model: ArcModel) -> None:
    """The model starts with none. `optimise` solves it, adds `ArcModel.cut_off` of the solution, and solves again."""
    model.require("cuts", [])
