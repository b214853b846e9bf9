"""Files of each format, as grids of text."""

from ...settings.overrides import WORKBOOK_SUFFIXES

READABLE_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES, ".parquet")
