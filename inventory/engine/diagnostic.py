"""Puts a result together."""

from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from . import (
    VERSION,
    areas,
    certainty,
    doubts,
    forest_history,
    hedgerows,
    land,
    land_take,
    left_out,
    parts,
    sensitivity,
    terms,
)
from .alerts import alerts, alerts_on_entries, artefacts, estimated_share
from .areas import ratio
from .assumptions import Assumptions, defaults, of_member, overlay, under
from .balance import Balance, balance
from .entries import default_values, entries_by_path
from .lines import ASSUMED, NOTHING, USER, Line, explain, known
from .plans.potential import potentials
from .references import References
from .result import (
    Alert,
    Default,
    Entered,
    Essentials,
    Figures,
    Forest,
    ForestFlows,
    Json,
    Source,
    Stock,
    Totals,
    alert,
)
from .rules import Provenance
from .settings import AMOUNTS, Settings, member_path
from .terms import CO2_PER_C
from .units import Units

__all__ = ["Json", "diagnose", "essentials", "ratio", "totals"]

_OWN_SOURCES = {
    USER: Provenance("Saisie", "", "Saisie de l’utilisateur", ""),
    NOTHING: Provenance("Pratiques", "", "Aucune surface n’est saisie", ""),
    ASSUMED: land_take.SPLIT_SOURCE,
    "hedgerows_per_km": hedgerows.SOURCE,
}


def diagnose(
    units: Units, references: References, settings: Settings, *, brief: bool = False
) -> Figures:
    """A `brief` result has brief lines, and neither sensitivity nor potentials."""
    base = defaults(units, references, settings, merged=True)
    result = balance(overlay(base))
    given, lines = result.assumptions, explain(result, brief=brief)
    by_campaign, history = _campaigns(base, result)
    figures: Figures = {
        "engine_version": VERSION,
        "assumptions": {
            "method": settings.method,
            "wood_approach": given.settings.wood_approach,
            "sealed_share": settings.sealed_share,
            "forest_campaign": given.campaign,
            "soil_zone": settings.soil_zone,
            "greco": settings.greco,
            "sensitivity_percent": settings.sensitivity_percent,
        },
        **_essentials(units, base, result, settings),  # type: ignore[typeddict-item]  # more keys come below
        "land_take_ha_per_year": land_take.ha_per_year(given.changes),
        "land_take_estimate_ha_per_year": left_out.land_take_estimate_ha(base, given),
        "left_out": left_out.items(base, result),
        "forests": _forests(result),
        "campaigns_tco2e_per_year": by_campaign,
        "forest_history": history,
        "averaged": len(given.units) > 1,
        "entered": _entered(units, base),
        "default": _default(base),
        "lines": lines,
        "sources": _sources(lines, references),
    }
    if len(units.member_codes) > 1:
        figures["by_epci"] = parts.by_member(units, references, settings)
    if not brief:
        effects = [(shift.label, shift.by_row.sum(axis=1)) for shift in sensitivity.shifts(result)]
        figures["sensitivity"] = sensitivity.ranked(effects)
        figures["sequestration_potential"], figures["biomass_potential"] = potentials(result)
    return figures


def essentials(units: Units, references: References, settings: Settings) -> Essentials:
    """The figures alone, with nothing to explain them."""
    base = defaults(units, references, settings, merged=True)
    return _essentials(units, base, balance(overlay(base)), settings)


def _essentials(units: Units, base: Assumptions, result: Balance, settings: Settings) -> Essentials:
    given, deposit = result.assumptions, _deposit(result)
    flows = dict(zip(land.KEYS, result.land_flow_tco2e_per_year.sum(axis=0).tolist(), strict=True))
    harvest = dict(
        zip(terms.WOOD_USES, given.harvest_m3_per_year.sum(axis=0).tolist(), strict=True)
    )
    return {
        "settings": settings.as_json(),
        "totals": totals(result),
        "stocks": _stocks(result),
        "sequestration_tco2e_per_year": flows | {"wood_products": deposit["wood_products"]},
        "deposit_tco2e_per_year": deposit,
        "harvest_m3_per_year": harvest | given.entered_harvest_m3_per_year,
        "warnings": [
            *alerts(base, given),
            *artefacts(result),
            *doubts.alerts(given),
            *_members_alerts(units, base),
            *doubts.one_off_change(units, result),
        ],
    }


