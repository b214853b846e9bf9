"""Array types, and the read-only arrays that a problem is made of."""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InvalidProblemError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_Array = TypeVar("_Array", bound=NDArray[Any])


def read_only(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


def frozen_floats(values: ArrayLike) -> Floats:
    """A private, read-only copy. An array that is read-only already is shared: a matrix can take gigabytes."""
    if isinstance(values, np.ndarray) and not values.flags.writeable:
        return read_only(np.ascontiguousarray(values, dtype=np.float64))
    try:
        return read_only(np.array(values, dtype=np.float64, order="C"))
    except (TypeError, ValueError) as error:
        raise InvalidProblemError(f"Give numbers, in rows of equal length: {error}") from None


def countable(amounts: Floats) -> Floats:
    """Drop digits more than 17 places below a column's total, so that it can be added exactly in 64 bits."""
    columns = amounts.reshape(len(amounts), -1).copy()
    for column in columns.T:
        if 0 < (total := column.sum()) < math.inf:
            places = 17 - math.ceil(math.log10(total))
            column[:] = [round(amount, places) for amount in column.tolist()]
    return read_only(columns.reshape(amounts.shape))
