"""What some actions cost: in a sentence, in a table, and as the price of a tonne."""

from collections.abc import Sequence

from inventory.engine.french import _euros, listing, sentences, short, whole
from inventory.engine.plans._costs import PLAN_YEARS
from inventory.engine.result import LeverSeries, _LeverCost, _PlanCost

from . import plan_wording
from ._chart_kinds import Kind
from ._plan_lines import PlanLine
from .table import ROUGH, Cell, Chart, Column, Row, Table

UNKNOWN, PER_TONNE = "non chiffré", "€/tCO₂e"
WHOSE = (
    "Ces coûts sont ceux de qui les supporte, avant toute aide, en euros de leur source et sans actualisation. "
    "Le carbone ne reste stocké que tant que la pratique dure."
)
_MOST_DRAWN_EUR = 1000
_LONGEST_NAME = 45
MARKS = {
    "Repère : prix moyen du Label bas-carbone": 35.0,
    "Repère : valeur de l’État pour 2030": 300.0,
}
MARK_SOURCES = "Les repères viennent de l’I4CE (2025) et du rapport Quinet (2025)."


def amount(eur: float | None) -> Cell:
    return Cell(UNKNOWN if eur is None else eur)


def per_tonne(lever: LeverSeries) -> Cell:
    is_idle = lever["cost"] and lever["eur_per_tco2e"] is None
    return Cell("sans gain") if is_idle else amount(lever["eur_per_tco2e"])


def by_unit(setup_eur: float, yearly_eur: float, unit: str) -> str:
    """A unit's cost, such as "15 200 € par km, puis 250 € par an"."""
    setup, yearly = (f"{short(eur)}\u00a0€" for eur in (setup_eur, yearly_eur))
    if setup_eur and yearly_eur:
        return f"{setup} par {unit}, puis {yearly} par an"
    return f"{yearly} par {unit} et par an" if yearly_eur else f"{setup} par {unit}, une fois"


def unit_cost(cost: _LeverCost) -> str:
    """A unit's cost, with whose figure that is."""
    source = cost["source"]
    if not cost["is_default"]:
        source = f"coût saisi, d’après : {source}" if source else "coût saisi, sans source indiquée"
    length = f" pendant {cost['paid_years']} ans" if cost["yearly_eur"] else ""
    return f"{by_unit(cost['setup_eur'], cost['yearly_eur'], cost['unit'])}{length} ({source})"


def lacking(lines: Sequence[PlanLine]) -> str:
    """Names the actions that a sum of costs lacks, after that sum."""
    named = [f"« {line.lever['label']} »" for line in lines if not line.lever["cost"]]
    return f", sans {listing(named, len(named))}, dont le coût n’est pas chiffré" if named else ""


def six_years(first_year: int) -> str:
    return f"de {first_year} à {first_year + PLAN_YEARS - 1}"


def in_words(cost: _PlanCost, lines: Sequence[PlanLine], first_year: int) -> str:
    if cost["whole"] is None:
        return "Ce plan n’est pas chiffré en euros : aucune de ses actions n’a de coût connu."
    return (
        f"Ce plan coûterait {_euros(cost['six_years'])} {six_years(first_year)}, et {_euros(cost['whole'])} en "
        f"tout{lacking(lines)}."
    )


def columns(first_year: int, decimals: int = 0) -> list[Column]:
    return [
        Column(f"Coût {six_years(first_year)}", "€", decimals, key="six_years"),
        Column("Coût complet", "€", decimals, key="whole"),
    ]


def cells(lever: LeverSeries) -> list[Cell]:
    return [
        amount(lever["cost"]["six_years_eur"] if lever["cost"] else None),
        amount(lever["cost_eur"]),
    ]


def table(key: str, cost: _PlanCost, lines: Sequence[PlanLine], first_year: int) -> Table:
    rows = [
        Row(
            f"{n}. {plan_wording.name(x)}",
            [*cells(x), per_tonne(x), Cell(unit_cost(x["cost"]) if x["cost"] else "")],
        )
        for n, x, _ in lines
    ]
    label = "Total des actions chiffrées" if cost["unpriced"] else "Total"
    rows.append(
        Row(label, [amount(cost["six_years"]), amount(cost["whole"]), Cell(), Cell()], total=True)
    )
    headings = [
        *columns(first_year),
        Column("Prix de la tonne", PER_TONNE),
        Column("Coût à l’unité", decimals=None),
    ]
    return Table(key, "Le coût des actions", "Action", headings, rows, note=WHOSE)


def prices(key: str, lines: Sequence[PlanLine], whose: str = "") -> Table | None:
    """The actions that have a price, the cheapest first, with two marks among them. Each name has its tonnes."""
    priced = [line.lever for line in lines if line.lever["eur_per_tco2e"] is not None]
    if not priced:
        return None
    rows = [
        Row(
            f"{plan_wording.name(x, _LONGEST_NAME)} ({whole(sum(x['tco2e']))}\u00a0t)",
            [Cell(x["eur_per_tco2e"])],
            x["land"],
        )
        for x in priced
    ]
    rows += [Row(label, [Cell(eur)], "baseline") for label, eur in MARKS.items()]
    rows.sort(key=_price_of)
    beyond = [
        f"« {x['label']} » ({whole(x['eur_per_tco2e'])}\u00a0€)"
        for x in priced
        if (x["eur_per_tco2e"] or 0) > _MOST_DRAWN_EUR
    ]
    cautions = (
        f"« {x['label']} » : {x['caution']}"
        for x in priced
        if x["caution"] and x["cost"] and x["cost"]["is_default"] and "tco2e_per_ha_per_year" in x
    )
    note = sentences(
        f"Entre parenthèses, les tonnes gagnées d’ici 2050{whose}.",
        f"Hors échelle : {listing(beyond, len(beyond))}." if beyond else "",
        *dict.fromkeys(cautions),
        MARK_SOURCES,
    )
    column = Column("Prix de la tonne", PER_TONNE, ROUGH, key="price")
    return Table(
        key, "Coût complet d’une tonne gagnée en vingt ans", "Action", [column], rows, note=note
    )


def _price_of(row: Row) -> float:
    return float(row.cells[0].value or 0)


def action_of(row: Row) -> str:
    """The name of a row of prices, without its tonnes."""
    return row.label if row.label in MARKS else row.label.rpartition(" (")[0]


def price_chart(priced: Table) -> Chart:
    cheapest = next(row for row in priced.rows if row.label not in MARKS)
    name = action_of(cheapest)
    title = f"La tonne la moins chère, {whole(_price_of(cheapest))}\u00a0€ : {name}"
    drawn = sum(_price_of(row) <= _MOST_DRAWN_EUR for row in priced.rows)
    return Chart(priced.key, title, priced, (0,), drawn, kind=Kind.RANKED, caveat=priced.note)
