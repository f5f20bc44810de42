"""Puts a result together."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from . import (
    VERSION,
    areas,
    certainty,
    doubts,
    forest_history,
    land,
    land_take,
    left_out,
    parts,
    sensitivity,
    terms,
)
from ._levers.development import usual_costs
from ._sources import SOURCES, estimates
from .alerts import alerts, alerts_on_entries, artefacts, estimated_share
from .areas import ratio
from .assumptions import Assumptions, defaults, of_member, overlay, under
from .balance import Balance, balance
from .entries import default_values, entries_by_path
from .lines import USER, Line, explain, known
from .plans import _scenarios
from .plans.potential import _site, potentials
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
    Totals,
    _BeyondAldo,
    alert,
)
from .rules import Provenance
from .settings import AMOUNTS, Settings, member_path
from .terms import CO2_PER_C
from .units import Units

__all__ = ["Json", "diagnose", "essentials", "ratio", "totals"]

_OWN_SOURCES = {USER: Provenance("Saisie", "", "Saisie de l’utilisateur", "")} | {
    code: cited for source in SOURCES for code, cited in source.citations.items()
}


def diagnose(
    units: Units,
    references: References,
    settings: Settings,
    *,
    brief: bool = False,
    first_year: int | None = None,
) -> Figures:
    """A `brief` result has brief lines, and neither sensitivity nor potentials. Scenarios need a `first_year`."""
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
        **_essentials(units, base, result, settings),
        "land_take_ha_per_year": land_take.ha_per_year(given.changes),
        **{each.key: each.compute(base, given) for each in estimates().values()},  # type: ignore[typeddict-item]
        "left_out": left_out.items(base, result),
        "beyond_aldo": _beyond_aldo(result),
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
    if first_year:
        figures["scenario_totals"] = _scenarios.totals(result, first_year)
    if not brief:
        effects = [(shift.label, shift.by_row.sum(axis=1)) for shift in sensitivity.shifts(result)]
        figures["sensitivity"] = sensitivity.ranked(effects)
        figures["sequestration_potential"], figures["biomass_potential"] = potentials(result)
        figures["building_costs"] = usual_costs(_site(result))
        if first_year:
            figures["strategy"] = _scenarios.strategy(result, first_year)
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
        "stocks": {key: row for source in SOURCES for key, row in source.stocks(result).items()},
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
        trees = sum(each.sum() for each in result.stocks_beside_land_tc.values())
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


def _beyond_aldo(result: Balance) -> _BeyondAldo | None:
    flows = result.flows_tco2e_per_year
    counted = [source for source in SOURCES if source.key in flows and not source.is_in_aldo]
    if not counted:
        return None
    parts = replace(result.assumptions, others={}).parts()
    return {
        "sources_tco2e_per_year": {
            each.key: float(flows[each.key].sum()) + 0.0 for each in counted
        },
        "aldo_tco2e_per_year": float(
            sum(balance(part).flow_tco2e_per_year.sum() for part in parts)
        ),
        "beside": [item for source in counted for item in source.beside(result)],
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
    """The territory's entries, then each member's."""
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


def _forests(result: Balance) -> dict[str, Forest]:
    given = result.assumptions
    means = areas.mean(given.forests, given.inventory_ha, given.extent_ha).tolist()
    # The keys of `Forest` are declared in the order of the references' measures.
    return {
        key: cast(Forest, dict(zip(Forest.__annotations__, map(known, (area, *row)), strict=True)))
        for key, area, row in zip(land.FORESTS, given.inventory_ha.sum(axis=0), means, strict=True)
    }


def _campaigns(
    base: Assumptions, result: Balance
) -> tuple[dict[str, float], dict[str, ForestFlows]]:
    """The total and the forests' flows under each campaign that the territory can take, all else equal."""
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
    """The sources that the lines cite. The user is always among them, as scripts of release 1.0 expect."""
    cited = [term["source"] for line in lines for term in (line["quantity"], line["coefficient"])]
    known_sources = {**references.provenance, **references.rules.method_sources, **_OWN_SOURCES}
    sources: dict[str, Source] = {}
    for code in dict.fromkeys([*cited, USER]):
        label, unit, source, period = known_sources[code]
        sources[code] = {"label": label, "unit": unit, "source": source, "period": period}
    return sources
