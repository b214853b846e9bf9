"""The two forms of the distances table, pairs and a square matrix, and tables that give each road only once."""

from collections.abc import Set
from dataclasses import replace

from ...faults import Fault
from ...records.columns import TableSchema
from ...records.tables import Findings, Table
from ...settings.options import Settings, how_to_set
from ..columns.headers import is_matrix_header
from ..files.limits import check_extent
from ..raw import Grid, unreadable
from ..values.text import plain_id

_CHOICE = (
    f"If each road is the same both ways, set {how_to_set('distances', 'mirror')}. "
    'If they are one-way as given, set it to "directed".'
)


def as_pairs(grid: Grid, schema: TableSchema) -> Grid:
    """A matrix leads from its rows to its columns. An empty cell is no road, and the diagonal is not read."""
    if not is_matrix_header(grid.header, schema):
        return grid
    origins = list(map(plain_id, grid.cells[0]))
    columns = [
        (plain_id(header), cells)
        for header, cells in zip(grid.header[1:], grid.cells[1:], strict=True)
        if header.strip() or "".join(cells).strip()
    ]
    if odd := sorted(set(origins) ^ {destination for destination, _ in columns}):
        problem = f"the matrix has {odd[0]!r} as a {'row' if odd[0] in origins else 'column'} only."
        raise unreadable(grid.file, problem, "Give the same ids in the first row and in the first column.")
    check_extent(grid.file, len(origins) * len(columns), 0, "Each pair counts as a row. Keep only the day's places.")
    rows, starts, ends, distances = [], [], [], []
    for index, origin in enumerate(origins):
        for destination, cells in columns:
            if origin != destination and cells[index].strip():
                rows.append(grid.rows[index])
                starts.append(origin)
                ends.append(destination)
                distances.append(cells[index])
    return replace(grid, header=["from", "to", "distance"], rows=rows, cells=[starts, ends, distances])


def settle_directions(table: Table, places: Set[str], settings: Settings, findings: Findings) -> Table:
    """Half a table would be planned as one-way streets, and a half filled with zeros as roads that cost nothing."""
    if settings.distances == "directed" or not all(name in table for name in ("from", "to", "distance")):
        return table
    starts, ends, lengths = (table.columns[name] for name in ("from", "to", "distance"))
    roads = {
        (start, end): index
        for index, (start, end) in enumerate(zip(starts, ends, strict=True))
        if start != end and start and end
    }
    back = {index: roads.get((end, start)) for (start, end), index in roads.items()}
    one_way = [index for index, other in back.items() if other is None]
    halved = not any(lengths[i] != 0 and other is not None and lengths[other] != 0 for i, other in back.items())
    zeros = {i: other for i, other in back.items() if halved and other is not None and lengths[other]}
    if settings.distances == "mirror":
        # A row with an unknown id is a fault once, not twice.
        return _mirrored(table, [i for i in one_way if starts[i] in places and ends[i] in places], zeros)
    if halved and (one_way or zeros):
        first = one_way[0] if one_way else next(iter(zeros.values()))
        problem = f"gives each distance in one direction only, such as {starts[first]} to {ends[first]}."
        findings.faults.append(Fault(problem, _CHOICE, table.file, column="distance"))
    elif 2 * len(one_way) > len(roads) - len(one_way):
        findings.warnings.append(f"{table.file}: {len(one_way)} of {len(roads)} rows have no way back. {_CHOICE}")
    return table


def _mirrored(table: Table, one_way: list[int], zeros: dict[int, int]) -> Table:
    columns = {}
    for name, values in table.columns.items():
        if opposite := {"from": "to", "to": "from"}.get(name):
            columns[name] = values + [table.columns[opposite][index] for index in one_way]
        else:
            columns[name] = [values[zeros.get(index, index)] for index in (*range(len(table)), *one_way)]
    return replace(table, rows=[*table.rows, *(table.rows[index] for index in one_way)], columns=columns)
