"""What a chapter is made of."""

from collections.abc import Iterable
from typing import NamedTuple

from inventory.engine import french
from inventory.engine.french import listing
from inventory.reports.maps import Drawing
from inventory.reports.table import Chart, Table

MARK = "\x1f"  # no name or note can hold a control character


class Heading(NamedTuple):
    text: str
    level: int = 1  # 0 for the title
    new_page: bool = False


class Text(NamedTuple):
    text: str
    style: str | None = None


class Point(NamedTuple):
    """A paragraph that opens on a few words in bold."""

    lead: str
    text: str


class Map(NamedTuple):
    key: str
    title: str
    drawing: Drawing


Exhibit = Table | Chart | Map
Prose = Heading | Text | Point
Block = Prose | Exhibit


def anchor(exhibit: Exhibit) -> str:
    """What a citation points to. It starts with the kind, since a chart has the key of its table."""
    return f"{'tableau' if isinstance(exhibit, Table) else 'figure'} {exhibit.key}"


def cite(exhibit: Exhibit) -> str:
    """Stands for "tableau 3" or "figure 2", until they are numbered."""
    return MARK + anchor(exhibit) + MARK


def see(*exhibits: Exhibit | None) -> str:
    cited = [cite(exhibit) for exhibit in exhibits if exhibit]
    return f" ({listing(cited, most=len(cited))})" if cited else ""


def citing(text: str, *exhibits: Exhibit | None) -> str:
    """One of our own sentences, with the exhibits cited before its full stop."""
    return text and f"{text.removesuffix('.')}{see(*exhibits)}."


def paragraph(*sentences: str, style: str | None = None) -> Text:
    return Text(french.sentences(*sentences), style)


def bullets(sentences: Iterable[str]) -> list[Text]:
    return [Text(sentence, "List Bullet") for sentence in sentences]
