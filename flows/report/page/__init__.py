"""report.html: one file that shows a run, works offline and fetches nothing by itself."""

from .document import compile_templates, render_report

__all__ = ["compile_templates", "render_report"]
