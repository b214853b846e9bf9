"""The one place that talks to Great Expectations. Its context lives in memory: nothing is written or reported."""

import hashlib
import os
import sys
import threading
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from importlib import import_module
from typing import Any

from ..records.columns import Column
from ..records.tables import Table
from . import helper
from .deferring import deferring
from .suites import Rule

# Great Expectations keeps its current context in a global.
_ONE_AT_A_TIME = threading.Lock()
_SMALL_ROWS = 1000
_ANSWERS_KEPT = 5000
_EVERY_ROW = {"result_format": "COMPLETE", "partial_unexpected_count": 0, "return_unexpected_index_query": False}
_answers: dict[bytes, list[int]] = {}

# The values and the type of each.
_Columns = dict[str, tuple[Any, str | None]]


def load() -> Any:
    """Imports Great Expectations, which takes seconds."""
    if "great_expectations" in sys.modules:
        return import_module("great_expectations")
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    # A third of that is for statistical tests and their charts.
    with deferring("scipy.stats", "altair"):
        return import_module("great_expectations")


def loading_elsewhere() -> AbstractContextManager[None]:
    """Within the block, `failing_rows` asks a process that begins the import now."""
    return nullcontext() if "great_expectations" in sys.modules else helper.helping(_whole_frame)


def failing_rows(table: Table, rules: Sequence[Rule]) -> list[list[int]]:
    """Gives for each rule the indices of the rows that fail it.

    An expectation costs as much on one row as on thousands, so one on a small table is not run twice on equal values.
    """
    if not rules or not len(table):
        return [[] for _ in rules]
    with _ONE_AT_A_TIME:
        if len(table) > _SMALL_ROWS:
            return _run(table, rules)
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
    columns: _Columns = {each.name: (table.columns[each.name], _dtype(each)) for each in table.declared}
    columns |= {rule.arguments["column"]: (rule.derived, None) for rule in rules if rule.derived}
    return helper.call(_evaluate, table.name, columns, [(rule.expectation, rule.arguments) for rule in rules])


def _evaluate(name: str, columns: _Columns, wanted: Sequence[tuple[str, Any]]) -> list[list[int]]:
    import pandas as pd

    gx = load()
    frame = pd.DataFrame({column: pd.Series(values, dtype=dtype) for column, (values, dtype) in columns.items()})
    batch = _whole_frame().get_batch({"dataframe": frame})
    # Results come back in another order, so each expectation carries its position.
    expectations = [
        getattr(gx.expectations, expectation)(**arguments, meta={"position": position})
        for position, (expectation, arguments) in enumerate(wanted)
    ]
    results = batch.validate(gx.ExpectationSuite(name, expectations=expectations), result_format=_EVERY_ROW)
    by_position = {result.expectation_config.meta["position"]: _indices(result) for result in results.results}
    if len(frame) > _SMALL_ROWS:
        _whole_frame.cache_clear()  # The context holds on to the last table.
    return [by_position[position] for position in range(len(wanted))]


def _dtype(column: Column) -> str:
    return "object" if column.kind in ("text", "date", "flag", "list", "spans") else "float64"


def _indices(result: Any) -> list[int]:
    indices = sorted(map(int, result.result.get("unexpected_index_list") or ()))
    # An expectation that crashes fails with an empty result, which must not pass for a table without faults.
    if not result.success and not indices:
        raise RuntimeError(f"{result.expectation_config.type} could not be evaluated: {result.exception_info}")
    return indices
