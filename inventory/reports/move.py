"""What moving a study to another edition changes."""

from inventory.engine.result import Result
from refdata import editions

from . import own_figures, summary
from ._stored import current
from .answer import Answer
from .ledger import Ledger
from .table import Cell, Column, Row, Table

_NAMES = "Enregistré", "Après le passage"


def tables(before: Result, after: Result) -> list[Table]:
    found = (
        own_figures.side_by_side(before, after, _NAMES),
        _choices(before, after),
        _entries(before, after),
        _plans(before, after),
    )
    return [table for table in found if table.rows]


def headline(result: Result) -> str:
    return Answer(Ledger(result)).figure


def _choices(before: Result, after: Result) -> Table:
    then, now = (
        {"Territoire": result["territory"]["name"], "Périmètre": summary.perimeter(result)}
        | dict(_all_choices(result))
        | _sources(result)
        for result in (before, after)
    )
    rows = [
        Row(label, [Cell(side.get(label, "sans objet")) for side in (then, now)])
        for label in then | now
        if then.get(label) != now.get(label)
    ]
    columns = [Column(name, decimals=None) for name in _NAMES]
    return Table("choices", "Données et hypothèses qui changent", "Donnée", columns, rows)


def _all_choices(result: Result) -> list[tuple[str, str]]:
    own = result["territory"]["description"] or {}
    return summary.named_choices(
        result["edition"], result["assumptions"], own, shows_sealed_share=True
    )


def _sources(result: Result) -> dict[str, str]:
    quantities: tuple[str, ...] = (
        "land_cover",
        "cover_changes",
        "forest_inventory",
        "hedgerows",
        "wood_sink",
    )
    if result["territory"]["description"]:
        quantities = ("wood_sink",)
    cited = (editions.declared(result["edition"]).provenance[quantity] for quantity in quantities)
    return {data.label: f"{data.source} ({data.period})" for data in cited}


def _entries(before: Result, after: Result) -> Table:
    former = {entry["input"]: entry["default"] for entry in before["entered"]}
    rows = [
        Row(
            own_figures.label_of(entry),
            [
                Cell(entry["value"], entered=True),
                *(Cell("" if usual is None else usual) for usual in defaults),
                Cell(entry["unit"]),
            ],
        )
        for entry in after["entered"]
        # A whole-territory file confirms some 150 changes of 0 that would bury the others.
        if any(defaults := (former.get(entry["input"]), entry["default"])) or entry["value"]
    ]
    labels = "Votre valeur", "Ancien défaut", "Nouveau défaut"
    return Table(
        "entered",
        "Vos saisies, toutes conservées",
        "Donnée",
        [*(Column(label, decimals=2) for label in labels), Column("Unité", decimals=None)],
        rows,
        note="Elles l’emportent sur les nouvelles données. Retirez celles qui ne corrigeaient que les anciennes.",
    )


def _plans(before: Result, after: Result) -> Table:
    rows = [
        Row(
            f"{now['name']}, en tout jusqu’en {now['years'][-1]['year']}",
            [Cell(plan["years"][-1]["cumulative_levers_tco2e"]) for plan in (then, now)],
        )
        for then, now in zip(current(before)["plans"], current(after)["plans"], strict=True)
    ]
    columns = [Column(name, "tCO₂e") for name in _NAMES]
    is_adopted = any(plan["adopted"] for plan in current(after)["plans"])
    note = "Les objectifs du plan adopté, eux, restent figés." if is_adopted else ""
    return Table("plans", "Effet des actions de vos plans", "Plan", columns, rows, note=note)
