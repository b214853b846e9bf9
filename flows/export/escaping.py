"""Text in a CSV cell that a spreadsheet must not take for a formula, and the way back."""

import re

# Apostrophes count too, so that text which already looks escaped gets one more and comes back as it was.
_FORMULA = re.compile(r"['\s\x00-\x1f]*[=+\-@＝＋－＠]|'*[\t\r\n]")  # noqa: RUF001


def escape_cell(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_cell(text: str) -> str:
    """Leaves alone what `escape_cell` cannot have written, such as `'t Hoekje`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text
