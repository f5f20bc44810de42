"""Shares the areas of each EPCI of 2018, a parent, among its communes.

docs/editions.md gives the rules. Arrays have communes or parents on their first axis.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from inventory.engine import land
from inventory.engine.arrays import Array, Index, Mask

CODES = sorted(land.CORINE_GROUPS)
_WOODS = ("311", "312", "313", "322", "323", "324")
# Each key's Corine codes. The source gives the shares of all but the last two.
KEYS = {
    "artificial": [code for code in CODES if code[0] == "1"],
    "farmland": [code for code in CODES if code[0] == "2"],
    **{code: [code] for code in _WOODS},
    "open": [code for code in CODES if code[0] == "3" and code not in _WOODS],
    "water": [code for code in CODES if code[0] in "45"],  # wetlands and water bodies
}
_IN_KEY = np.array([[code in codes for codes in KEYS.values()] for code in CODES], float)
_FARMLAND = np.array([code in KEYS["farmland"] for code in CODES], float)
_WOODLAND = np.isin(CODES, ("311", "312", "313", "323", "324")) + 0.05 * _FARMLAND

LEAST_AREA_HA = 25  # the source rounds to whole km²
_SOUND_WITHIN = 0.03
_FITS = 20


class Parents(NamedTuple):
    """The figures that `epci-2022` has for each EPCI of 2018, with NaN for those that it lacks."""

    cover_ha: Array  # × Corine code
    inventory_ha: Array  # × forest class
    hedgerows_ha: Array
    total_area_ha: Array
    borrowed_cover: Mask


@dataclass
class Sharing:
    published: Parents
    parent: Index  # each commune's parent
    department: Index
    known_area_ha: Array  # NaN where the source has none
    shares: Array  # × key; NaN where the source has none

    def _sum(self, values: Array) -> Array:
        """Adds up the communes' values for each of their parents."""
        summed = np.zeros((len(self.published.cover_ha), *values.shape[1:]))
        np.add.at(summed, self.parent, values)
        return summed

    def _parts(self, weights: Array, otherwise: Array | None = None) -> Array:
        """Each commune's part of its parent. Where weights are all 0, communes weigh their areas."""
        if otherwise is None:
            by_area = self.area_ha / self._sum(self.area_ha)[self.parent]
            otherwise = by_area.reshape(-1, *[1] * (weights.ndim - 1))
        totals = self._sum(weights)[self.parent]
        return np.where(totals > 0, _ratio(weights, totals), otherwise)

    @cached_property
    def usable(self) -> Mask:
        has_cover = ~np.isnan(self.published.cover_ha).any(axis=1)
        return np.asarray(has_cover & ~self.published.borrowed_cover)

    @cached_property
    def stand_ins(self) -> Array:
        """Who stands in for each parent, as parent × parent: itself, or the usable ones of its main département."""
        counts = self._sum(np.eye(self.department.max() + 1)[self.department])
        neighbours = (counts.T > 0)[counts.argmax(axis=1)] & self.usable
        return np.where(self.usable[:, None], np.eye(len(counts)), neighbours)

    def _or_stand_ins(self, figures: Array) -> Array:
        return np.asarray(self.stand_ins @ np.nan_to_num(figures))

    @cached_property
    def area_ha(self) -> Array:
        keyed = ~np.isnan(self.shares).any(axis=1)
        others_ha = self._sum(np.where(keyed, self.known_area_ha, 0))
        own_ha = np.where(self.usable, self.published.cover_ha.sum(axis=1), 0)
        beyond_ha = _ratio(own_ha - others_ha, self._sum((~keyed).astype(float)))
        mean_ha = _ratio(others_ha, self._sum(keyed.astype(float)))
        guessed_ha = np.where(beyond_ha > LEAST_AREA_HA, beyond_ha, mean_ha)[self.parent]
        return np.where(np.isnan(self.known_area_ha), guessed_ha, self.known_area_ha)

    @cached_property
    def keys_ha(self) -> Array:
        known = self._sum(np.nan_to_num(self.shares * self.area_ha[:, None]))
        mix = _ratio(known, known.sum(axis=1, keepdims=True))[self.parent]
        return np.where(np.isnan(self.shares), mix, self.shares) * self.area_ha[:, None]

    def _matches(self, area_ha: Array) -> Mask:
        communes_ha = self._sum(self.area_ha)
        return np.asarray(np.abs(area_ha - communes_ha) <= _SOUND_WITHIN * communes_ha)

    @cached_property
    def sound(self) -> Mask:
        return self.usable & self._matches(self.published.cover_ha.sum(axis=1))

    @cached_property
    def cover_ha(self) -> Array:
        """The parents' land cover shared among their communes, as commune × Corine code."""
        by_code = self._or_stand_ins(self.published.cover_ha)
        totals = np.where(self.sound[:, None], by_code @ _IN_KEY, self._sum(self.keys_ha))
        fitted = self.keys_ha
        for _ in range(_FITS):
            fitted = fitted * _ratio(self.area_ha, fitted.sum(axis=1))[:, None]
            fitted = self._parts(fitted) * totals[self.parent]
        same_key = _IN_KEY @ _IN_KEY.T
        everywhere = by_code[self.usable].sum(axis=0)
        split = np.where(
            by_code @ same_key > 0,
            _ratio(by_code, by_code @ same_key),
            _ratio(everywhere, everywhere @ same_key),
        )
        return np.asarray(fitted @ _IN_KEY.T * split[self.parent])

    def _totals(self, figures: Array, weights_by_code: Array) -> Array:
        """A parent's own figures if they describe its communes, or else scaled to them."""
        published = self.published
        own = self.sound | (self._matches(published.total_area_ha) & ~published.borrowed_cover)
        theirs = self._or_stand_ins(published.cover_ha) @ weights_by_code
        scale = _ratio(self._sum(self.cover_ha @ weights_by_code), theirs)
        return np.where(own[:, None], figures, self._or_stand_ins(figures) * scale[:, None])

    @cached_property
    def hedgerows_ha(self) -> Array:
        totals = self._totals(self.published.hedgerows_ha[:, None], np.ones(len(CODES)))
        return np.asarray(totals[self.parent, 0] * self._parts(self.cover_ha @ _FARMLAND))

    @cached_property
    def inventory_ha(self) -> Array:
        """The parents' forest inventory shared among their communes, as commune × forest class."""
        cover = dict(zip(CODES, self.cover_ha.T, strict=True))
        wooded = self._parts(self.cover_ha @ _WOODLAND)
        parts = [(wooded + self._parts(cover[code], wooded)) / 2 for code in ("311", "312", "313")]
        parts.append(self._parts(cover["311"] + cover["324"]))
        totals = self._totals(self.published.inventory_ha, _WOODLAND)
        shared = np.column_stack(parts) * totals[self.parent]
        # No commune holds more forest than land: the excess goes to those that have room.
        room_ha = self.cover_ha.sum(axis=1) - shared.sum(axis=1)
        excess = shared * _ratio(np.maximum(-room_ha, 0), shared.sum(axis=1))[:, None]
        takers = self._parts(np.maximum(room_ha, 0))[:, None]
        return np.asarray(shared - excess + self._sum(excess)[self.parent] * takers)


def _ratio(amount: Array, base: Array) -> Array:
    """Divides `amount` by `base`, and gives 0 where there is nothing to divide by."""
    return np.where(base > 0, amount / np.where(base > 0, base, 1), 0)


def key_shares(artificial: Array, farmland: Array, woods: Array, combustible: Array) -> Array:
    """The share of land, as commune × key. `woods` has a column for each of 311, 312, 313, 322, 323 and 324."""
    open_land = np.maximum(combustible - woods.sum(axis=1), 0)
    named = np.column_stack([artificial, farmland, woods, open_land])
    return np.column_stack([named, np.maximum(1 - named.sum(axis=1), 0)])
