"""Says how a sheet was understood, and warns of all that was skipped or assumed."""

from collections.abc import Iterator

from inventory.engine.french import listing, number, short
from inventory.engine.validation import quote
from inventory.imports.amounts import Amount, Note, Reading
from inventory.imports.numbers import is_number

from . import headers
from .layout import cell
from .rows import RowReader

_SKIPPED = {
    "total_rows": "Lignes de total, ignorées",
    "repeated_header": "En-tête répété, ignoré en ligne",
    "rows_without_value": "Lignes sans surface, ignorées",
    "rows_without_siren": "Lignes sans SIREN, ignorées",
    "other_measures": "Lignes qui ne sont pas des surfaces, ignorées",
}


def summarise(reader: RowReader) -> Reading:
    notes = dict((*_skips(reader), *_assumptions(reader)))
    years = None
    if reader.kind == "changes" and not (years := headers.period_years(reader.layout.captions)):
        title = next((text for text in reader.layout.titles if headers.period_years([text])), "")
        if years := headers.period_years([title]):
            notes["period_from_title"] = (
                f"La durée de la période, {years} an(s), vient du titre {quote(title)}."
            )
    return Reading(
        kind=reader.kind,
        amounts=[
            Amount(labels=list(key), area_ha=area_ha, row=reader.first_rows[key])
            for key, area_ha in reader.areas_ha.items()
        ],
        blanks=reader.blanks,
        years=years,
        understood=list(_understood(reader)),
        warnings=[Note(code=code, message=message) for code, message in notes.items()],
    )


def _direction(reader: RowReader) -> str:
    layout = reader.layout
    if layout.is_list:
        origin, target = (
            quote(cell(layout.header, c) or f"colonne {c + 1}") for c in layout.label_columns
        )
        return f"de {origin} vers {target}"
    return "des colonnes vers les lignes" if layout.transposed else "des lignes vers les colonnes"


def _understood(reader: RowReader) -> Iterator[str]:
    layout = reader.layout
    yield f"Lignes lues : {number(reader.rows_read)}, soit {short(sum(reader.areas_ha.values()))} ha."
    if layout.is_list and any(layout.header):
        used = [
            quote(cell(layout.header, c)) for c in (*layout.label_columns, *layout.value_columns)
        ]
        yield f"Colonnes utilisées : {listing(used)}."
    if reader.kind == "changes" and len(layout.label_columns) == 1 + layout.is_list:
        yield f"Les changements vont {_direction(reader)}."
    if reader.cells.unit:
        yield f"Unité du fichier : {headers.UNIT_NAMES[reader.cells.unit]}."


def _skips(reader: RowReader) -> Iterator[tuple[str, str]]:
    layout = reader.layout
    for code, lines in reader.skipped.items():
        yield code, f"{_SKIPPED[code]} : {listing(lines)}."
    if foreign := reader.sirens.foreign_rows:
        yield "other_territories", f"Lignes d’autres EPCI, ignorées : {number(foreign)}."
    # Where labels run across, a column that is not read may be a class with a damaged header.
    used = {*layout.value_columns, *layout.label_columns, reader.sirens.column}
    unread = {
        c
        for row in reader.sample
        for c, text in enumerate(row)
        if c not in used and is_number(text)
    }
    if unread and not layout.is_list:
        names = [f"{c + 1} ({quote(cell(layout.header, c))})" for c in sorted(unread)]
        yield "columns_ignored", f"Colonnes de nombres ignorées : {listing(names)}."


def _assumptions(reader: RowReader) -> Iterator[tuple[str, str]]:
    cells = reader.cells
    if reader.repeats:
        yield (
            "rows_added",
            f"Valeurs ajoutées à une autre de même libellé : {number(reader.repeats)}.",
        )
    if cells.unit_assumed:
        yield "unit_assumed", "Le fichier ne nomme pas son unité : il est lu en hectares."
    if cells.unit_title:
        yield (
            "unit_from_title",
            f"L’unité ({headers.UNIT_NAMES[cells.unit]}) vient du titre {quote(cells.unit_title)}.",
        )
    if reader.layout.transposed is None:
        yield (
            "direction_assumed",
            f"L’en-tête ne dit pas le sens des changements : ils sont lus {_direction(reader)}.",
        )
    total, stated = sum(reader.areas_ha.values()), reader.stated_totals_ha
    if (
        stated
        and not reader.sirens.foreign_rows
        and all(abs(s - total) > 1 + total / 200 for s in (*stated, sum(stated)))
    ):
        yield (
            "total_differs",
            f"Le fichier annonce un total de {short(stated[-1])} ha ; ses lignes font {short(total)} ha.",
        )
