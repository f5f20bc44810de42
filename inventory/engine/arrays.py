"""Short names for the kinds of array that the engine passes around, and a sum by group."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Index = NDArray[np.intp]


def summed_by(group: Index, amounts: Array, count: int) -> Array:
    """Adds up the rows of `amounts` into `count` rows. `group` says which one each goes to."""
    summed = np.zeros((count, *amounts.shape[1:]))
    np.add.at(summed, group, amounts)
    return summed
