"""What a slide is made of."""

from collections.abc import Iterable
from typing import NamedTuple

from inventory.engine.french import sentences
from inventory.reports._chart_kinds import Kind
from inventory.reports._story.stake import Bar
from inventory.reports.maps import Drawing
from inventory.reports.table import Cell, Chart, Column, Row, Table

MOST_WORDS = 30  # beside its title


class Slide(NamedTuple):
    title: str  # its finding
    shown: Chart | Drawing | None  # None for the picture of a stock and its flows
    words: str
    notes: str  # its sources and cautions, for the speaker
    lead: str = ""  # a few words in bold, before the others


def within_limit(*parts: str, beside: str = "") -> str:
    """Those of these sentences that fit on a slide, `beside` its lead."""
    kept = ""
    for part in parts:
        if len(sentences(beside, kept, part).split()) <= MOST_WORDS:
            kept = sentences(kept, part)
    return kept


def notes(*parts: str) -> str:
    return "\n".join(dict.fromkeys(filter(None, parts)))


def shortened(name: str, longest: int = 60) -> str:
    return name if len(name) <= longest else f"{name[:longest]}…"


def bar_chart(title: str, unit: str, bars: Iterable[Bar]) -> Chart:
    """Bars in the order given. `title` says what they measure."""
    rows = [Row(label, [Cell(float(value))], key) for label, value, key in bars]
    table = Table("slide", title, "", [Column(title, unit)], rows)
    return Chart(table.key, title, table, (0,), kind=Kind.RANKED)
