"""Reads a user's file: picks its sheet, finds its layout, then goes through its rows."""

from collections.abc import Collection, Sequence
from pathlib import Path

from inventory.engine.french import fold, listing
from inventory.engine.validation import InvalidInput, quote

from . import across, files, headers, lists
from .amounts import Note, Reading
from .layout import Layout, Question, Rows, is_data, is_header, is_label
from .options import Options
from .remarks import summarise
from .rows import RowReader
from .textfile import TextFile


def read(path: Path, kind: str, sirens: Collection[str], options: Options) -> Reading:
    with files.sheets(path) as sheets:
        name, layout = _choose(sheets, kind, options)
        reader = RowReader(sheets[name], layout, kind, sirens, options)
        reader.read()
    reading = summarise(reader)
    if others := listing([quote(other) for other in sheets if other != name]):
        message = f"Seule la feuille {quote(name)} est lue, pas {others}."
        reading.warnings.append(Note(code="sheets_ignored", message=message))
    return reading


def _choose(sheets: dict[str, TextFile], kind: str, options: Options) -> tuple[str, Layout]:
    names = [
        name for name in sheets if not (options.sheet and name) or fold(name) == fold(options.sheet)
    ]
    if not names:
        raise Question(
            "sheet", f"Feuille inconnue. Il y a {listing(list(map(quote, sheets)))}.", list(sheets)
        )
    outcomes: dict[str, Layout | InvalidInput] = {}
    for name in names:
        try:
            outcomes[name] = _find(sheets[name].sample(), kind, options.column)
        except InvalidInput as error:
            outcomes[name] = error
    # Figures with no header, on another sheet, are taken for notes.
    tables = [
        n
        for n, o in outcomes.items()
        if isinstance(o, Question) or (isinstance(o, Layout) and any(o.header))
    ]
    tables = tables or [name for name, outcome in outcomes.items() if isinstance(outcome, Layout)]
    if len(tables) > 1:
        offered = listing(list(map(quote, tables)))
        raise Question(
            "sheet",
            f"Plusieurs feuilles ont un tableau : {offered}. Indiquez laquelle lire.",
            tables,
        )
    name = (tables or names)[0]
    if isinstance(outcome := outcomes[name], InvalidInput):
        raise outcome
    return name, outcome


def _find(rows: Rows, kind: str, column: str | None) -> Layout:
    for position, row in enumerate(rows):
        if layout := across.find(rows, position, kind):
            return layout
        if _heads_a_list(row) and not _is_title(rows, position, kind):
            return lists.under_header(rows, position, kind, column)
        if is_data(row) and any(map(is_label, row)):
            break
    # The header has none of the usual words, or there is none.
    for position in (position for position, row in enumerate(rows) if is_data(row)):
        above = [earlier for earlier in range(position) if any(rows[earlier])]
        if above and is_header(rows[above[-1]]):
            return lists.under_header(rows, above[-1], kind, column)
        return lists.headless(rows, position, kind, column)
    raise InvalidInput.at(
        "file",
        "Aucun tableau trouvé : il faut une colonne de libellés et une colonne de surfaces, "
        "sous une ligne d’en-tête. Partez du modèle.",
    )


def _heads_a_list(row: Sequence[str]) -> bool:
    units_only = all(headers.is_only_unit(text) for text in row if text)
    return is_header(row) and any(map(headers.names_area, row)) and not units_only


def _is_title(rows: Rows, position: int, kind: str) -> bool:
    """A title that a comma cut in two looks like a header, but the real one follows it."""
    for later, row in enumerate(rows[position + 1 :], start=position + 1):
        if _heads_a_list(row):
            return list(map(fold, row)) != list(map(fold, rows[position]))
        if is_data(row) or (sum(map(bool, row)) > 1 and any(map(is_label, row))):
            # One row of a list holds two labels at most.
            enough = sum(map(is_label, row)) > (1 if kind == "changes" else 2)
            layout = across.find(rows, later, kind) if enough else None
            return bool(layout and len(layout.value_columns) > 1)
    return False
