"""Every area and coefficient in force: a territory's defaults, with the user's figures on top."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from . import areas, forests, land, spreading, terms
from .arrays import Array, Index, Mask
from .campaigns import CAMPAIGNS
from .changes import Changes
from .land import FOREST, POPLAR
from .methods import Method
from .references import LIVE, NET_GROWTH, References
from .settings import Settings
from .spreading import differs as differs
from .units import Units, extent_of

UNITS_AT_ONCE = 2000
_MIXED_FOREST = land.FORESTS.index("forest_mixed")


@dataclass(frozen=True)
class Assumptions:
    """Arrays have `units` on their first axis: the territory's own, or their records."""

    units: Units
    references: References
    settings: Settings
    campaign: str
    extent_ha: Array  # what figures per hectare divide by
    estimated_ha: Array  # the part of it whose areas are shared out, not measured
    area_ha: Array  # × class; NaN where unknown
    hedgerows_ha: Array
    hedgerows_km: Array  # they have a length or an area, and the other is 0
    inventory_ha: Array  # × forest class
    changes: Changes
    practices_ha: Array  # × practice
    agroforestry_ha: Array  # × (cropland, grassland)
    agroforestry_tc_per_ha: Array
    soil_tc_per_ha: Array  # × soil group
    biomass_tc_per_ha: Array  # × class
    hedgerow_tc_per_ha: Array
    litter_tc_per_ha: float
    forests: Array  # × forest class × measure
    national_poplar: Mask  # where France's poplar references stand in
    harvest_m3_per_year: Array  # × wood use
    # The (origin, target) of the entered changes that are not the default.
    own_changes: tuple[tuple[int, int], ...] = ()
    has_own_land_take: bool = False  # whether its total is entered, and is not the default
    own_growth: tuple[str, ...] = ()  # the forest classes whose entered growth is not the default
    # By unit, since only some members may have entered theirs. None where nothing is entered.
    changes_are_own: Mask | None = None  # × origin × target
    land_take_is_local: Mask | None = None

    @property
    def changes_ha_per_year(self) -> Array:
        """Unit × origin × target."""
        return self.changes.dense(len(self.units))

    @property
    def method(self) -> Method:
        return self.references.rules.methods[self.settings.method]

    @property
    def has_published_harvest(self) -> bool:
        """Whether the campaign comes with each unit's harvest and forest references."""
        return CAMPAIGNS[self.campaign].is_by_unit

    @property
    def has_local_land_take(self) -> bool:
        """Whether the user gave all of its land take, as one figure or among their own changes."""
        return self.land_take_is_local is not None and bool(self.land_take_is_local.all())

    @property
    def emissions_tco2e_per_year(self) -> float | None:
        """The territory's, or the sum of its members'. None unless each of these has some."""
        members, of_whole = self.settings.members, self.settings.emissions_tco2e_per_year
        given = [e for m in members.values() if (e := m.emissions_tco2e_per_year) is not None]
        return sum(given) if given and len(given) == len(self.units.member_codes) else of_whole

    @property
    def entered_harvest_m3_per_year(self) -> dict[str, float]:
        """The territory's as typed, and what members entered for the uses that have no default."""
        volumes = dict(self.settings.harvest_m3_per_year)
        for amounts in self.settings.members.values():
            for use in amounts.harvest_m3_per_year.keys() - set(terms.WOOD_USES):
                volumes[use] = volumes.get(use, 0) + amounts.harvest_m3_per_year[use]
        return volumes

    @property
    def scopes(self) -> list[spreading.Scope]:
        return spreading.scopes_of(self.units, self.extent_ha, self.settings)

    @property
    def is_unsurveyed(self) -> Mask:
        """The records that the forest inventory does not describe. Their default forest has no biomass."""
        mixed = self.units.profiles.mixed_forests
        if mixed is None or self.settings.greco:
            return np.zeros(len(self.units), bool)
        return np.asarray(mixed[self.units.profile, 0, 0, LIVE] == 0)

    @property
    def has_hedgerows_in_km(self) -> bool:
        if self.settings.hedgerows_km is not None or self.hedgerows_km.any():
            return True
        return self.units.hedgerows_km is not None and "hedgerows" not in self.settings.areas_ha

    @property
    def has_hedgerows_in_ha(self) -> bool:
        """Members may count theirs in different units."""
        return bool(self.hedgerows_ha.any()) or not self.has_hedgerows_in_km

    @property
    def hedgerow_length_km(self) -> float:
        entered = self.settings.hedgerows_km
        return float(self.hedgerows_km.sum()) if entered is None else entered

    def parts(self) -> Iterator["Assumptions"]:
        """Its units, few enough at a time to bound memory for all of France."""
        if len(self.units) <= UNITS_AT_ONCE:
            return iter([self])
        firsts = range(0, len(self.units), UNITS_AT_ONCE)
        return (self.part(first, first + UNITS_AT_ONCE) for first in firsts)

    def part(self, first: int, end: int) -> "Assumptions":
        """The units from `first` up to `end`."""
        return self.take(slice(first, end))

    def take(self, chosen: Index | slice) -> "Assumptions":
        """The units at these positions. A slice spares a copy of the arrays."""
        arrays: dict[str, Any] = {
            field.name: value[chosen]
            for field in fields(self)
            if isinstance(value := getattr(self, field.name), np.ndarray)
        }
        positions = np.arange(len(self.units))[chosen]
        renumbered = np.full(len(self.units), -1)
        renumbered[positions] = np.arange(len(positions))
        rows = self.changes._replace(unit=renumbered[self.changes.unit])
        return replace(
            self, **arrays, units=self.units.take(positions), changes=rows.select(rows.unit >= 0)
        )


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
    if merged and len(units.profiles) < len(units):
        extent_ha, estimated_ha, area_ha = map(units.summed, (extent_ha, estimated_ha, area_ha))
        units, rows = units.merged, rows.grouped(units.profile)
    count = len(units)
    return Assumptions(
        units=units,
        references=references,
        extent_ha=extent_ha,
        estimated_ha=estimated_ha,
        area_ha=area_ha,
        hedgerows_ha=units.hedgerows_ha,
        hedgerows_km=np.zeros(count) if units.hedgerows_km is None else units.hedgerows_km,
        inventory_ha=units.inventory_ha,
        changes=rows,
        practices_ha=np.zeros((count, len(terms.PRACTICES))),
        agroforestry_ha=np.zeros((count, len(terms.AGROFORESTRY))),
        agroforestry_tc_per_ha=np.zeros((count, len(terms.AGROFORESTRY))),
        litter_tc_per_ha=references.tables["litter"]["forest"],
        national_poplar=np.zeros(count, dtype=bool),
        **_chosen(units, references, settings),
    )


