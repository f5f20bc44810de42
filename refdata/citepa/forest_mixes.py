"""A record's forest references: the means of those of its rows, weighted class by class."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from inventory.engine import forests, land, terms
from inventory.engine.arrays import Array, Index, summed_by
from inventory.engine.campaigns import CAMPAIGNS
from inventory.engine.references import DEAD, FOREST_MEASURES, LIVE, References


class Stand(NamedTuple):
    """Where some forest lies. A code that is not known is empty."""

    group: str
    greco: str
    basin: str


# Each stand of a record, with its weight in each forest class. With no stand, it has no forest.
Mix = tuple[tuple[Stand, tuple[float, ...]], ...]


def mix_of(stands: Sequence[Stand], inventory_ha: Array) -> Mix:
    """Weighs stands by `inventory_ha`, which is row × forest class. They weigh the same in a class with no area."""
    greco = next((stand.greco for stand in stands if stand.greco), "")
    placed = [stand if stand.greco else stand._replace(greco=greco) for stand in stands]
    if len(set(placed)) <= 1:
        return tuple((stand, (1.0,) * len(land.FORESTS)) for stand in set(placed))
    weights = np.where(inventory_ha.any(axis=0), inventory_ha, 1)
    return tuple(zip(placed, map(tuple, (weights / weights.sum(axis=0)).tolist()), strict=True))


def references_of(
    stands: Sequence[Stand],
    mix: Index,
    stand: Index,
    weights: Array,
    count: int,
    tables: References,
) -> Array:
    """The forest references of `count` mixes, as mix × campaign × forest class × measure.

    `mix`, `stand` and `weights` have a value for each stand of each mix.
    """
    shape = len(tables.campaigns), len(land.FORESTS), len(FOREST_MEASURES)
    by_stand = np.array([_stand_references(each, tables) for each in stands]).reshape(-1, *shape)
    mixed = summed_by(mix, by_stand[stand] * weights[:, None, :, None], count)
    # Forest that no row describes holds no biomass, but any inventory area that is entered must grow.
    unsurveyed = np.array([forests.national(tables, campaign) for campaign in tables.campaigns])
    unsurveyed[..., [LIVE, DEAD]] = 0
    mixed[np.bincount(mix, minlength=count) == 0] = unsurveyed
    return mixed


def _stand_references(stand: Stand, references: References) -> Array:
    """A stand's references, as campaign × forest class × measure: its group's or basin's, else its GRECO's."""
    region = terms.FOREST_REGIONS.index(stand.greco or terms.FRANCE)
    found = np.array([references.forests[campaign][region] for campaign in references.campaigns])
    for by_class, period in zip(found, references.campaigns, strict=True):
        for measures, forest in zip(by_class, land.FORESTS, strict=True):
            prefix, key = CAMPAIGNS[period].group_tables, f"{stand.group}/{forest}"
            if forest == "forest_poplar":
                prefix, key = CAMPAIGNS[period].basin_tables, f"{stand.basin}/{forest}"
            if key in references.tables.get(f"{prefix}_live", ()):
                measures[:] = [references.tables[f"{prefix}_{m}"][key] for m in FOREST_MEASURES]
    return found
