"""The forests over the inventories: what they grow, what dies, what is felled, and what is left."""

from inventory.engine.certainty import NEGLIGIBLE_TCO2E_PER_HA
from inventory.engine.french import listing, percent, sentences, short, whole
from inventory.engine.result import ForestFlows, Result, by_name

from ._stored import current
from .certainty import own_growth
from .ledger import Ledger
from .summary import YEARLY
from .table import Cell, Chart, Column, Row, Table

PARTS = {"growth": "Croissance", "mortality": "Mortalité", "harvest": "Récolte", "net": "Bilan"}
_TITLE = "Les forêts, aux moyennes régionales de l’IGN"
_PESTS = (
    "Pour la France, l’IGN attribue la hausse de la mortalité aux sécheresses et aux ravageurs."
)
_NOTABLE_SHARE = 0.05  # a smaller change between two inventories is told as none


def history(result: Result) -> dict[str, ForestFlows]:
    """The forests' flows by campaign; empty where there is one inventory alone, or hardly any forest."""
    found = current(result)["forest_history"]
    grown = max((flows["growth"] or abs(flows["net"]) for flows in found.values()), default=0)
    is_told = len(found) > 1 and grown > NEGLIGIBLE_TCO2E_PER_HA * result["totals"]["area_ha"]
    return found if is_told else {}


def table(ledger: Ledger) -> Table | None:
    if not (found := history(ledger.result)):
        return None
    rows = [
        Row(f"Inventaire {campaign}", [Cell(by_name(flows, part)) for part in PARTS])
        for campaign, flows in found.items()
    ]
    columns = [Column(label, "tCO₂e/an", key=part) for part, label in PARTS.items()]
    title = f"{_TITLE}, sans les accroissements locaux" if own_growth(ledger.result) else _TITLE
    return Table("forest-history", title, "Période", columns, rows, note=caveats(ledger.result))


def caveats(result: Result) -> str:
    return sentences(
        "Chaque inventaire est appliqué aux mêmes surfaces, et son bilan, publié à part, peut s’écarter de la somme.",
        "Celui de 2012-2016 suit un autre découpage des régions."
        if "2012-2016" in history(result)
        else "",
    )


def finding(chart: Chart) -> str:
    first, last = (chart.values(chart.drawn_rows[n])[-1] for n in (0, -1))
    way = "baisse" if last < first else "monte"
    if abs(last - first) <= 2 * _NOTABLE_SHARE * abs(first):
        way = "se maintient"
    subject = (
        "Le bilan des forêts"
        if chart.table.title == _TITLE
        else "Aux moyennes régionales, le bilan"
    )
    return f"{subject} {way}, de {whole(first)} à {whole(last)}{YEARLY}"


def _changed(subject: str, then: float, now: float) -> str:
    ratio = now / then
    if abs(ratio - 1) < _NOTABLE_SHARE:
        return f"{subject} est stable"
    if ratio >= 2:
        return f"{subject} est multipliée par {short(ratio, 1)}"
    return f"{subject} {'augmente' if ratio > 1 else 'baisse'} de {percent(abs(ratio - 1))}"


def causes(result: Result) -> str:
    """How growth, mortality and harvest have each moved, from the first inventory that splits them."""
    parts = "growth", "mortality", "harvest"
    split = {c: f for c, f in history(result).items() if all(by_name(f, part) for part in parts)}
    if len(split) < 2:
        return ""
    first, *_, last = split
    moves = [
        _changed(
            f"la {PARTS[part].lower()}", by_name(split[first], part), by_name(split[last], part)
        )
        for part in parts
    ]
    *earlier, latest = (-(flows["mortality"] or 0) for flows in split.values())
    return sentences(
        f"Entre les inventaires de {first} et de {last}, en moyenne régionale, {listing(moves)}.",
        _PESTS if latest >= (1 + _NOTABLE_SHARE) * max(earlier) else "",
    )
