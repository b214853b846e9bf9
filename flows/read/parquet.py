"""Parquet tables. Their values are spelt out, so that every format is parsed and checked in one way."""

from pathlib import Path
from typing import Any

from .limits import check_bytes, check_extent, check_size
from .raw import Grid, unreadable
from .text import spell_all


def read_parquet(path: Path) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    numbers: set[str] = set()

    def spelt(chunk: Any) -> list[str]:
        if pa.types.is_dictionary(chunk.type):
            words = spelt(chunk.dictionary)
            return ["" if index is None else words[index] for index in chunk.indices.to_pylist()]
        if chunk.type == pa.float32():
            # Widened directly, 0.1 would become 0.10000000149 and no longer fit a capacity of 0.1.
            chunk = chunk.cast(pa.string()).cast(pa.float64())
        return spell_all(chunk.to_pylist(), numbers)

    try:
        check_size(path)
        metadata = pq.read_metadata(path)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        parts = [group.column(position) for group in groups for position in range(group.num_columns)]
        check_extent(path.name, metadata.num_rows, sum(part.num_values for part in parts))
        check_bytes(path.name, sum(part.total_uncompressed_size for part in parts))
        # As a dictionary, a long text that every row repeats is held once.
        with pq.ParquetFile(path, read_dictionary=list({part.path_in_schema for part in parts})) as file:
            table = file.read()
        cells = [[text for chunk in column.chunks for text in spelt(chunk)] for column in table.columns]
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise unreadable(path.name, f"is not a readable Parquet file ({error}).", "Export it again.") from None
    return Grid(path.name, table.column_names, range(1, table.num_rows + 1), cells, True, numbers)
