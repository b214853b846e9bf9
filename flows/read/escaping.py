"""Text in a CSV cell that a spreadsheet must not take for a formula, and the way back."""

import re

_SIGN = "[=+\\-@＝＋－＠]"  # noqa: RUF001
# Apostrophes count too, so that text which already looks escaped gets one more and comes back as it was.
_FORMULA = re.compile(rf"['\s\x00-\x1f]*{_SIGN}|'*[\t\r\n]")

# A spreadsheet that does not split on commas ignores our quotation marks, and begins a cell after any of these.
_BREAK = r"[;\t\r\n]"
# Reading drops the invisible word joiner from every input, so an id's own apostrophe is never taken for this one.
_GUARD = "'\u2060"
_FORMULA_AHEAD = rf"""(?=(?:(?!{_BREAK})['"\u2060\s\x00-\x1f])*{_SIGN})"""
_UNGUARDED = re.compile(f"(?<={_BREAK}){_FORMULA_AHEAD}")
_GUARDED = re.compile(f"(?<={_BREAK}){_GUARD}{_FORMULA_AHEAD}")


def escape_cell(text: str) -> str:
    text = _UNGUARDED.sub(_GUARD, text)
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_cell(text: str) -> str:
    """Leaves alone what `escape_cell` cannot have written, such as `'t Hoekje`."""
    return _GUARDED.sub("", text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text)