def totals(result: Balance) -> Totals:
    given = result.assumptions
    stocks, flow = result.stock_tc, float(result.flow_tco2e_per_year.sum())
    whole = ~np.isnan(stocks)
    stock = None
    if whole.any():
        trees = result.hedgerow_stock_tc.sum() + result.agroforestry_stock_tc.sum()
        stock = float(np.nansum(result.land_stock_tc) + trees + result.wood_stock_tc.sum())
    # Ratios of a partial stock are those of the members that have one.
    counted = float(stocks[whole].sum())
    area_ha, population = float(given.extent_ha.sum()), float(given.units.population.sum())
    inventory_ha = given.inventory_ha.sum(axis=0).tolist()
    spread = certainty.spread_tco2e_per_year(inventory_ha, given.own_growth, area_ha)
    return {
        "stock_tc": stock,
        "stock_tco2e": None if stock is None else stock * CO2_PER_C,
        "stock_is_partial": bool(whole.any() and not whole.all()),
        "sequestration_tco2e_per_year": flow,
        "area_ha": area_ha,
        "population": population,
        "estimated_share": estimated_share(given),
        "spread_tco2e_per_year": spread,
        "verdict": certainty.verdict(flow, spread, area_ha),
        "stock_tc_per_ha": ratio(counted, given.extent_ha[whole].sum()),
        "stock_tc_per_inhabitant": ratio(counted, given.units.population[whole].sum()),
        "sequestration_tco2e_per_ha_per_year": ratio(flow, area_ha),
        "sequestration_tco2e_per_inhabitant_per_year": ratio(flow, population),
        "emissions_offset_share": ratio(flow, given.emissions_tco2e_per_year),
    }


def _deposit(result: Balance) -> dict[str, float]:
    return {row: float(flow.sum()) for row, flow in result.deposit_tco2e_per_year.items()}


def _members_alerts(units: Units, base: Assumptions) -> Iterator[Alert]:
    """What each member's own diagnostic would say of its figures."""
    for code in base.settings.members:
        own, name = of_member(base, code), units.member_label(code)
        given = overlay(own)
        if base.settings.members[code].entered() and not units.holds_all_of(code):
            finding = f"Les chiffres saisis pour {name} sont tous comptés sur cette seule partie."
            advice = "Vérifiez que ce ne sont pas ceux de tout l’EPCI."
            yield alert("member_in_part", finding, advice) | {"territories": [code]}
        for found in (*alerts_on_entries(own, given), *doubts.on_emissions(given)):
            named = alert(found["code"], f"{name}. {found['finding']}", found["advice"])
            yield named | {"territories": [code]}


def _entered(units: Units, base: Assumptions) -> list[Entered]:
    """The territory's, then each member's."""
    found = _entered_for(base)
    for code in base.settings.members:
        name = units.member_label(code)
        found += [
            entry | {"input": member_path(code, entry["input"]), "member": name}
            for entry in _entered_for(of_member(base, code))
            if entry["input"].partition(".")[0] in AMOUNTS
        ]
    return found


def _entered_for(base: Assumptions) -> list[Entered]:
    entered = {k: v for k, v in base.settings.entered().items() if k in entries_by_path()}
    usual = default_values(base) if entered else {}
    return [
        {
            "input": path,
            "label": entry.label,
            "unit": entry.unit,
            "value": entered[path],
            "default": usual[path],
        }
        for path, entry in (entries_by_path().items() if entered else ())
        if path in entered
    ]


