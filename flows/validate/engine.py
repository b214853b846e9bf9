"""The one place that talks to Great Expectations. Its context lives in memory: nothing is written or reported."""

import os
import sys
import threading
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from ..records.tables import Table
from .deferring import deferring
from .suites import Rule

# Great Expectations keeps its current context in a global.
_ONE_AT_A_TIME = threading.Lock()


def load() -> Any:
    """Imports Great Expectations, which takes seconds."""
    if "great_expectations" in sys.modules:
        return import_module("great_expectations")
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    # A third of that is for statistical tests and their charts.
    with deferring("scipy.stats", "altair"):
        return import_module("great_expectations")


def failing_rows(table: Table, rules: Sequence[Rule]) -> list[list[int]]:
    """Runs the rules as one suite, and gives for each the indices of the rows that fail it."""
    if not rules or not len(table):
        return [[] for _ in rules]
    gx = load()
    with _ONE_AT_A_TIME:
        context = gx.get_context(mode="ephemeral")
        context.variables.progress_bars = gx.data_context.types.base.ProgressBarsConfig(globally=False)
        asset = context.data_sources.add_pandas("input").add_dataframe_asset(table.name)
        batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": _frame(table, rules)})
        # Results come back in another order, so each expectation carries its position.
        expectations = [
            getattr(gx.expectations, rule.expectation)(**rule.arguments, meta={"position": position})
            for position, rule in enumerate(rules)
        ]
        result_format = {
            "result_format": "COMPLETE",
            "partial_unexpected_count": 0,
            "return_unexpected_index_query": False,
        }
        results = batch.validate(
            gx.ExpectationSuite(table.name, expectations=expectations), result_format=result_format
        )
    by_position = {result.expectation_config.meta["position"]: _indices(result) for result in results.results}
    return [by_position[position] for position in range(len(rules))]


def _frame(table: Table, rules: Sequence[Rule]) -> Any:
    import pandas as pd

    columns: dict[str, Any] = {
        column.name: pd.Series(
            table.columns[column.name],
            dtype=object if column.kind in ("text", "date", "flag", "list", "spans") else "float64",
        )
        for column in table.declared
    }
    return pd.DataFrame(columns | {rule.arguments["column"]: rule.derived for rule in rules if rule.derived})


def _indices(result: Any) -> list[int]:
    indices = sorted(map(int, result.result.get("unexpected_index_list") or ()))
    # An expectation that crashes fails with an empty result, which must not pass for a table without faults.
    if not result.success and not indices:
        raise RuntimeError(f"{result.expectation_config.type} could not be evaluated: {result.exception_info}")
    return indices
