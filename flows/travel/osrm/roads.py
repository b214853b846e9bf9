"""Matrices of road distances and times: from the cache what it has, and the rest from the server, in blocks."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ...faults import ServiceError
from ...records.arrays import Floats, Ints
from .block import Block, Keys
from .cache import Cache
from .server import Server, TooBigError
from .table import Table

_SECONDS_BETWEEN_LINES = 5.0
_PATTERNS_APART = 8


class Roads:
    def __init__(self, server: Server, cache: Cache, say: Callable[[str], None]) -> None:
        self._server, self._cache, self._say = server, cache, say
        self._side = server.side

    def between(self, origins: Keys, ends: Keys) -> tuple[Floats, Floats]:
        """Kilometres and minutes, a row for each origin, and infinite where there is no road."""
        table = self._filled(origins, ends)
        return table.spread(table.km), table.spread(table.minutes)

    def offsets(self, points: Keys, doubt_beyond: float) -> Floats:
        """The metres from each point to its road.

        A point far off may mean a server with the wrong map. Once that is mended, its old answers must not stand.
        """
        table = self._filled(points[:1], points)
        if self._has_come_closer(table, (table.offsets > doubt_beyond) & table.cached):
            self._cache.clear()
            table = self._filled(points[:1], points)
        if self._server.moves_to_island(table.ends.keys, table.offsets):
            self._cache.close()  # It holds answers for the main network only.
            table = self._filled(points[:1], points)
        return table.offsets[table.ends.positions]

    def _has_come_closer(self, table: Table, doubted: NDArray[np.bool_]) -> bool:
        with suppress(ServiceError):
            answers = self._answers(table, doubted)
            return any((block.offsets[1:] < table.offsets[columns] / 2).any() for _, columns, block in answers)
        return False

    def _filled(self, origins: Keys, ends: Keys) -> Table:
        table = Table(origins, ends)
        for block in self._cache.blocks(table.overlaps):
            table.enter(block)
        missing = np.isnan(table.km)
        table.cached = ~missing
        total, done, next_line_at = int(missing.sum()), 0, time.monotonic() + _SECONDS_BETWEEN_LINES
        if total and len(origins) > 1:
            self._say(f"Asking {self._server.address} for {total:,} of {missing.size:,} road distances.")
        for rows, columns, block in self._answers(table, missing):
            self._cache.add(block)
            table.enter(block)
            done += int(missing[np.ix_(rows, columns)].sum())
            if time.monotonic() >= next_line_at:
                self._say(f"Roads: {done:,} of {total:,} distances, {done / total:.0%}.")
                next_line_at = time.monotonic() + _SECONDS_BETWEEN_LINES
        return table

    def _answers(self, table: Table, wanted: NDArray[np.bool_]) -> Iterator[tuple[Ints, Ints, Block]]:
        for rows in _alike_rows(wanted):
            for band in _parts(rows, self._side):
                yield from self._blocks(table, band, np.flatnonzero(wanted[band].any(axis=0)))

    def _blocks(self, table: Table, band: Ints, ends: Ints) -> Iterator[tuple[Ints, Ints, Block]]:
        waiting = [(band, ends)]
        while waiting:
            rows, columns = waiting.pop()
            if (longest := max(len(rows), len(columns))) > self._side:
                waiting += [(some, to) for some in _parts(rows, self._side) for to in _parts(columns, self._side)]
                continue
            try:
                yield rows, columns, self._server.table(table.origins.keys[rows], table.ends.keys[columns])
            except TooBigError:
                if longest == 1:
                    raise
                self._side = longest // 2
                waiting.append((rows, columns))


def _alike_rows(wanted: NDArray[np.bool_]) -> list[Ints]:
    """Rows that lack the same columns go together: new customers lack all, and known ones only the new."""
    by_pattern = defaultdict(list)
    for row in np.flatnonzero(wanted.any(axis=1)):
        by_pattern[np.packbits(wanted[row]).tobytes()].append(row)
    groups = sorted(by_pattern.values(), key=len, reverse=True)
    rest = sorted((row for group in groups[_PATTERNS_APART:] for row in group), key=lambda row: wanted[row].sum())
    return [np.array(group) for group in (*groups[:_PATTERNS_APART], rest) if group]


def _parts(numbers: Ints, size: int) -> list[Ints]:
    return [numbers[start : start + size] for start in range(0, len(numbers), size)]
