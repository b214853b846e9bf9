"""The rows that a `row_condition` picks.

Great Expectations hands a condition to `DataFrame.query`, which would run any Python in it. So it never gets one: we
read the condition, let only comparisons through, and give it the rows that are left.
"""

import ast
import re
from collections.abc import Iterator
from typing import Any

from .. import engine
from .frame import View
from .loading import UnusableError, require_columns

_STRING_OR_QUOTED_NAME = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`((?:[^`]|``)*)`""")
_HARMLESS = (
    *(ast.Expression, ast.BoolOp, ast.UnaryOp, ast.BinOp, ast.Compare, ast.List, ast.Tuple, ast.Load, ast.keyword),
    *(ast.boolop, ast.unaryop, ast.cmpop, ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Mod, ast.BitAnd, ast.BitOr),
)
_ATTRIBUTES = {
    *("isnull", "notnull", "isna", "notna", "isin", "between", "abs"),
    *("str", "startswith", "endswith", "contains", "match", "len", "lower", "upper"),
}
_REMEDY = "Compare columns with values or with each other, as in demand > 100 and region == 'north'."


def rows_where(condition: Any, view: View) -> Any:
    """True or false for each row."""
    text = engine.condition_text(condition)
    quoted: dict[str, str] = {}

    def plain_name(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        quoted[name := f"_quoted_{len(quoted)}"] = match[1].replace("``", "`")
        return f" {name}"

    try:
        tree = ast.parse(_STRING_OR_QUOTED_NAME.sub(plain_name, text).strip(), mode="eval")
    except SyntaxError:
        raise UnusableError(f"has the row_condition {text!r}, which cannot be read.", _REMEDY) from None
    if not all(map(_is_harmless, ast.walk(tree))):
        raise UnusableError(f"has the row_condition {text!r}, which does more than compare.", _REMEDY)
    names = {node.id: quoted.get(node.id, node.id) for node in ast.walk(tree) if isinstance(node, ast.Name)}
    require_columns(names.values(), view.frame)
    frame = view.with_text(names[name] for name in _taken_as_text(tree))
    operands = frame[[]].assign(**{name: frame[column] for name, column in names.items()})
    picked = operands.eval(ast.unparse(tree), engine="python", local_dict={}, global_dict={})
    if getattr(picked, "dtype", None) not in ("bool", "object"):
        raise UnusableError(f"has the row_condition {text!r}, which is not true or false for each row.", _REMEDY)
    return picked.eq(True)


def _taken_as_text(tree: ast.AST) -> Iterator[str]:
    for test in ast.walk(tree):
        parts = list(ast.walk(test)) if isinstance(test, ast.Compare | ast.Call) else []
        # In a > 1 & b == 'x', Python sees one comparison where pandas sees two.
        if any(isinstance(part, ast.BitAnd | ast.BitOr) for part in parts):
            continue
        if any(isinstance(getattr(part, "value", 0), str) or getattr(part, "attr", 0) == "str" for part in parts):
            yield from (part.id for part in parts if isinstance(part, ast.Name))


def _is_harmless(node: ast.AST) -> bool:
    match node:
        case ast.Attribute(attr=name):
            return name in _ATTRIBUTES
        case ast.Call(func=called):
            return isinstance(called, ast.Attribute)
        case ast.Constant(value=value):
            return "`" not in str(value)  # pandas might take it for the start of a name.
    return isinstance(node, (ast.Name, *_HARMLESS))
