"""What a chart shows, as its title; and what makes a result, in a few sentences."""

from inventory.engine.french import percent, rounded, uncapitalised

from . import narrative
from .ledger import Ledger
from .table import GATHERED, Chart, Row


def _name(row: Row) -> str:
    return uncapitalised(row.label)


def _largest(chart: Chart) -> tuple[Row, float]:
    """The largest row that has a bar of its own, and its share of them all."""
    row = next(row for row in chart.drawn_rows if row.key != GATHERED)
    return row, chart.total(row) / sum(map(chart.total, chart.drawn_rows))


def balance(chart: Chart) -> str:
    flows = [chart.total(row) for row in chart.drawn_rows]
    gains, losses = sum(f for f in flows if f > 0), -sum(f for f in flows if f < 0)
    if min(gains, losses) > 0.8 * max(gains, losses):
        return "Les gains et les pertes se compensent presque"
    side, sign = ("gains", 1) if gains > losses else ("pertes", -1)
    named = (row for row in chart.drawn_rows if row.key != GATHERED)
    largest = max(named, key=lambda row: sign * chart.total(row))
    return f"{largest.label} : {percent(abs(chart.total(largest)) / max(gains, losses))} des {side}"


def stocks(chart: Chart) -> str:
    largest, share = _largest(chart)
    return f"Les {_name(largest)} détiennent {percent(share)} du stock"


def pools(chart: Chart) -> str:
    rows = chart.drawn_rows
    share = sum(chart.values(row)[0] for row in rows) / sum(map(chart.total, rows))
    return f"Le sol, compté sur 30 cm seulement, fait {percent(share)} de ce stock"


def references(chart: Chart) -> str:
    richest, poorest = (rounded(chart.total(chart.drawn_rows[n])) for n in (0, -1))
    return f"Un hectare contient de {poorest} à {richest} tonnes de carbone"


def conversions(chart: Chart) -> str:
    largest, share = _largest(chart)
    return f"{largest.label} : {percent(share)} des surfaces qui changent d’occupation"


def potential(chart: Chart) -> str:
    return f"Le plus fort gain théorique : {_name(chart.drawn_rows[0])}"


def sensitivity(chart: Chart) -> str:
    return f"La donnée qui pèse le plus : {_name(chart.drawn_rows[0]).replace(' : ', ', ')}"


def drivers(ledger: Ledger) -> list[str]:
    tell = narrative.growth, narrative.land_take, narrative.offset, narrative.stock
    return [sentence for write in tell if (sentence := write(ledger))]
