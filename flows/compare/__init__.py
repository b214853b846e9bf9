"""The formulations side by side on one input."""

from .comparison import Comparison, Entry, compare_entries, entry_for, methods
from .table import markdown_table, text_table

__all__ = ["Comparison", "Entry", "compare_entries", "entry_for", "markdown_table", "methods", "text_table"]
