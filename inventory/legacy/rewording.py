"""Release 2.0's rewording of finished text for the chapter. It can alter a user's words."""

import re
from dataclasses import replace

from inventory.reports.table import Table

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


def stated(warning: str) -> str:
    """A warning's facts, without what it tells the person at the screen to do."""
    for personal, impersonal in _IMPERSONAL.items():
        warning = warning.replace(personal, impersonal)
    facts = []
    for sentence in re.split(r"(?<=\.) ", warning.strip()):
        before, _, after = sentence.partition(" : ")
        kept = f"{before}." if after and _ADVICE.search(after) else sentence
        if not _ADVICE.search(kept):
            facts.append(kept)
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


def for_page(message: str) -> str:
    return re.sub(r" \((option \w+|[a-z_]+)\)", "", message)
