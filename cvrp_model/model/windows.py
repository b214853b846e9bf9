"""The several windows of one customer."""

import math
from collections.abc import Sequence

from .errors import InvalidProblemError

Windows = tuple[tuple[float, float], ...]


def in_order(windows: Sequence[tuple[float, float]] | None) -> Windows:
    """The earliest first, with those that overlap joined."""
    try:
        given = sorted((float(start), float(end)) for start, end in (() if windows is None else windows))
    except (TypeError, ValueError):
        raise InvalidProblemError("windows needs a list of (start, end) pairs for each node, or None.") from None
    joined: list[tuple[float, float]] = []
    for start, end in given:
        if joined and start <= min(end, joined[-1][1]):
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return tuple(joined)


def are_sound(windows: Windows) -> bool:
    return all(0 <= start <= end and start < math.inf for start, end in windows)
