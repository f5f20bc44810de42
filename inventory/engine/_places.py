"""What a map shows of each unit: its land, its stock, its flow, and what its fields could store."""

import numpy as np

from . import land
from .arrays import Array, summed_by
from .assumptions import defaults, overlay
from .balance import compute
from .indicators import in_batches
from .plans import _scenarios
from .plans.coefficients import PRACTICES
from .references import References
from .settings import Settings
from .units import Units


def class_ha(units: Units, references: References, settings: Settings) -> Array:
    """Each unit's area by class of land; 0 where it is unknown."""
    if units.records:
        by_record = class_ha(units.in_records(), references, settings)
        return summed_by(units.records.owner, by_record, len(units))
    batches = in_batches(units, settings)
    areas = [overlay(defaults(batch, references, settings)).area_ha for batch in batches]
    return np.nan_to_num(np.concatenate(areas))


def potential_tco2e(
    units: Units, references: References, settings: Settings, first_year: int
) -> Array:
    """What the first scenario's practices add in 2050, shared between the units as their land is."""
    whole = compute(units, references, settings, merged=True)
    gains = _scenarios.totals(whole, first_year)[0]["tco2e_in_2050_by_action"]
    area_ha, found = class_ha(units, references, settings), np.zeros(len(units))
    for practice in gains.keys() & _scenarios.REACH.keys():
        own_ha = area_ha[:, land.INDEX[PRACTICES[practice].land]]
        found += gains[practice] * own_ha / own_ha.sum()
    return found
