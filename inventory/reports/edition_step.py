"""The step from the edition before, as a sentence and a table."""

from collections.abc import Iterator

from inventory.engine import land
from inventory.engine.french import listing, number, sentences, whole
from inventory.engine.result import EditionStep
from refdata import editions

from .certainty import judge
from .ledger import Ledger
from .summary import YEARLY
from .table import Cell, Column, Row, Table

_CAUSES = {
    "cover_changes": "les changements d’occupation des sols",
    "forest_inventory": "les surfaces de forêt et leurs références",
    "wood_sink": "le puits national des produits bois et sa répartition",
    "own_data": "les {own}",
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
        return "L’édition précédente des données donnait le même chiffre."
    start = sum(step["start_tco2e_per_year"].values())
    turned = start * ledger.result["totals"]["sequestration_tco2e_per_year"] < 0
    kind = judge(ledger.result).kind_of(start)
    sign = f", soit {kind}" if turned and kind else ""
    rank = "Première cause de l’écart" if len(causes) > 1 else "Cause de l’écart"
    return sentences(
        f"L’édition précédente des données donnait {whole(start)}{YEARLY}{sign}.",
        f"{rank} : {_CAUSES[causes[0]].format(own=ledger.own_name)}.",
    )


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
            f"Avant, aux mêmes hypothèses, les données étaient {former.label}.",
            *_explained(causes, former, ledger),
        ),
    )


def _explained(
    causes: dict[str, dict[str, float]], former: editions.Declaration, ledger: Ledger
) -> Iterator[str]:
    """A sentence for each cause: the rows that it moves, and the data that has changed behind it."""
    now = ledger.edition

    def data(quantity: str) -> str:
        then, today = (edition.data_name(quantity) for edition in (former, now))
        return f"{today}, au lieu de {then}" if then != today else "un autre fichier"

    def effects(cause: str) -> str:
        gaps = causes[cause].items()
        return listing(
            [f"{land.DEPOSIT_LABELS[r].lower()} {number(g, signed=True)}" for r, g in gaps]
        )

    if "cover_changes" in causes:
        rules = f", et règles de {now.method_date}" if former.method_date != now.method_date else ""
        yield f"Changements d’occupation ({effects('cover_changes')}) : {data('cover_changes')}{rules}."
    if "forest_inventory" in causes:
        yield f"Surfaces de forêt ({effects('forest_inventory')}) : {data('forest_inventory')}."
    if "wood_sink" in causes:
        has_same_sink = former.provenance["wood_sink"] == now.provenance["wood_sink"]
        yield f"Produits bois : {'une autre récolte' if has_same_sink else data('wood_sink')}."
    if "own_data" in causes:
        yield f"{ledger.own_name.capitalize()} : {effects('own_data')}."