def _default(base: Assumptions) -> Default | None:
    """The figures without the user's own; None if they gave none, or if there are no others."""
    own = base.settings.entered() or base.settings.soil_zone or base.settings.greco
    if not own or base.units.described.any():
        return None
    result = balance(under(base, base.settings.national()))
    return {"totals": totals(result), "deposit_tco2e_per_year": _deposit(result)}


def _stock(area_ha: float | None, pools: Sequence[float], wood_tc: float = 0.0) -> Stock:
    soil, biomass, litter, dead_wood = map(known, pools)
    return {
        "area_ha": area_ha,
        "total_tc": known(sum(pools) + wood_tc),
        "soil_tc": soil,
        "biomass_tc": biomass,
        "litter_tc": litter,
        "dead_wood_tc": dead_wood,
        "wood_products_tc": wood_tc,
    }


def _stocks(result: Balance) -> dict[str, Stock]:
    given = result.assumptions
    area_ha, stock_tc = (
        areas.total(given.area_ha).tolist(),
        areas.total(result.land_stock_tc).tolist(),
    )
    stocks = {
        key: _stock(known(area), pools)
        for key, area, pools in zip(land.KEYS, area_ha, stock_tc, strict=True)
    }
    for key, area, stock in (
        ("hedgerows", given.hedgerows_ha, result.hedgerow_stock_tc),
        ("agroforestry", given.agroforestry_ha, result.agroforestry_stock_tc),
    ):
        stocks[key] = _stock(float(area.sum()), (0, float(stock.sum()), 0, 0))
    if given.has_hedgerows_in_km:
        stocks["hedgerows"]["length_km"] = given.hedgerow_length_km
    if not given.has_hedgerows_in_ha:
        stocks["hedgerows"]["area_ha"] = None
    stocks["wood_products"] = _stock(0.0, (0, 0, 0, 0), float(result.wood_stock_tc.sum()))
    return stocks


def _forests(result: Balance) -> dict[str, Forest]:
    given = result.assumptions
    means = areas.mean(given.forests, given.inventory_ha, given.extent_ha).tolist()
    # Its keys are declared in the order of the references' measures.
    return {
        key: cast(Forest, dict(zip(Forest.__annotations__, map(known, (area, *row)), strict=True)))
        for key, area, row in zip(land.FORESTS, given.inventory_ha.sum(axis=0), means, strict=True)
    }


def _campaigns(
    base: Assumptions, result: Balance
) -> tuple[dict[str, float], dict[str, ForestFlows]]:
    """Under each campaign that the territory can take, all else being equal: the total, and the forests."""
    given = result.assumptions
    outcomes = {given.campaign: float(result.flow_tco2e_per_year.sum())}
    history = {given.campaign: forest_history.as_published(base, given)}
    for campaign in given.references.campaigns:
        if campaign in outcomes:
            continue
        usual = under(base, given.settings.model_copy(update={"forest_campaign": campaign}))
        if usual.campaign not in outcomes:
            other = overlay(usual)
            flows = (balance(part).flow_tco2e_per_year.sum() for part in other.parts())
            outcomes[other.campaign] = float(sum(flows))
            history[other.campaign] = forest_history.as_published(usual, other)
    return dict(sorted(outcomes.items())), dict(sorted(history.items()))


def _sources(lines: list[Line], references: References) -> dict[str, Source]:
    """Those that the lines cite. The user is always among them, as scripts of release 1.0 expect."""
    cited = [term["source"] for line in lines for term in (line["quantity"], line["coefficient"])]
    known_sources = {**references.provenance, **references.rules.method_sources, **_OWN_SOURCES}
    sources: dict[str, Source] = {}
    for code in dict.fromkeys([*cited, USER]):
        label, unit, source, period = known_sources[code]
        sources[code] = {"label": label, "unit": unit, "source": source, "period": period}
    return sources
