"""Parquet tables. Their values are spelt out, so that every format is parsed and checked in one way."""

import math
from pathlib import Path
from typing import Any

from .raw import Findings, Grid, unreadable
from .schema import TableSchema


def read_parquet(path: Path, _schema: TableSchema, _findings: Findings) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        table = pq.ParquetFile(path).read()
        # As a float64, a float32 0.1 would become 0.10000000149 and no longer fit a capacity of 0.1.
        columns = [column.cast(pa.string()) if column.type == pa.float32() else column for column in table.columns]
        cells = [list(map(spell, column.to_pylist())) for column in columns]
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise unreadable(path.name, f"is not a readable Parquet file ({error}).", "Export it again.") from None
    return Grid(path.name, table.column_names, range(1, table.num_rows + 1), cells, decimal_point=True)


def spell(value: Any) -> str:
    match value:
        case None:
            return ""
        case float() if math.isnan(value):
            return ""
        case float() if value.is_integer():
            return str(int(value))
        case bytes():
            return value.decode()
        case list():
            return "|".join(map(spell, value))
    return str(value)
