"""The figures by which territories are compared, for each unit at once."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from . import land
from .arrays import Array, Index, summed_by
from .assumptions import UNITS_AT_ONCE, Assumptions, defaults, overlay
from .balance import Balance, balance
from .references import References
from .settings import AMOUNTS, Settings
from .units import Units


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


class Tally(NamedTuple):
    """Amounts that add up over units. A stock is NaN where it is unknown."""

    area_ha: Array
    population: Array
    stock_tc: Array
    wood_stock_tc: Array
    deposit_tco2e_per_year: Array  # × row of the deposit table

    @classmethod
    def of(cls, result: Balance) -> "Tally":
        given = result.assumptions
        deposit = np.column_stack(list(result.deposit_tco2e_per_year.values()))
        wood_tc = result.wood_stock_tc.sum(axis=1)
        return cls(given.extent_ha, given.units.population, result.stock_tc, wood_tc, deposit)

    @property
    def flow_tco2e_per_year(self) -> Array:
        return np.asarray(self.deposit_tco2e_per_year.sum(axis=1))

    def summed(self, members: Index, starts: Index) -> "Tally":
        """Adds up territories whose units follow one another in `members`, from each of `starts`."""
        return Tally(*(np.add.reduceat(column[members], starts) for column in self))

    def without_wood(self) -> "Tally":
        on_land = [row != "wood_products" for row in land.DEPOSIT_ROWS]
        deposit = self.deposit_tco2e_per_year * on_land
        stock_tc = self.stock_tc - self.wood_stock_tc
        return Tally(self.area_ha, self.population, stock_tc, 0 * self.wood_stock_tc, deposit)

    def indicators(self) -> dict[str, Array]:
        sizes = np.ones_like(self.area_ha), self.area_ha, self.population
        bases = [np.where(size > 0, size, np.nan) for size in sizes]
        ratios = [
            amount / base for amount in (self.flow_tco2e_per_year, self.stock_tc) for base in bases
        ]
        return dict(zip(INDICATORS, [*ratios, self.area_ha, self.population], strict=True))


def tally(given: Assumptions) -> Tally:
    """Tallies each unit, a part at a time, which bounds memory for all of France."""
    parts = [Tally.of(balance(part)) for part in given.parts()]
    return Tally(*map(np.concatenate, zip(*parts, strict=True)))


def in_batches(units: Units, settings: Settings) -> Iterator[Units]:
    """Few enough at a time to bound memory, unless an entered amount must be shared between them all."""
    if len(units) <= UNITS_AT_ONCE or settings.model_fields_set.intersection((*AMOUNTS, "members")):
        return iter([units])
    return map(units.take, np.array_split(np.arange(len(units)), len(units) // UNITS_AT_ONCE + 1))


def tally_of(units: Units, references: References, settings: Settings) -> Tally:
    """Tallies each unit from its defaults and these settings."""
    return Tally(*_measured(tally, units, references, settings))


def _measured(
    measure: Callable[[Assumptions], Iterable[Array]],
    units: Units,
    references: References,
    settings: Settings,
) -> list[Array]:
    """The amounts that `measure` gives for each unit, a part at a time. A unit is the sum of its records."""
    if units.records:
        by_record = _measured(measure, units.in_records(), references, settings)
        return [summed_by(units.records.owner, column, len(units)) for column in by_record]
    parts = [
        measure(part)
        for batch in in_batches(units, settings)
        for part in overlay(defaults(batch, references, settings)).parts()
    ]
    return [np.concatenate(columns) for columns in zip(*parts, strict=True)]