def under(base: Assumptions, settings: Settings) -> Assumptions:
    """The same defaults under other settings, which must have the same method and sealed share."""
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
    return {
        "settings": settings,
        "campaign": campaign,
        "soil_tc_per_ha": soil,
        "biomass_tc_per_ha": _with_forests(units, forest),
        "hedgerow_tc_per_ha": _hedgerow_tc_per_ha(
            units, references, campaign, forest[:, _MIXED_FOREST, LIVE]
        ),
        "forests": forest,
        "harvest_m3_per_year": harvest(units, references, campaign, units.inventory_ha, forest),
    }


def _hedgerow_tc_per_ha(
    units: Units, references: References, campaign: str, mixed_tc_per_ha: Array
) -> Array:
    """That of mixed forests: France's, for a record where the inventory has no forest."""
    if units.profiles.mixed_forests is None:
        return mixed_tc_per_ha
    france = forests.national(references, campaign)[_MIXED_FOREST, LIVE]
    return np.where(mixed_tc_per_ha == 0, france, mixed_tc_per_ha)


def overlay(base: Assumptions) -> Assumptions:
    """Lays the entered figures over the defaults, which stay untouched."""
    if not (base.settings.members or base.settings.entered()):
        return base
    entered = _with_references(with_stand_in_forests(base, _with_areas(base)))
    estimate = harvest(
        base.units, base.references, base.campaign, entered.inventory_ha, entered.forests
    )
    volumes = spreading.spread(
        base.scopes, estimate, terms.WOOD_USES, lambda a: a.harvest_m3_per_year
    )
    return replace(entered, harvest_m3_per_year=volumes)


def of_member(base: Assumptions, code: str) -> Assumptions:
    """A member's defaults as if it stood alone, with its own amounts in their settings."""
    units = base.take(np.flatnonzero(base.units.of_member(code)))
    return replace(units, settings=base.settings.of_member(code))


def harvest(
    units: Units, references: References, campaign: str, inventory_ha: Array, forest: Array
) -> Array:
    """As published, for a campaign by unit; estimated from the inventory for the others."""
    if CAMPAIGNS[campaign].is_by_unit:
        return units.harvest_m3_per_year
    per_ha = forests.harvest_m3_per_ha(units, references, forest)
    return np.asarray((inventory_ha[:, :, None] * per_ha).sum(axis=1))


def _with_forests(units: Units, forest: Array) -> Array:
    biomass = units.profiles.biomass_tc_per_ha[units.profile]
    biomass[:, FOREST] = forest[..., LIVE]
    return np.asarray(biomass)


