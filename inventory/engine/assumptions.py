"""Every area and coefficient in force: a territory's defaults, with the user's figures on top."""

from dataclasses import replace
from typing import Any

import numpy as np

from . import forests
from ._scopes import differs as differs
from ._sources import SOURCES
from ._sources.base import Published
from ._sources.growth import is_another_growth as is_another_growth
from ._sources.land_stocks import biomass_tc_per_ha
from ._sources.wood import harvest as harvest
from ._state import UNITS_AT_ONCE as UNITS_AT_ONCE, Assumptions as Assumptions
from .land import FOREST, POPLAR
from .references import LIVE, References
from .settings import Settings
from .units import Units


def defaults(
    units: Units, references: References, settings: Settings, *, merged: bool = False
) -> Assumptions:
    """Follows the user's choices of method, campaign, zone and GRECO, but no entered figure.

    `merged` adds up the communes that share their references. It does so after the only steps that
    are not linear in areas, so no sum over the territory changes.
    """
    units, share, rules = units.in_records(), settings.sealed_share, references.rules
    if merged and settings.members:
        units = units.apart_by_member()
    extent_ha, estimated_ha = units.extent_ha, units.estimated_ha
    area_ha = rules.class_areas(units.cover_ha, units.inventory_ha[:, -1], share)
    rows = rules.class_changes(units.cover_changes, share, rules.methods[settings.method])
    by_unit = (each.name for source in SOURCES if source.is_by_unit for each in source.inputs)
    # Beyond that many units, memory counts for more than the split of a flow between two classes.
    is_kept_apart = len(units) <= UNITS_AT_ONCE and settings.entered_in_all().keys() & by_unit
    if merged and len(units.profiles) < len(units) and not is_kept_apart:
        extent_ha, estimated_ha, area_ha = map(units.summed, (extent_ha, estimated_ha, area_ha))
        units, rows = units.merged, rows.grouped(units.profile)
    return Assumptions(
        units=units,
        references=references,
        extent_ha=extent_ha,
        estimated_ha=estimated_ha,
        area_ha=area_ha,
        changes=rows,
        **_chosen(units, references, settings),
    )


def under(base: Assumptions, settings: Settings) -> Assumptions:
    """Takes defaults to other settings, which must have the same method and sealed share."""
    return replace(base, **_chosen(base.units, base.references, settings))


def _chosen(units: Units, references: References, settings: Settings) -> dict[str, Any]:
    settings = settings.with_defaults(references.default_choices)
    forests.check_campaign(references, settings)
    campaign = references.rules.campaign_in_force(
        settings.forest_campaign, has_own_figures=not (settings.greco or units.described.any())
    )
    forest = forests.forest_references(units, references, campaign, settings.greco)
    soil = units.profiles.soil_tc_per_ha[units.profile]
    if settings.soil_zone:
        soil[:] = references.zone_soil_tc_per_ha(settings.soil_zone)
    chosen = {"settings": settings, "campaign": campaign, "soil_tc_per_ha": soil, "forests": forest}
    for source in SOURCES:
        chosen |= source.published(Published(units, references, campaign, forest))
    return chosen


def overlay(base: Assumptions) -> Assumptions:
    """Lays the entered figures over the defaults, which stay untouched."""
    if not (base.settings.members or base.settings.entered()):
        return base
    given = base
    for source in SOURCES:
        given = source.with_amounts(base, given)
    given = with_stand_in_forests(base, given)
    for source in SOURCES:
        given = source.with_references(base, given)
    return given


def of_member(base: Assumptions, code: str) -> Assumptions:
    """A member's defaults as if it stood alone, with its own amounts in their settings."""
    units = base.take(np.flatnonzero(base.units.of_member(code)))
    return replace(units, settings=base.settings.of_member(code))


def with_stand_in_forests(base: Assumptions, entered: Assumptions) -> Assumptions:
    """Gives France's references to the forests that the user enters where the edition has none."""
    if base.units.profiles.mixed_forests is None:
        return with_poplar(base, entered)
    area_ha, usual_ha = entered.area_ha[:, FOREST], base.area_ha[:, FOREST]
    wanted = differs(area_ha, usual_ha) & (area_ha > 0)
    # An inventory area alone must not give a stock to the default forest.
    wanted |= (entered.inventory_ha > 0) & (area_ha == 0)
    france = forests.national(base.references, base.campaign)
    forest = np.where((wanted & base.is_unsurveyed[:, None])[..., None], france, base.forests)
    return replace(entered, forests=forest, biomass_tc_per_ha=biomass_tc_per_ha(base.units, forest))


def with_poplar(base: Assumptions, entered: Assumptions) -> Assumptions:
    """An EPCI with no poplar has references of 0, which would make entered poplars weigh nothing."""
    poplars = np.column_stack([entered.area_ha[:, POPLAR], entered.inventory_ha[:, -1]])
    published = np.column_stack([base.area_ha[:, POPLAR], base.inventory_ha[:, -1]])
    wanted = np.asarray((differs(poplars, published) & (poplars > 0)).any(axis=1))
    rows = entered.changes
    # Not for the few hectares that we draw from poplars for one figure of land take.
    if entered.changes_are_own is not None:
        is_entered = entered.changes_are_own[rows.unit, POPLAR].any(axis=1)
        wanted[rows.unit[is_entered & (rows.origin == POPLAR) & (rows.ha_per_year > 0)]] = True
    missing = wanted & (base.forests[:, -1, LIVE] == 0)
    if not missing.any():
        return replace(entered, forests=base.forests, biomass_tc_per_ha=base.biomass_tc_per_ha)
    forest = base.forests.copy()
    forest[missing, -1] = forests.national_poplar(base.references)
    biomass = biomass_tc_per_ha(base.units, forest)
    return replace(entered, forests=forest, biomass_tc_per_ha=biomass, national_poplar=missing)
