"""Campaigns and methods as release 2.0 had them: the same for every edition."""

from collections.abc import Mapping
from typing import Any

from django.apps import apps

from inventory.engine import conversions
from inventory.engine.arrays import Array
from inventory.engine.methods import METHODS
from inventory.engine.references import References
from inventory.engine.rules import Provenance, Rules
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


def references(
    self: References,
    tables: Mapping[str, Mapping[str, float]],
    provenance: Mapping[str, Provenance],
) -> dict[str, Any]:
    """Both releases worked the rules out from the tables: only `epci-2022` has the first campaign."""
    is_by_commune = f"france_harvest_{OWN_CAMPAIGN}" not in tables
    # An edition's declaration needs Django, which a program that uses the engine alone has not set up.
    if apps.ready:
        from refdata import editions

        rules = (editions.DEFAULT_BY_COMMUNE if is_by_commune else editions.DEFAULTS[0]).rules
    else:
        rules = Rules(CAMPAIGNS[1:], LATEST_CAMPAIGN, "production") if is_by_commune else Rules()
    return {"tables": tables, "provenance": provenance, "rules": rules}
