"""The figures by which territories are compared, for each unit at once."""

from typing import NamedTuple

import numpy as np

from .balance import Balance
from .references import Array


class Indicator(NamedTuple):
    label: str
    unit: str
    decimals: int


# The keys are those of a result's totals.
INDICATORS = {
    "sequestration_tco2e_per_year": Indicator("Séquestration", "tCO₂e/an", 0),
    "sequestration_tco2e_per_ha_per_year": Indicator("Séquestration par hectare", "tCO₂e/ha/an", 2),
    "sequestration_tco2e_per_inhabitant_per_year": Indicator(
        "Séquestration par habitant", "tCO₂e/hab./an", 2
    ),
    "stock_tc": Indicator("Stock", "tC", 0),
    "stock_tc_per_ha": Indicator("Stock par hectare", "tC/ha", 1),
    "stock_tc_per_inhabitant": Indicator("Stock par habitant", "tC/hab.", 1),
    "area_ha": Indicator("Superficie", "ha", 0),
    "population": Indicator("Population", "hab.", 0),
}


def by_unit(result: Balance) -> dict[str, Array]:
    """NaN where unknown."""
    area_ha, population = result.assumptions.extent_ha, result.assumptions.units.population
    bases = [np.where(b > 0, b, np.nan) for b in (np.ones_like(area_ha), area_ha, population)]
    ratios = [
        amount / base for amount in (result.flow_tco2e_per_year, result.stock_tc) for base in bases
    ]
    return dict(zip(INDICATORS, [*ratios, area_ha, population], strict=True))
