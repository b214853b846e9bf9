"""From an expectation as it was saved to one that can be run."""

import datetime
import json
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Any

from ...records.tables import OwnSuite
from .. import engine
from .frame import View

_KEYS = ("type", "kwargs", "meta", "notes", "id", "description", "severity", "expectation_context", "rendered_content")
# These say where and how the suite was run elsewhere.
_NOT_OURS_TO_FOLLOW = ("batch_id", "result_format", "catch_exceptions")
_BESIDE_ARGUMENTS = ("description", "notes", "severity")
_NAMING_COLUMNS = ("column", "column_A", "column_B", "column_list")
_ON_TEXT = ("regex", "length", "strftime", "parseable", "json_schema")
_SQL_ONLY = ("like_pattern", "unexpected_rows", "query_results", "other_table")
_TERMS_LENGTH = 200


class UnusableError(Exception):
    """`problem` goes on from the expectation's name."""

    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(problem, remedy)
        self.problem, self.remedy = problem, remedy


class MissingColumnError(Exception):
    """Its argument is the name."""


def load_expectation(saved: dict[str, Any], suite: OwnSuite) -> Any:
    """One by one, because `ExpectationSuite` drops an expectation that it cannot read, and goes on."""
    kind, known = saved.get("type"), engine.expectation_classes()
    if "expectation_type" in saved:
        raise UnusableError("is in the form of Great Expectations 0.", "Write type in place of expectation_type.")
    if not isinstance(kind, str) or kind not in known:
        close = get_close_matches(str(kind), known, n=1)
        remedy = f"Did you mean {close[0]}?" if close else "Give the type of one that it comes with."
        raise UnusableError("is none of Great Expectations' own.", remedy)
    if any(word in kind for word in _SQL_ONLY):
        raise UnusableError("runs only inside a database.", "Use another, such as one with a regex or a row_condition.")
    if odd := [key for key in saved if key not in _KEYS]:
        raise UnusableError(f"has the unknown key {odd[0]!r}.", "Correct it, or move it into kwargs.")
    arguments = {key: value for key, value in arguments_of(saved).items() if key not in _NOT_OURS_TO_FOLLOW}
    arguments = _with_parameters(arguments, suite.parameters)
    if any(not reference.startswith("#") for reference in _references(arguments.get("json_schema"))):
        raise UnusableError("refers to a schema elsewhere, and none is fetched.", "Copy that schema into it.")
    beside = {key: saved[key] for key in _BESIDE_ARGUMENTS if saved.get(key)}
    return known[kind](**beside | arguments)


def arguments_of(saved: dict[str, Any]) -> dict[str, Any]:
    return given if isinstance(given := saved.get("kwargs"), dict) else {}


def columns_of(saved: dict[str, Any]) -> list[str]:
    named = [arguments_of(saved).get(key) for key in _NAMING_COLUMNS]
    return [name for each in named for name in (each if isinstance(each, list) else [each]) if isinstance(name, str)]


def frame_for(expectation: Any, columns: list[str], view: View) -> Any:
    """With the expectation's columns in the type that it asks for."""
    bounds = (getattr(expectation, name, None) for name in ("min_value", "max_value"))
    if date := next((bound for bound in bounds if isinstance(bound, datetime.date)), None):
        return view.with_dates(columns, like=date)
    on_text = any(word in expectation.expectation_type for word in _ON_TEXT)
    return view.with_text(columns if on_text or str in map(type, getattr(expectation, "value_set", None) or ()) else ())


def require_columns(names: Iterable[str], frame: Any) -> None:
    for name in names:
        if name not in frame.columns:
            raise MissingColumnError(name)


def in_words(saved: dict[str, Any], suite: OwnSuite) -> str:
    """For an expectation without a description."""
    left_out = (*_NAMING_COLUMNS, *_NOT_OURS_TO_FOLLOW, *_BESIDE_ARGUMENTS, "row_condition", "condition_parser")
    arguments = _with_parameters(arguments_of(saved), suite.parameters)
    terms = ", ".join(
        f"{key} {json.dumps(value, ensure_ascii=False)}" for key, value in arguments.items() if key not in left_out
    )
    words = str(saved["type"]).replace("_", " ") + (f" ({terms[:_TERMS_LENGTH]})" if terms else "")
    return words + (" in the rows of its condition" if arguments.get("row_condition") else "")


def _with_parameters(given: Any, parameters: dict[str, Any]) -> Any:
    if not isinstance(given, dict):
        return given
    if "$PARAMETER" not in given:
        return {key: _with_parameters(value, parameters) for key, value in given.items()}
    if (name := given["$PARAMETER"]) not in parameters:
        raise UnusableError(f"needs the parameter {name!r}.", "Give its value under suite_parameters in the file.")
    return parameters[name]


def _references(schema: Any) -> Iterator[str]:
    if isinstance(schema, dict):
        yield from (str(schema[key]) for key in ("$ref", "$dynamicRef", "$recursiveRef") if key in schema)
        schema = list(schema.values())
    for part in schema if isinstance(schema, list) else ():
        yield from _references(part)
