"""The published coefficients that ship with the product, and five example territories."""

import csv
from fractions import Fraction
from importlib.resources import files
from itertools import product

from inventory.engine import land, terms
from inventory.engine.campaigns import CAMPAIGNS
from inventory.engine.conversions import zone_soil_flows
from inventory.engine.references import FOREST_MEASURES, References
from inventory.engine.rules import Rules

from .models import Territory

Tables = dict[str, dict[str, float]]


def read_table(name: str) -> list[dict[str, str]]:
    text = (files("refdata") / "tables" / f"{name}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def coefficient_tables(rules: Rules | None = None) -> Tables:
    """The built-in tables for the campaigns and methods of `rules`. `quantities.of_tables` describes them."""
    rules = rules or Rules()
    tables: Tables = {
        "soil_by_zone": _cells("soil_zones", "zone", "cropland", "grassland", "forest"),
        "soil_fixed": {"wetland": 125, "orchard": 46, "vineyard": 39, "sealed": 30},
        **{f"soil_share_{method}": soil_shares(method) for method in terms.METHODS},
        "litter": {"forest": 9},
        "biomass_by_region": _biomass(),
        "harvest_share": _cells("regions", "region", *terms.WOOD_PRODUCTS),
        "harvest_factor": dict(zip(land.FORESTS, (1.12, 1.05, 1.085, 1.05), strict=True)),
        **_forests(rules),
        "wood_stock": {"timber": 177_419_001, "industrial": 258_680_001},
        "wood_sink": {"timber": 812_000, "industrial": 751_000},
        "france_population": {"total": 65_705_495},
        **{
            f"france_harvest_{period}": dict(CAMPAIGNS[period].france_harvest_m3_per_year)
            for period in rules.campaigns
        },
        "practice_rate": _cells("practices", "practice", "soil", "biomass"),
    }
    return tables | soil_flow_tables(tables, rules)


def soil_flow_tables(tables: Tables, rules: Rules) -> Tables:
    """What the stocks and shares of `tables` give in each zone, for readers to consult."""
    references = References(tables, {}, rules)
    return {
        f"soil_flow_{method}": {
            f"{zone}/{pair}": flow
            for zone in terms.SOIL_ZONES
            for pair, flow in zone_soil_flows(references, zone, method).items()
        }
        for method in terms.METHODS
    }


def _cells(name: str, key: str, *columns: str) -> dict[str, float]:
    return {f"{row[key]}/{c}": float(row[c]) for row in read_table(name) for c in columns}


def soil_shares(column: str) -> dict[str, float]:
    """The shares in one column of the table `soil_shares`, by "origin/target" soil group."""
    pairs = dict.fromkeys(map("/".join, product(land.SOIL_GROUPS, repeat=2)), 0.0)
    rows = read_table("soil_shares")
    return pairs | {f"{r['origin']}/{r['target']}": float(Fraction(r[column])) for r in rows}


def _biomass() -> dict[str, float]:
    everywhere = {"grassland_shrub": 7.0, "artificial_grass": 7.0, "vineyard": 5.0, "orchard": 16.0}
    wooded = "grassland_wooded", "artificial_wooded"
    return {
        f"{row['region']}/{key}": value
        for row in read_table("regions")
        for key, value in (everywhere | dict.fromkeys(wooded, float(row["wooded_biomass"]))).items()
    }


def _forests(rules: Rules) -> Tables:
    rows = {(r["campaign"], r["greco"], r["forest"]): r for r in read_table("forests")}

    def published(campaign: str, greco: str, forest: str) -> dict[str, str]:
        # Poplar is published for France only; Corsica's conifers and mixed forests are J's.
        stand_in = terms.FRANCE if forest == "forest_poplar" else "J" if greco == "K" else greco
        return rows.get((campaign, greco, forest)) or rows[campaign, stand_in, forest]

    return {
        f"forest_{campaign}_{measure}": {
            f"{greco}/{forest}": float(published(campaign, greco, forest)[measure])
            for greco, forest in product(terms.FOREST_REGIONS, land.FORESTS)
        }
        for campaign, measure in product(rules.regional_campaigns, FOREST_MEASURES)
    }


def campaigns_by_group(rules: Rules) -> list[str]:
    """The campaigns of `rules` that have rows by forest group."""
    published = {row["campaign"] for row in read_table("forest_groups")}
    return [period for period in rules.campaigns if period in published]


def forest_group_tables(rules: Rules | None = None, *, as_published: bool = False) -> Tables:
    """The references by forest group. Only significant rows are published: the others take their GRECO's.

    Two rows each stand for two groups. `as_published` leaves them under their own codes, AX and BX.
    """
    merged = {} if as_published else {"AX": ("A2", "A3"), "BX": ("B1", "B2")}
    rows = read_table("forest_groups")
    return {
        f"{CAMPAIGNS[period].group_tables}_{measure}": {
            f"{group}/{row['forest']}": float(row[measure])
            for row in rows
            if row["campaign"] == period
            for group in merged.get(row["group"], [row["group"]])
        }
        for period in campaigns_by_group(rules or Rules())
        for measure in FOREST_MEASURES
    }


def poplar_basin_tables() -> Tables:
    tables: Tables = {}
    for row, measure in product(read_table("poplar_basins"), FOREST_MEASURES):
        table = tables.setdefault(f"{CAMPAIGNS[row['campaign']].basin_tables}_{measure}", {})
        table[f"{row['basin']}/forest_poplar"] = float(row[measure])
    return tables


def starter_territories() -> list[Territory]:
    rows = read_table("starter")
    return [_starter_territory(code, rows) for code in list(rows[0])[2:]]


def _starter_territory(code: str, rows: list[dict[str, str]]) -> Territory:
    facts = {row["key"]: row[code] for row in rows if not row["quantity"]}
    figures: Tables = {"greco_weights": {facts["greco"]: float(facts["commune_count"])}}
    for row in rows:
        if row["quantity"]:
            figures.setdefault(row["quantity"], {})[row["key"]] = float(row[code])
    prefix = facts["name"].split()[0]
    return Territory(
        code=code,
        name=facts["name"],
        kind=prefix if prefix in ("CA", "CC") else "ME",
        department=facts["department"],
        region=facts["region"],
        soil_zone=facts["soil_zone"],
        greco=facts["greco"],
        commune_count=int(facts["commune_count"]),
        population=int(facts["population"]),
        total_area_ha=float(facts["total_area_ha"]),
        figures=figures,
    )
