"""The one place that talks to Great Expectations. Its context lives in memory: nothing is written or reported."""

import hashlib
import os
import sys
import threading
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any

from ..records.columns import Column
from ..records.tables import Table
from .deferring import deferring
from .suites import Rule

# Great Expectations keeps its current context in a global.
_ONE_AT_A_TIME = threading.Lock()
_SMALL_ROWS = 1000
_ANSWERS_KEPT = 5000
_EVERY_ROW = {"result_format": "COMPLETE", "partial_unexpected_count": 0, "return_unexpected_index_query": False}
_answers: dict[bytes, list[int]] = {}


def load() -> Any:
    """Imports Great Expectations, which takes seconds."""
    if "great_expectations" in sys.modules:
        return import_module("great_expectations")
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    # A third of that is for statistical tests and their charts.
    with deferring("scipy.stats", "altair"):
        return import_module("great_expectations")


def failing_rows(table: Table, rules: Sequence[Rule]) -> list[list[int]]:
    """Gives for each rule the indices of the rows that fail it.

    An expectation costs as much on one row as on thousands, so one on a small table is not run twice on equal values.
    """
    if not rules or not len(table):
        return [[] for _ in rules]
    with _ONE_AT_A_TIME:
        if len(table) > _SMALL_ROWS:
            failing = _run(table, rules)
            _whole_frame.cache_clear()  # The context holds on to the last table.
            return failing
        if len(_answers) > _ANSWERS_KEPT:
            _answers.clear()
        questions = [_question(table, rule) for rule in rules]
        if new := {each: rule for each, rule in zip(questions, rules, strict=True) if each not in _answers}:
            _answers.update(zip(new, _run(table, list(new.values())), strict=True))
        return [list(_answers[question]) for question in questions]


@cache
def expectation_classes() -> dict[str, Any]:
    """Those that Great Expectations comes with, by the name under which it saves them."""
    classes = (each for each in vars(load().expectations).values() if isinstance(each, type))
    return {name: each for each in classes if (name := getattr(each, "expectation_type", None))}


def condition_text(condition: Any) -> str:
    """A `row_condition` in the words of `DataFrame.query`."""
    as_written = getattr(condition, "pass_through_filter", None)
    return str(as_written or load().execution_engine.PandasExecutionEngine().condition_to_filter_clause(condition))


def verdict_on(frame: Any, expectation: Any) -> tuple[bool, list[int], Any]:
    """Whether it is met, the labels of the rows that fail it, and what it observed. Raises if it crashes."""
    with _ONE_AT_A_TIME:
        result = _whole_frame().get_batch({"dataframe": frame}).validate(expectation, result_format=_EVERY_ROW)
    # One note, or one for each metric.
    notes = [result.exception_info or {}, *(result.exception_info or {}).values()]
    for note in notes:
        if hasattr(note, "get") and note.get("raised_exception"):
            raise RuntimeError(note.get("exception_message"))
    indices = sorted(map(int, result.result.get("unexpected_index_list") or ()))
    observed = None if result.success or indices else result.to_json_dict()["result"].get("observed_value")
    return bool(result.success), indices, observed


def _question(table: Table, rule: Rule) -> bytes:
    """A digest of all that the expectation's result depends on."""
    read = [(each.name, _dtype(each), table.columns[each.name]) for each in table.declared if rule.reads(each)]
    return hashlib.sha256(repr((rule.expectation, rule.arguments, rule.derived, read)).encode()).digest()


@cache
def _whole_frame() -> Any:
    gx = load()
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = gx.data_context.types.base.ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("input").add_dataframe_asset("table")
    return asset.add_batch_definition_whole_dataframe("all")


def _run(table: Table, rules: Sequence[Rule]) -> list[list[int]]:
    gx = load()
    batch = _whole_frame().get_batch({"dataframe": _frame(table, rules)})
    # Results come back in another order, so each expectation carries its position.
    expectations = [
        getattr(gx.expectations, rule.expectation)(**rule.arguments, meta={"position": position})
        for position, rule in enumerate(rules)
    ]
    results = batch.validate(gx.ExpectationSuite(table.name, expectations=expectations), result_format=_EVERY_ROW)
    by_position = {result.expectation_config.meta["position"]: _indices(result) for result in results.results}
    return [by_position[position] for position in range(len(rules))]


def _dtype(column: Column) -> str:
    return "object" if column.kind in ("text", "date", "flag", "list", "spans") else "float64"


def _frame(table: Table, rules: Sequence[Rule]) -> Any:
    import pandas as pd

    columns: dict[str, Any] = {
        column.name: pd.Series(table.columns[column.name], dtype=_dtype(column)) for column in table.declared
    }
    return pd.DataFrame(columns | {rule.arguments["column"]: rule.derived for rule in rules if rule.derived})


def _indices(result: Any) -> list[int]:
    indices = sorted(map(int, result.result.get("unexpected_index_list") or ()))
    # An expectation that crashes fails with an empty result, which must not pass for a table without faults.
    if not result.success and not indices:
        raise RuntimeError(f"{result.expectation_config.type} could not be evaluated: {result.exception_info}")
    return indices
