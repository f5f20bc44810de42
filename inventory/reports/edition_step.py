"""The step from the edition before, as a sentence and a table."""

from inventory.engine import land
from inventory.engine.french import listing, number, rounded, sentences
from inventory.engine.result import EditionStep
from refdata import editions

from .ledger import Ledger
from .summary import YEARLY
from .table import Cell, Column, Row, Table

_CAUSES = {
    "cover_changes": "les changements d’occupation des sols",
    "forest_inventory": "les surfaces de forêt et leurs références",
    "wood_sink": "le puits national des produits bois et sa répartition",
    "own_data": "les données locales",
}


def _by_cause(step: EditionStep) -> dict[str, dict[str, float]]:
    """The causes that move some row by half a tonne or more, largest first."""
    moving = {
        cause: {row: gap for row, gap in gaps.items() if abs(gap) >= 0.5}
        for cause, gaps in step["steps_tco2e_per_year"].items()
    }
    ordered = sorted(moving, key=lambda cause: -abs(sum(moving[cause].values())))
    return {cause: moving[cause] for cause in ordered if moving[cause]}


def why(ledger: Ledger, step: EditionStep) -> str:
    if not (causes := list(_by_cause(step))):
        return "Les données précédentes donnaient le même chiffre."
    start = sum(step["start_tco2e_per_year"].values())
    turned = round(start) * round(ledger.result["totals"]["sequestration_tco2e_per_year"]) < 0
    sign = f", soit {'un puits' if start > 0 else 'une source'}" if turned else ""
    rank = "Première cause de l’écart" if len(causes) > 1 else "Cause de l’écart"
    return f"Les données précédentes donnaient {rounded(start)}{YEARLY}{sign}. {rank} : {_CAUSES[causes[0]]}."


def table(ledger: Ledger, step: EditionStep) -> Table | None:
    """Each gap is that of the rounded figures, so that a row adds up exactly."""
    if not (causes := _by_cause(step)):
        return None
    before, after = step["start_tco2e_per_year"], ledger.result["deposit_tco2e_per_year"]

    def row(label: str, start: float, end: float, *, total: bool = False) -> Row:
        gap = Cell(float(round(end) - round(start)), signed=True)
        return Row(label, [Cell(start), Cell(end), gap], total=total)

    rows = [row(label, before[key], after[key]) for key, label in land.DEPOSIT_LABELS.items()]
    former = editions.declared(step["edition"])
    return Table(
        "bridge",
        "Des données précédentes à celles-ci",
        "Poste",
        [Column(label, "tCO₂e/an") for label in ("Avant", "Maintenant", "Écart")],
        [*rows, row("Total", sum(before.values()), sum(after.values()), total=True)],
        note=sentences(
            f"Avant : l’édition {former.code}, avec les mêmes hypothèses.",
            *(_explained(cause, gaps, former, ledger.edition) for cause, gaps in causes.items()),
        ),
    )


def _explained(
    cause: str, gaps: dict[str, float], former: editions.Declaration, now: editions.Declaration
) -> str:
    """What a cause moves, and the data that has changed behind it."""
    moved = listing(
        [
            f"{land.DEPOSIT_LABELS[row].lower()} {number(gap, signed=True)}"
            for row, gap in gaps.items()
        ]
    )
    if cause == "own_data":
        return f"Effet des données locales : {moved}."
    then, today = (
        "{0.source} ({0.period})".format(edition.provenance[cause]) for edition in (former, now)
    )
    data = f"{today}, au lieu de {then}"
    if then == today:
        data = "une autre récolte" if cause == "wood_sink" else "un autre fichier"
    if cause == "cover_changes" and former.method_date != now.method_date:
        data += f", avec les règles de {now.method_date}"
    return f"{_CAUSES[cause].capitalize()} : {data}. Effet : {moved}."
