"""The report stage: an outcome, written for people."""

from .summary import as_code_block, failure_message, printable, summary_lines, summary_markdown

__all__ = ["as_code_block", "failure_message", "printable", "summary_lines", "summary_markdown"]
