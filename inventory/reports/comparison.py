"""The tables and charts that set territories beside one another."""

from collections.abc import Iterable, Sequence

from inventory.comparison.ranking import Query, Ranked, Standing
from inventory.engine import land, terms
from inventory.engine._sources import SOURCES
from inventory.engine.french import number, sentences
from inventory.engine.indicators import INDICATORS
from inventory.engine.result import Result, by_name
from inventory.engine.settings import Settings
from refdata import editions
from refdata.departments import DEPARTMENTS

from . import comparability, compared_efforts, summary
from ._stored import current
from .certainty import judge
from .filing import SIGN_NOTE
from .table import Cell, Chart, Column, Row, Table

FLAG = " ⚠"
GAPS = {
    "areas_estimated": "surfaces en partie estimées",
    "areas_doubtful": "surfaces douteuses",
    "land_cover_missing": "occupation des sols inconnue",
    "land_cover_mismatch": "occupation des sols douteuse",
    "harvest_missing": "récolte manquante",
    "unclassified_land": "plus de 10 % de sols hors classe",
}
_SPREAD_NOTE = (
    "La marge est l’écart habituel entre régions forestières voisines, et au moins 50 kg par hectare : deux "
    "flux dont les marges se recouvrent ne sont pas départagés."
)
_COLUMNS = [Column(*indicator, key=key) for key, indicator in INDICATORS.items()]
_FLOWS = [key for key in INDICATORS if key.startswith("sequestration")]
_STOCKS = [key for key in INDICATORS if key.startswith("stock")]


def _source(codes: Iterable[str]) -> str:
    """The line of sources for figures that come from these editions."""
    names = (name for code in codes for name in editions.declared(code).publishers.values())
    return f"données de l’outil ALDO de l’ADEME ({', '.join(dict.fromkeys(names))})"


def name_of(result: Result) -> str:
    if "revision" in result:
        return f"{summary.heading(result)} (étude, rév. {result['revision']['number']})"
    return str(result["territory"]["name"])


def side_by_side(results: Sequence[Result]) -> tuple[list[Table], list[Chart]]:
    names = [name_of(result) for result in results]

    def table(
        key: str, title: str, columns: list[Column], cells: list[list[Cell]], note: str = ""
    ) -> Table:
        rows = [
            Row(name + FLAG if r["warnings"] else name, row)
            for r, name, row in zip(results, names, cells, strict=True)
        ]
        return Table(
            key, title, "Territoire", columns, rows, _source(r["edition"] for r in results), note
        )

    totals = [[Cell(by_name(result["totals"], key)) for key in INDICATORS] for result in results]
    is_flagged = any(result["warnings"] for result in results)
    flagged = f"{FLAG.strip()} : voir les avertissements." if is_flagged else ""
    unlike = [warning["finding"] for warning in comparability.warnings(results)]
    flows = table(
        "flows",
        "Séquestration nette",
        [*_COLUMNS, Column("Marge (±)", "tCO₂e/an", key="spread")],
        [[*row, Cell(judge(r).margin)] for row, r in zip(totals, results, strict=True)],
        sentences(*unlike, SIGN_NOTE, _SPREAD_NOTE, flagged),
    ).with_columns(*_FLOWS, "spread")
    stocks = table("stocks", "Stock de carbone et taille", _COLUMNS, totals, flagged)
    stocks = stocks.with_columns(*_STOCKS, "area_ha", "population")
    deposit = table(
        "deposit",
        "Cadre de dépôt",
        [Column(label, "tCO₂e/an") for label in (*land.DEPOSIT_LABELS.values(), "Total")],
        list(map(_deposit, results)),
    )
    pressure = table(
        "pressure",
        "Artificialisation et émissions compensées",
        compared_efforts.PRESSURE_COLUMNS,
        list(map(compared_efforts.pressure, results)),
        compared_efforts.PRESSURE_NOTE,
    )
    families = [Column(label, "%", 1, key=key) for key, label in land.FAMILIES.items()]
    uses = table(
        "uses", "Occupation des sols", families, [_land_shares(result) for result in results]
    )
    basis = table(
        "basis",
        "Hypothèses et avertissements",
        [Column("Hypothèses", decimals=None), Column("Avertissements", decimals=None)],
        [
            [Cell(summary.choices_text(r)), Cell(" ".join(w["message"] for w in r["warnings"]))]
            for r in results
        ],
    )
    charts = [
        Chart(
            f"{shown.key}-{position}", comparability.finding(results, names, key), shown, [position]
        )
        for shown, keys in ((flows, _FLOWS), (stocks, _STOCKS))
        for position, key in enumerate(keys)
    ]
    charts.append(Chart("uses", uses.title, uses, range(len(families))))
    return [
        flows,
        stocks,
        deposit,
        pressure,
        *_beyond_aldo(results),
        *_plans(results),
        uses,
        basis,
    ], charts


def _deposit(result: Result) -> list[Cell]:
    rows = (result["deposit_tco2e_per_year"][row] for row in land.DEPOSIT_ROWS)
    return [*map(Cell, rows), Cell(result["totals"]["sequestration_tco2e_per_year"])]


