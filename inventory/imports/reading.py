"""Reads a user's file: picks its sheet, finds its layout, then goes through its rows."""

from collections.abc import Collection
from pathlib import Path

from inventory.engine.french import fold, listing
from inventory.engine.validation import InvalidInput, quote

from . import files
from .amounts import Reading
from .layout import Layout, find
from .options import Options
from .rows import RowReader
from .textfile import TextFile


def read(path: Path, kind: str, sirens: Collection[str], options: Options) -> Reading:
    with files.sheets(path) as sheets:
        name, layout = _choose(sheets, kind, options)
        reader = RowReader(sheets[name], layout, kind, sirens, options)
        reader.read()
        if len(sheets) > 1:
            others = listing([quote(other) for other in sheets if other != name])
            reader.warn("sheets_ignored", f"Seule la feuille {quote(name)} est lue, pas {others}.")
        return reader.result()


def _choose(sheets: dict[str, TextFile], kind: str, options: Options) -> tuple[str, Layout]:
    names = [
        name for name in sheets if not (options.sheet and name) or fold(name) == fold(options.sheet)
    ]
    if not names:
        raise InvalidInput.at(
            "sheet", f"Feuille inconnue. Il y a {listing(list(map(quote, sheets)))}."
        )
    layouts, errors = {}, []
    for name in names:
        try:
            layouts[name] = find(sheets[name].sample(), kind, options.column)
        except InvalidInput as error:
            errors.append(error)
    if not layouts:
        raise max(errors, key=lambda error: error.problems[0].field == "column")
    headed = {name: layout for name, layout in layouts.items() if any(layout.header)} or layouts
    if len(headed) > 1:
        offered = listing(list(map(quote, headed)))
        raise InvalidInput.at(
            "sheet", f"Plusieurs feuilles ont un tableau : {offered}. Indiquez laquelle lire."
        )
    return next(iter(headed.items()))
