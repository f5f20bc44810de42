"""The default parameters: each pool's reference stock, and its greatest yearly gain and loss."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from inventory.engine import terms
from inventory.engine.arrays import Array
from inventory.engine.references import References

from .codes import CLASSES, SYSTEMS, USE_OF_CLASS


class Rule(NamedTuple):
    """A pool's parameters for one class of land. An empty zone or system stands for all of them."""

    pool: str
    use: str
    zone: str
    system: str
    reference_tc_per_ha: float
    gain_tc_per_ha_per_year: float
    loss_tc_per_ha_per_year: float


_FORESTS, _FARMLAND = list(CLASSES)[:3], list(CLASSES)[3:6]
# Tables 9 to 11 of Citepa's report, by soil zone. First the stocks, in tC/ha, of the three farmland
# classes and of forest. Then, in tC/ha a year, farmland's full and half rates and forest's gain.
_BRETON_SOILS: dict[str, tuple[float, ...]] = {
    "1_1": (47, 61, 74, 68, 1.37, 0.69, 1.03),
    "2_1": (50, 60, 69, 60, 0.98, 0.49, 0.51),
    "3_1": (51, 63, 75, 66, 1.18, 0.59, 0.71),
    "4_1": (48, 66, 84, 83, 1.76, 0.88, 1.74),
}
_HEATH_SOIL, _SEALED_SOIL, _BRETON_SEALING_LOSS = 84, 30, 10.7
# Table 13: hedges' stock in tC/ha, by farming system then frequency of grassland. They take ten
# years to grow.
_HEDGES = {"1": (1.8, 2.5, 2.9), "2": (3.2, 4.4, 4.4), "3": (2.1, 3.7, 4.7)}


def _soils(zone: str, references: References) -> Iterator[Rule]:
    if zone in _BRETON_SOILS:
        *farmland, forest, full, half, forest_gain = _BRETON_SOILS[zone]
        sealing_loss = _BRETON_SEALING_LOSS
    else:
        stocks = references.row("soil_by_zone", zone)
        crop, grass, forest = stocks["cropland"], stocks["grassland"], stocks["forest"]
        farmland = [crop, (crop + grass) / 2, grass]
        full = (grass - crop) / 20
        half = (grass - crop) / 40
        forest_gain = max(0, forest - crop) / 20
        sealing_loss = (max(_HEATH_SOIL, grass, forest) - _SEALED_SOIL) / 5
    yield from (Rule("soil", use, zone, "", forest, forest_gain, 0) for use in _FORESTS)
    for use, *figures in zip(_FARMLAND, farmland, (0, half, full), (full, half, 0), strict=True):
        yield Rule("soil", use, zone, "", *figures)
    yield Rule("soil", "4", zone, "", _SEALED_SOIL, 0, sealing_loss)


def default_rules(references: References) -> Iterator[Rule]:
    """Forest biomass has no rule: it follows each EPCI's net growth."""
    for zone in terms.SOIL_ZONES:
        yield from _soils(zone, references)
    yield from (
        Rule("soil", use, "", "", stock, 0, 0)
        for use, stock in (("3", _HEATH_SOIL), ("5", 0), ("6", 0))
    )
    for system, stocks in _HEDGES.items():
        for use, stock in zip(_FARMLAND, stocks, strict=True):
            yield Rule("biomass", use, "", system, stock, round(stock / 10, 2), 100)
    for use, stock, loss in (("3", 5, 30), ("4", 0, 100), ("5", 0, 100), ("6", 0, 30)):
        yield Rule("biomass", use, "", "", stock, 0, loss)
    # Sections 5.3 and 5.4: litter and dead wood build up in 20 years, and flooded land keeps them.
    for pool, stocks, loss in (("litter", (9, 9, 9), 10), ("dead_wood", (1, 2.5, 1), 5)):
        yield from (
            Rule(pool, use, "", "", s, s / 20, 0) for use, s in zip(_FORESTS, stocks, strict=True)
        )
        yield from (
            Rule(pool, use, "", "", 0, 0, 0 if USE_OF_CLASS[use] == "E" else loss)
            for use in list(CLASSES)[3:]
        )


def as_array(rules: Iterable[Rule]) -> Array:
    """The rules as an array of (reference, gain, loss) × pool × class × zone × system.

    Where two rules cover the same case, the later one wins.
    """
    axes = list(terms.POOLS), list(CLASSES), list(terms.SOIL_ZONES), list(SYSTEMS)
    table = np.zeros((*map(len, axes), 3))
    for rule in rules:
        place = tuple(
            axis.index(key) if key else slice(None)
            for axis, key in zip(axes, rule[:4], strict=True)
        )
        table[place] = rule[4:]
    return np.moveaxis(table, -1, 0)
