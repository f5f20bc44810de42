"""Campaigns and methods as release 2.0 had them: the same for every edition."""

from inventory.engine import conversions
from inventory.engine.arrays import Array
from inventory.engine.methods import METHODS
from inventory.engine.references import References
from inventory.engine.rules import Rules
from inventory.engine.settings import Settings
from inventory.engine.units import Units

CAMPAIGNS = ("2012-2016", "2016-2020", "2020-2024")
OWN_CAMPAIGN, FALLBACK_CAMPAIGN, LATEST_CAMPAIGN = CAMPAIGNS
CHOICES_2022 = {"forest_campaign": OWN_CAMPAIGN, "wood_approach": "consumption"}
CHOICES_TODAY = {"forest_campaign": LATEST_CAMPAIGN, "wood_approach": "production"}


def campaign_in_force(units: Units, settings: Settings) -> str:
    has_own_figures = not (settings.greco or units.described.any())
    return Rules().campaign_in_force(settings.forest_campaign, has_own_figures=has_own_figures)


def n2o_tco2e(soil_and_litter_tc: Array, method: str) -> Array:
    return conversions.emitted_n2o_tco2e(soil_and_litter_tc, METHODS[method])


def tco2e_per_ha(converted_tc: Array, method: str) -> tuple[Array, Array]:
    return conversions.flow_tco2e_per_ha(converted_tc, METHODS[method])


def _has_forest_groups(references: References) -> bool:
    return bool(references.group_tables)


has_forest_groups = property(_has_forest_groups)
