"""An edition's coefficients, as tables for the method page."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from inventory.engine import land, terms
from inventory.engine.campaigns import CAMPAIGNS
from inventory.engine.references import FOREST_MEASURES, References
from refdata.labels import key_label

from .table import Cell, Column, Row, Table


def _source(references: References, *quantities: str) -> str:
    cited = (references.provenance[quantity] for quantity in quantities)
    return " ; ".join(dict.fromkeys(f"{p.source} ({p.period})" for p in cited))


def _grid(
    references: References,
    quantity: str,
    corner: str,
    rows: Mapping[str, str],
    columns: Mapping[str, str],
    decimals: int = 0,
    note: str = "",
) -> Table:
    provenance, values = references.provenance[quantity], references.tables[quantity]
    return Table(
        quantity,
        f"{provenance.label} ({provenance.unit})",
        corner,
        [Column(label, decimals=decimals) for label in columns.values()],
        [
            Row(label, [Cell(values.get(f"{r}/{c}", "")) for c in columns])
            for r, label in rows.items()
        ],
        _source(references, quantity),
        note,
    )


def soils(references: References) -> list[Table]:
    groups = land.SOIL_GROUPS
    fixed = references.tables["soil_fixed"].items()
    note = (
        f"Dans toutes les zones : {', '.join(f'{groups[g].lower()} {v:g}' for g, v in fixed)}. Les "
        "sols artificiels enherbés prennent le stock des prairies, les arborés celui des forêts."
    )
    measured = {group: groups[group] for group in ("cropland", "grassland", "forest")}
    return [
        _grid(references, "soil_by_zone", "Zone", terms.SOIL_ZONES, measured, note=note),
        *(
            _grid(references, f"soil_share_{m}", "De \\ vers", groups, groups, 3)
            for m in terms.METHODS
        ),
        _soil_flows(references, measured),
    ]


def _soil_flows(references: References, measured: Mapping[str, str]) -> Table:
    pairs = {
        f"{origin}/{target}": f"{measured[origin]} → {land.SOIL_GROUPS[target].lower()}"
        for origin in measured
        for target in (*measured, "sealed")
        if origin != target
    }
    note = "Les autres couples se déduisent des tableaux précédents, et sont servis par l’API."
    return _grid(references, "soil_flow_aldo", "Zone", terms.SOIL_ZONES, pairs, 1, note)


def forests(references: References, campaign: str) -> Table:
    quantities = [f"forest_{campaign}_{measure}" for measure in FOREST_MEASURES]
    described = [references.provenance[quantity] for quantity in quantities]
    return Table(
        f"forests-{campaign}",
        f"Forêts par GRECO, inventaire {campaign}",
        "GRECO et peuplement",
        [Column(p.label.split(" : ")[1].capitalize(), p.unit, 2) for p in described],
        [
            Row(
                f"{terms.GRECOS.get(greco, greco)}, {land.LABELS[forest].lower()}",
                [Cell(references.tables[quantity][f"{greco}/{forest}"]) for quantity in quantities],
            )
            for greco in terms.FOREST_REGIONS
            for forest in land.FORESTS
            if forest != "forest_poplar" or greco == terms.FRANCE
        ],
        _source(references, *quantities),
        "Les peupleraies n’ont pas de valeur par GRECO. En Corse, conifères et forêts mixtes "
        "prennent les valeurs de la Méditerranée.",
    )


def forest_groups(references: References) -> list[Table]:
    """A table for each campaign that the edition has by forest group."""
    note = "Les autres groupes et peuplements prennent les valeurs de leur GRECO."
    return [
        replace(
            _finer(references, campaign, prefix),
            title=f"Forêts par groupe de sylvoécorégions, inventaire {campaign}",
            corner="Groupe et peuplement",
            note=note,
        )
        for campaign, prefix in references.group_tables.items()
    ]


def poplar_basins(references: References) -> list[Table]:
    """A table for each campaign that the edition has by poplar basin."""
    return [
        replace(
            _finer(references, campaign, prefix),
            title=f"Peupleraies par bassin, inventaire {campaign}",
            corner="Bassin",
            note="Ailleurs, et pour un autre inventaire, elles prennent les valeurs de la France.",
        )
        for campaign in references.campaigns
        if f"{(prefix := CAMPAIGNS[campaign].basin_tables)}_live" in references.tables
    ]


def _finer(references: References, campaign: str, prefix: str) -> Table:
    """The table by GRECO, with the rows of the tables whose names start with `prefix`."""
    measures = [references.tables[f"{prefix}_{measure}"] for measure in FOREST_MEASURES]
    rows = [Row(key_label(key), [Cell(values[key]) for values in measures]) for key in measures[0]]
    return replace(forests(references, campaign), key=prefix.replace("_", "-"), rows=rows)


def others(references: References) -> list[Table]:
    stands = {key: land.LABELS[key] for key in references.row("biomass_by_region", "11")}
    uses = {use: terms.HARVESTS[use] for use in terms.WOOD_PRODUCTS}
    practices = {key: practice.label for key, practice in terms.PRACTICES.items()}
    pools = {"soil": "Sol", "biomass": "Biomasse"}
    return [
        _grid(references, "biomass_by_region", "Région", terms.REGIONS, stands),
        _grid(
            references,
            "harvest_share",
            "Région",
            terms.REGIONS,
            uses,
            1,
            "Le reste est du bois énergie.",
        ),
        _grid(references, "practice_rate", "Pratique", practices, pools, 2, terms.PRACTICE_CAUTION),
    ]


def vintages(references: References, codes: Iterable[str]) -> Table:
    cited = (references.provenance[code] for code in codes)
    rows = [
        Row(data.label, [Cell(data.unit), Cell(data.source), Cell(data.period)]) for data in cited
    ]
    columns = [Column(label, decimals=None) for label in ("Unité", "Source", "Période")]
    return Table("vintages", "Millésimes des données", "Donnée", columns, rows)
