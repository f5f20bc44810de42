"""Which inputs matter: the effect on the yearly flow of moving each by the same percentage."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from . import conversions, land, terms
from .arrays import Array
from .assumptions import Assumptions
from .balance import DEPOSIT_ROW, Balance
from .conversions import BIOMASS, DEAD_WOOD, LITTER, SOIL
from .result import Sensitivity

# These bound memory for a large grouping.
_UNITS_AT_ONCE, _CHANGES_AT_ONCE = 2000, 100_000
ROWS = DEPOSIT_ROW
WOOD_ROW = np.array([row == "wood_products" for row in land.DEPOSIT_ROWS], float)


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


def growth_label(key: str) -> str:
    return f"Accroissement net : {land.LABELS[key].lower()}"


class Shift(NamedTuple):
    label: str
    by_row: Array  # (down, up) × deposit row, in tCO2e a year
    variants: tuple[int, int] | None = None  # its positions in `stock_variants`


def stock_variants(result: Balance, chosen: slice = slice(None)) -> Array:
    """Variant × unit × class × pool: the stocks as they are, then each input down and up."""
    step = result.assumptions.settings.sensitivity_percent / 100
    moves = (_MASKS[:, None] * np.array([-step, step])[:, None, None]).reshape(
        -1, *_MASKS.shape[1:]
    )
    factors = 1 + np.concatenate([np.zeros_like(moves[:1]), moves])
    return np.asarray(factors[chosen, None] * result.stock_tc_per_ha)


def flows_per_ha(given: Assumptions, stocks: Array) -> Iterator[Array]:
    """For each variant of `stocks`: the flow of a hectare of each row of the changes."""
    at_once = max(1, _CHANGES_AT_ONCE // max(len(given.changes.unit), 1))
    for first in range(0, len(stocks), at_once):
        converted = conversions.tc_per_ha(
            given, stocks[first : first + at_once], given.changes.where
        )
        yield from conversions.flow_tco2e_per_ha(converted, given.method)[0]


def _conversion_flows(result: Balance) -> Array:
    """Variant × deposit row."""
    given = result.assumptions
    at_once = max(1, _UNITS_AT_ONCE // len(given.units))
    by_row = given.changes.ha_per_year[:, None] * ROWS[given.changes.target]
    return np.array(
        [
            per_ha @ by_row
            for first in range(0, 1 + 2 * len(_STOCKS), at_once)
            for per_ha in flows_per_ha(given, stock_variants(result, slice(first, first + at_once)))
        ]
    )


def shifts(result: Balance) -> list[Shift]:
    step = result.assumptions.settings.sensitivity_percent / 100
    converted = _conversion_flows(result)
    growth = result.growth_tco2e_per_year.sum(axis=0)
    proportional = {
        **{
            growth_label(key): flow * ROWS[land.INDEX[key]]
            for key, flow in zip(land.FORESTS, growth, strict=True)
        },
        CHANGES: converted[0],
        PRACTICES: result.practice_tco2e_per_year.sum(axis=0) @ ROWS,
        "Puits des produits bois": result.wood_flow_tco2e_per_year.sum() * WOOD_ROW,
    }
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
