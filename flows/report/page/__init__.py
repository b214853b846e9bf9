"""report.html: one file that shows a run, works offline and fetches nothing by itself."""

from .document import render_report

__all__ = ["render_report"]
