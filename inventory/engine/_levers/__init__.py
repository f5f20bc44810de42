"""The kinds of lever. Each is one module, and the rest of the product goes through `LEVERS`."""

from collections.abc import Sequence

from .amg import Amg
from .base import Timed
from .building import Building
from .conversion import Conversion
from .cropland_management import CroplandManagement
from .development import Development
from .grassland_management import GrasslandManagement
from .harvest import Harvest
from .keep_hedges import KeepHedges
from .land_take import LandTake
from .own import Own
from .practice import Practice
from .rewetting import Rewetting
from .rotation import GrassRotation

LEVERS: list[type[Timed]] = [
    Practice,
    Conversion,
    LandTake,
    CroplandManagement,
    GrasslandManagement,
    GrassRotation,
    Amg,
    Harvest,
    Building,
    Own,
    Rewetting,
    KeepHedges,
    Development,
]


def positions_by_kind(levers: Sequence[Timed]) -> dict[type[Timed], list[int]]:
    """Where the levers of each kind are, for the kinds that there are, in the order of `LEVERS`."""
    found = {kind: [n for n, x in enumerate(levers) if isinstance(x, kind)] for kind in LEVERS}
    return {kind: positions for kind, positions in found.items() if positions}
