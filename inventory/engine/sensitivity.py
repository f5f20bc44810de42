"""Which inputs matter: the effect on the yearly flow of moving each by the same percentage."""

from typing import NamedTuple

import numpy as np

from . import conversions, land, terms
from ._sources import SOURCES
from ._sources.growth import growth_label as growth_label
from ._sources.wood import WOOD_ROW as WOOD_ROW
from .arrays import Array
from .balance import DEPOSIT_ROW, Balance, stock_tc_per_ha
from .conversions import BIOMASS, DEAD_WOOD, LITTER, SOIL
from .result import Sensitivity

_VALUES_AT_ONCE = 100_000  # bounds memory for a large grouping
ROWS = DEPOSIT_ROW


def _cells(keys: list[str] | tuple[str, ...], *pools: int) -> Array:
    mask = np.zeros((len(land.KEYS), len(terms.POOLS)))
    mask[np.ix_([land.INDEX[key] for key in keys], pools)] = 1
    return mask


def _soil(group: str) -> Array:
    keys = [
        c.key for c in land.CLASSES if land.SOIL_FOLLOWS.get(c.soil_group, c.soil_group) == group
    ]
    return _cells(keys, SOIL)


# The stocks per hectare that each input moves, by class and pool.
_STOCKS = {
    **{
        f"Stock du sol : {land.SOIL_GROUPS[group].lower()}": _soil(group)
        for group in ("cropland", "grassland", "forest", "wetland", "sealed")
    },
    "Stock du sol : vignes et vergers": _soil("vineyard") + _soil("orchard"),
    "Stock de la biomasse": _cells(land.KEYS, BIOMASS, DEAD_WOOD),
    "Stock de la litière": _cells(land.FORESTS, LITTER),
}
_MASKS = np.array(list(_STOCKS.values()))
CHANGES, PRACTICES = "Surfaces qui changent d’occupation", "Pratiques agricoles"


class Shift(NamedTuple):
    label: str
    by_row: Array  # (down, up) × deposit row, in tCO2e a year
    variants: tuple[int, int] | None = None  # its positions in `stock_variants`


def stock_variants(result: Balance, chosen: slice = slice(None)) -> Array:
    """Variant × unit × class × pool: the stocks as they are, then each input down and up."""
    return np.asarray(_factors(result)[chosen, None] * result.stock_tc_per_ha)


def _factors(result: Balance) -> Array:
    step = result.assumptions.settings.sensitivity_percent / 100
    moves = (_MASKS[:, None] * np.array([-step, step])[:, None, None]).reshape(
        -1, *_MASKS.shape[1:]
    )
    return np.asarray(1 + np.concatenate([np.zeros_like(moves[:1]), moves]))


def trend_tco2e(result: Balance, *, varied: bool = True) -> Array:
    """Variant × origin × target: the yearly flow of the changes, N2O included.

    The variants are those of `stock_variants` or, unless `varied`, the first alone.
    """
    factors = _factors(result)[: None if varied else 1]
    flows = np.zeros((len(factors), len(land.KEYS), len(land.KEYS)))
    for part in result.assumptions.parts():
        rows, stocks = part.changes, stock_tc_per_ha(part)
        at_once = max(1, _VALUES_AT_ONCE // (stocks.size + len(rows.unit)))
        for first in range(0, len(factors), at_once):
            variants = factors[first : first + at_once, None] * stocks
            converted = conversions.tc_per_ha(part, variants, rows.where)
            per_ha, _ = conversions.flow_tco2e_per_ha(converted, part.method)
            flows[first : first + at_once] += [rows.by_pair(variant) for variant in per_ha]
    return flows


def _moved_with_soils(result: Balance, flow_by_class: Array) -> Array:
    """How far a flow that is in proportion to the soils' stocks moves: variant × deposit row."""
    return np.asarray(((_factors(result)[..., SOIL] - 1) * flow_by_class) @ ROWS)


def shifts(result: Balance) -> list[Shift]:
    step = result.assumptions.settings.sensitivity_percent / 100
    converted = trend_tco2e(result).sum(axis=1) @ ROWS  # variant × deposit row
    proportional = {CHANGES: converted[0].copy()}
    for source in SOURCES:
        proportional |= source.proportional_flows(result)
    for source in SOURCES:
        if source.scales_with_soil and source.key in result.flows_tco2e_per_year:
            converted += _moved_with_soils(
                result, result.flows_tco2e_per_year[source.key].sum(axis=0)
            )
    steps = np.array([[-step], [step]])
    return [Shift(label, steps * flows) for label, flows in proportional.items()] + [
        Shift(label, converted[2 * n + 1 : 2 * n + 3] - converted[0], (2 * n + 1, 2 * n + 2))
        for n, label in enumerate(_STOCKS)
    ]


def ranked(effects: list[tuple[str, Array]]) -> list[Sensitivity]:
    """The inputs by the size of their effect, largest first, less those that have none."""
    pairs = [(label, float(effect[0]), float(effect[1])) for label, effect in effects]
    pairs.sort(key=lambda pair: -max(abs(pair[1]), abs(pair[2])))
    return [
        {"label": label, "down_tco2e": down, "up_tco2e": up}
        for label, down, up in pairs
        if abs(down) + abs(up) > 1e-6
    ]
