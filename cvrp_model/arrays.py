"""Array types, and the read-only arrays that a problem is made of."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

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
    return read_only(np.array(values, dtype=np.float64, order="C"))
