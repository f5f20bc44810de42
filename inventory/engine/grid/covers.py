"""What a map shows of a cell: one of the grid's uses, with the detail that gives its traits."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .codes import UNKNOWN, USES
from .gaps import Uses

# The first three are the forest types, so that a cover's position is also its forest type.
NAMES = (
    "broadleaf",
    "conifer",
    "mixed",
    "forest",
    "grass",
    "crops",
    "heath",
    "built",
    "water",
    "other",
    "unseen",
)
GRASS, UNSEEN = NAMES.index("grass"), NAMES.index("unseen")
USE = np.array([*(list(USES).index(use) for use in "FFFFCCLAEO"), UNKNOWN], np.uint8)
_TYPED = 3


def majority(points: Uses, centres: Uses) -> Uses:
    """Each cell's cover: the commonest cover within the use that most of its points have.

    `points` holds the covers sampled, as point × cell. A tie goes to the cover at the cell's centre,
    in `centres`. A cell that the map mostly leaves blank is unseen.
    """
    counts = np.array([(points == cover).sum(axis=0, dtype=np.int16) for cover in range(UNSEEN)])
    by_use = np.array([counts[USE[:UNSEEN] == use].sum(axis=0) for use in range(len(USES))])
    use = (2 * by_use + (np.arange(len(USES))[:, None] == USE[centres])).argmax(axis=0)
    within = (2 * counts + (np.arange(UNSEEN)[:, None] == centres)) * (USE[:UNSEEN, None] == use)
    return np.where(2 * counts.sum(axis=0) < len(points), UNSEEN, within.argmax(axis=0)).astype(
        np.uint8
    )


def forest_type(shown: Uses, otherwise: NDArray[np.intp]) -> NDArray[np.intp]:
    """Each cell's forest type, from the first map that shows one there, or else from `otherwise`.

    `shown` holds the covers, as map × cell.
    """
    typed = shown < _TYPED
    first = np.take_along_axis(shown, typed.argmax(axis=0)[None], axis=0)[0]
    return np.where(typed.any(axis=0), first, otherwise)


def main_forest_type(broadleaf_ha: float, conifer_ha: float, mixed_ha: float) -> int:
    """A commune's main forest type, from its inventory: 0 for broadleaf, 1 conifer, 2 mixed."""
    pure_ha = broadleaf_ha + conifer_ha
    # Broadleaves and conifers that are within five points of half each also make a mixed forest.
    if mixed_ha > max(broadleaf_ha, conifer_ha) or (
        pure_ha and 0.45 <= conifer_ha / pure_ha <= 0.55
    ):
        return NAMES.index("mixed")
    return int(conifer_ha > broadleaf_ha)


def grassland_frequency(shown: Uses, dates: Sequence[int]) -> NDArray[np.intp]:
    """How often each cell is mapped as grass: 0 never, 1 on under half of the dates, 2 on at least half."""
    by_date = [shown[np.equal(dates, date)] for date in set(dates)]
    grassy = np.sum([(own == GRASS).any(axis=0) for own in by_date], axis=0)
    seen = np.sum([(own != UNSEEN).any(axis=0) for own in by_date], axis=0)
    return np.asarray((grassy > 0) * (1 + (2 * grassy >= seen)))
