"""Parquet tables. Their values are spelt out, so that every format is parsed and checked in one way."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from ..raw import Grid, unreadable
from ..values.text import spell_all
from .limits import check_bytes, check_extent, check_size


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
        index = _range_index(table)
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise unreadable(path.name, f"is not a readable Parquet file ({error}).", "Export it again.") from None
    header = [*table.column_names, *index]
    return Grid(path.name, header, range(1, table.num_rows + 1), [*cells, *index.values()], True, numbers)


def _range_index(table: Any) -> dict[str, list[str]]:
    """pandas keeps an index of evenly spaced numbers in the metadata alone. Without a name it only counts the rows."""
    with suppress(LookupError, TypeError, ValueError, OverflowError):
        [index] = table.schema.pandas_metadata["index_columns"]
        name, values = index["name"], range(index["start"], index["stop"], index["step"])
        # Another program may have dropped rows and kept the metadata.
        if isinstance(name, str) and name not in table.column_names and len(values) == table.num_rows:
            return {name: list(map(str, values))}
    return {}