def _beyond_aldo(results: Sequence[Result]) -> list[Table]:
    """The table of what is counted beyond ALDO, if any result has some."""
    found = [current(result)["beyond_aldo"] for result in results]
    keys = {key for beyond in found if beyond for key in beyond["sources_tco2e_per_year"]}
    if not (sources := [source for source in SOURCES if source.key in keys]):
        return []
    rows = []
    for result, beyond in zip(results, found, strict=True):
        total, flows = (
            result["totals"]["sequestration_tco2e_per_year"],
            beyond["sources_tco2e_per_year"] if beyond else {},
        )
        own = (flows.get(source.key, "non compté") for source in sources)
        rows.append(
            Row(
                name_of(result),
                list(map(Cell, (beyond["aldo_tco2e_per_year"] if beyond else total, *own, total))),
            )
        )
    labels = "Méthode ALDO seule", *(source.label for source in sources), "Total"
    columns = [Column(label, "tCO₂e/an") for label in labels]
    return [Table("beyond", "Au-delà de la méthode ALDO", "Territoire", columns, rows)]


def _plans(results: Sequence[Result]) -> list[Table]:
    """The table of plans, if any result has one."""
    if not any(current(result)["plans"] for result in results):
        return []
    rows = [Row(name_of(r), cells) for r in results for cells in compared_efforts.by_plan(r)]
    columns, note = compared_efforts.PLAN_COLUMNS, compared_efforts.PLAN_NOTE
    return [Table("plans", "Plans d’action", "Territoire", columns, rows, note=note)]


def _land_shares(result: Result) -> list[Cell]:
    areas = {key: result["stocks"][key]["area_ha"] for key in land.KEYS}
    total = 0 if None in areas.values() else sum(filter(None, areas.values()))
    return [
        Cell(100 * sum(areas[k] or 0 for k in keys) / total if total else None)
        for keys in land.MEMBERS.values()
    ]


def gaps_of(ranked: Ranked) -> list[str]:
    told_better = "areas_estimated" if "areas_doubtful" in ranked.warnings else ""
    return [GAPS[code] for code in ranked.warnings if code != told_better]


def nth(rank: int, among: int) -> str:
    return f"{number(rank)}{'er' if rank == 1 else 'e'} sur {number(among)}"


def ranking(rows: Sequence[Ranked], query: Query, settings: Settings, edition: str) -> Table:
    texts = [
        Column("SIREN", decimals=None, key="siren"),
        Column("Nature", decimals=None, key="kind"),
        Column("Département", decimals=None, key="department"),
        Column("Région", decimals=None, key="region"),
        Column("Avertissements", decimals=None, key="warnings"),
        # On each row, since a CSV has no title and no note.
        Column("Édition", decimals=None, key="edition"),
        Column("Produits bois", decimals=None, key="wood_products"),
        Column("Hypothèses", decimals=None, key="assumptions"),
    ]
    assumptions = summary.settings_text(edition, settings)
    basis = edition, "exclus" if query.wood_products == "excluded" else "inclus", assumptions

    def row(ranked: Ranked) -> Row:
        place, values = ranked.place, ranked.values
        facts = (
            place.code,
            place.kind,
            f"{DEPARTMENTS[place.department]} ({place.department})",
            terms.REGIONS[place.region],
            ", ".join(gaps_of(ranked)),
        )
        cells = [
            Cell(ranked.rank or ""),
            *(Cell(values[key]) for key in INDICATORS),
            *map(Cell, (*facts, *basis)),
        ]
        return Row(place.name, cells, place.code)

    title = f"EPCI classés par {INDICATORS[query.indicator].label.lower()}"
    if query.wood_products == "excluded":
        title += ", hors produits bois"
    if query.doubtful == "unranked":
        assumptions += " Un EPCI dont l’occupation des sols est douteuse n’a pas de rang."
    columns = [Column("Rang", key="rank"), *_COLUMNS, *texts]
    return Table(
        "ranking",
        title,
        "Territoire",
        columns,
        list(map(row, rows)),
        _source([edition]),
        assumptions,
    )


def standing(found: dict[str, tuple[float | None, Standing, Standing]], region: str) -> Table:
    def place(among: Standing) -> Cell:
        return Cell(nth(among.rank, among.among) if among.rank else "non classé")

    rows = []
    for key, (value, regional, national) in found.items():
        label, unit, decimals = INDICATORS[key]
        own, *medians = (
            Cell(number(v, decimals)) for v in (value, regional.median, national.median)
        )
        rows.append(
            Row(
                f"{label} ({unit})", (own, place(regional), medians[0], place(national), medians[1])
            )
        )
    columns = [
        Column("Ici"),
        *(Column(word, scope) for scope in (region, "France") for word in ("Rang", "Médiane")),
    ]
    note = (
        "Hors produits bois. Le 1er a la valeur la plus haute. Tous les EPCI sont calculés "
        "avec les hypothèses de cette page."
    )
    return Table(
        "standing",
        "Parmi les EPCI de la région et de la France",
        "Indicateur",
        columns,
        rows,
        note=note,
    )
