"""Array types. A read-only matrix is shared by the problems that it is given to, and not copied."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def read_only(matrix: Floats) -> Floats:
    matrix.flags.writeable = False
    return matrix
