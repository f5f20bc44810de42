"""What a chapter is made of."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from inventory.engine.french import listing
from inventory.reports.maps import Drawing
from inventory.reports.table import Chart, Table

MARK = "\x1f"  # no name or note can hold a control character
_ADVICE = re.compile(
    r"\b(saisissez|importez|vérifiez|corrigez|reportez|mettez|prenez|présentez|choisissez|réduisez"
    r"|revoyez|gardez|remplacez|enregistrez)\b",
    re.IGNORECASE,
)
_IMPERSONAL = {
    "Vous avez modifié": "L’étude modifie",
    "Vos surfaces": "Les surfaces locales",
    "vos volumes": "les volumes",
    "Ses chiffres sont gardés tels quels ; le recalculer les changera.": "",
}
_PERIOD = "données saisies", "données locales"
_LOCAL = {
    "Valeurs saisies": "Données locales",
    "les saisies": "les données locales",
    "Saisie": "Valeur locale",
    "Sauf saisie": "Sauf donnée locale",
    "reste vide tant qu’elle n’est pas saisie": "n’est connue que localement",
    "publiées ou saisies": "publiées ou locales",
}


class Heading(NamedTuple):
    text: str
    level: int = 1  # 0 for the title
    new_page: bool = False


class Text(NamedTuple):
    text: str
    style: str | None = None


class Map(NamedTuple):
    key: str
    title: str
    drawing: Drawing


Exhibit = Table | Chart | Map
Block = Heading | Text | Exhibit


def anchor(exhibit: Exhibit) -> str:
    """A chart has the same key as its table."""
    return f"{'tableau' if isinstance(exhibit, Table) else 'figure'} {exhibit.key}"


def cite(exhibit: Exhibit) -> str:
    """Stands for "tableau 3" or "figure 2", until they are numbered."""
    return MARK + anchor(exhibit) + MARK


def see(*exhibits: Exhibit | None) -> str:
    cited = [cite(exhibit) for exhibit in exhibits if exhibit]
    return f" ({listing(cited, most=len(cited))})" * bool(cited)


def citing(text: str, *exhibits: Exhibit | None) -> str:
    """With the exhibits cited at the end of its last sentence."""
    return text and f"{text.removesuffix('.')}{see(*exhibits)}."


def paragraph(*sentences: str, style: str | None = None) -> Text:
    return Text(" ".join(filter(None, sentences)), style)


def bullets(sentences: Iterable[str]) -> list[Text]:
    return [Text(sentence, "List Bullet") for sentence in sentences]


def stated(warning: str) -> str:
    """A warning's facts, without what it tells the person at the screen to do."""
    for personal, impersonal in _IMPERSONAL.items():
        warning = warning.replace(personal, impersonal)
    facts = []
    for sentence in re.split(r"(?<=\.) ", warning.strip()):
        before, _, after = sentence.partition(" : ")
        kept = f"{before}." if after and _ADVICE.search(after) else sentence
        facts += [kept] * (not _ADVICE.search(kept))
    return " ".join(facts)


def for_readers(table: Table) -> Table:
    """What a screen calls entered, a chapter calls local."""

    def local(text: str) -> str:
        for entered, word in _LOCAL.items():
            text = text.replace(entered, word)
        return text

    rows = [
        row._replace(
            cells=[
                c._replace(value=str(c.value).replace(*_PERIOD)) if isinstance(c.value, str) else c
                for c in row.cells
            ]
        )
        for row in table.rows
    ]
    columns = [column._replace(label=local(column.label)) for column in table.columns]
    return replace(
        table, title=local(table.title), columns=columns, rows=rows, note=local(table.note)
    )
