"""One context serves every table, and answers are kept. Neither may bring back the result for other values."""

import pytest
from cvrp_flows.records.tables import Table
from cvrp_flows.validate.engine import failing_rows
from cvrp_flows.validate.suites import Rule

BETWEEN, IN_ORDER = "ExpectColumnValuesToBeBetween", "ExpectColumnPairValuesAToBeGreaterThanB"


def failing(expectation, arguments, derived=None, **columns):
    table = Table("customers", "customers.csv", range(len(columns["x"])), columns)
    return failing_rows(table, [Rule(expectation, arguments, "x", lambda _: None, derived)] * 2)


@pytest.mark.parametrize(
    ("expectation", "arguments", "before", "after"),
    [
        (BETWEEN, {"column": "x", "min_value": 2}, {"x": [2, 2]}, {"x": [1, 1]}),
        (BETWEEN, {"column": "x", "min_value": 2}, {"x": [2] * 2000}, {"x": [1, 1] + [2] * 1998}),
        (IN_ORDER, {"column_A": "x", "column_B": "y"}, {"x": [2, 2], "y": [1, 1]}, {"x": [2, 2], "y": [3, 3]}),
        (IN_ORDER, {"column_A": "x", "column_B": "y"}, {"x": [2, 2], "y": [1, 1]}, {"y": [2, 2], "x": [1, 1]}),
        (
            "ExpectCompoundColumnsToBeUnique",
            {"column_list": ["x", "y"]},
            {"x": [1, 1], "y": [1, 2]},
            {"x": [1, 1], "y": [1, 1]},
        ),
        (
            "ExpectColumnValuesToBeInSet",
            {"column": "known", "value_set": [True]},
            {"x": [1, 1], "derived": [True, True]},
            {"x": [1, 1], "derived": [False, False]},
        ),
    ],
)
def test_other_values_get_their_own_answer(expectation, arguments, before, after):
    answers = [failing(expectation, arguments, **columns) for columns in (before, after, before)]
    assert answers == [[[], []], [[0, 1], [0, 1]], [[], []]]


def test_other_limits_get_their_own_answer():
    assert [failing(BETWEEN, {"column": "x", "min_value": least}, x=[1, 2])[0] for least in (1, 2)] == [[], [0]]


def test_an_expectation_that_crashes_does_not_pass_on_an_earlier_table():
    arguments = {"column": "y", "min_value": 0}
    assert failing(BETWEEN, arguments, x=[1], y=[1]) == [[], []]
    with pytest.raises(RuntimeError, match="could not be evaluated"):
        failing(BETWEEN, arguments, x=[1])