def _everywhere(default: Array, keys: Iterable[str], entered: Mapping[str, float]) -> Array:
    """Coefficients entered for the whole territory, applied to each unit."""
    values = default.copy()
    for position, key in enumerate(keys):
        if key in entered:
            values[:, position] = entered[key]
    return values


def _with_areas(base: Assumptions) -> Assumptions:
    units, scopes, spread = base.units, base.scopes, spreading.spread
    area_ha = spread(scopes, base.area_ha, land.KEYS, lambda a: a.areas_ha)
    # A described territory has no inventory of its own: its forests stand in.
    inventory_ha = np.where(units.described[:, None], area_ha[:, FOREST], base.inventory_ha)
    hedgerows_ha, hedgerows_km = spreading.hedgerows_in(
        scopes, base.hedgerows_ha, base.hedgerows_km, area_ha
    )
    entered = spreading.changes_in(scopes, base.changes, area_ha, base.settings.sealed_share)
    own_pairs = [] if entered.are_own is None else np.argwhere(entered.are_own.any(axis=0)).tolist()
    added_ha = np.nansum(area_ha - base.area_ha, axis=1, keepdims=True)
    return replace(
        base,
        extent_ha=extent_of(units, np.hstack([units.cover_ha, added_ha])),
        area_ha=area_ha,
        hedgerows_ha=hedgerows_ha,
        hedgerows_km=hedgerows_km,
        inventory_ha=spread(scopes, inventory_ha, land.FORESTS, lambda a: a.forest_inventory_ha),
        changes=entered.rows,
        own_changes=tuple((origin, target) for origin, target in own_pairs),
        changes_are_own=entered.are_own,
        has_own_land_take=entered.has_own_total,
        land_take_is_local=entered.is_local,
        practices_ha=spread(scopes, base.practices_ha, terms.PRACTICES, lambda a: a.practices_ha),
        agroforestry_ha=spread(
            scopes,
            base.agroforestry_ha,
            terms.AGROFORESTRY,
            lambda a: {key: plot.area_ha for key, plot in a.agroforestry.items()},
        ),
    )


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
    return replace(entered, forests=forest, biomass_tc_per_ha=_with_forests(base.units, forest))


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
    biomass = _with_forests(base.units, forest)
    return replace(entered, forests=forest, biomass_tc_per_ha=biomass, national_poplar=missing)


def is_another_growth(entered: float, default: float) -> bool:
    """Forms show a default to two decimals, and typing that again measures nothing."""
    return abs(entered - default) > 0.005 + 1e-9


def _own_growth(base: Assumptions) -> tuple[str, ...]:
    if not (entered := base.settings.forest_growth_tc_per_ha_per_year):
        return ()
    usual = areas.mean(base.forests[..., NET_GROWTH], base.inventory_ha, base.extent_ha)
    return tuple(
        key
        for key, default in zip(land.FORESTS, usual.tolist(), strict=True)
        if key in entered and is_another_growth(entered[key], default)
    )


def _with_references(base: Assumptions) -> Assumptions:
    settings = base.settings
    soils = settings.soil_tc_per_ha
    followed = {group: soils[lead] for group, lead in land.SOIL_FOLLOWS.items() if lead in soils}
    biomass = _everywhere(base.biomass_tc_per_ha, land.KEYS, settings.biomass_tc_per_ha)
    own = settings.biomass_tc_per_ha
    hedgerow = own.get("hedgerows", own.get("forest_mixed"))
    forest = base.forests.copy()
    forest[..., LIVE] = biomass[:, FOREST]
    forest[..., NET_GROWTH] = _everywhere(
        forest[..., NET_GROWTH], land.FORESTS, settings.forest_growth_tc_per_ha_per_year
    )
    planted = base.agroforestry_tc_per_ha.copy()
    for _, amounts, holds, _ in base.scopes:
        densities = {key: plot.tc_per_ha for key, plot in amounts.agroforestry.items()}
        planted[holds] = _everywhere(planted[holds], terms.AGROFORESTRY, densities)
    litter = settings.litter_tc_per_ha
    return replace(
        base,
        soil_tc_per_ha=_everywhere(base.soil_tc_per_ha, land.SOIL_GROUPS, followed | soils),
        biomass_tc_per_ha=biomass,
        hedgerow_tc_per_ha=(
            base.hedgerow_tc_per_ha if hedgerow is None else np.full(len(base.units), hedgerow)
        ),
        litter_tc_per_ha=base.litter_tc_per_ha if litter is None else litter,
        forests=forest,
        own_growth=_own_growth(base),
        agroforestry_tc_per_ha=planted,
    )
