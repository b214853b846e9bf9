"""The report stage: an outcome, written for people."""

from .summary import failure_message, printable, summary_lines, summary_markdown

__all__ = ["failure_message", "printable", "summary_lines", "summary_markdown"]
