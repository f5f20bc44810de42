"""Keeps each figure with its own source and period, as files and typing replace one another's figures."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from inventory.engine.entries import entry_at
from inventory.plumbing import _bounded_json
from inventory.reports import local_data

from . import draft as drafts
from .draft import Draft

# The form gives these tables a source of their own. In the others, only cells have one.
_CREDITED_WHOLE = ("areas_ha", "changes_ha_per_year")
_FILE = re.compile(r"Fichier .+\.\w{2,7}")  # as an import writes it
_BY_HAND = "Saisie manuelle"


def with_file(draft: Draft, figures: Draft, excluded: Iterable[str], source: str) -> Draft:
    """`excluded` are the typed figures that the file's take the place of, under other names."""
    gone = {*(path for path in figures if path in draft), *excluded}
    dropped = {name for path in gone for name in (path, f"notes.{path}", f"periods.{path}")}
    after = {name: text for name, text in draft.items() if name not in dropped}
    for table in dict.fromkeys(map(local_data.table_of, [*figures, *gone])):
        typed = [p for p in draft if entry_at(p) and local_data.table_of(p) == table]
        staying = [path for path in typed if path not in gone]
        is_filled = any(local_data.table_of(path) == table for path in figures)
        if typed and (is_filled or not staying):
            after = _with_credit_moved(after, table, staying)
    # What is left was typed before there was any figure, and so stands for the file's.
    for path in dict.fromkeys(map(_credited_at, figures)):
        typed_ahead = after.get(f"notes.{path}", "").split(" ; ")
        kept = (text for text in typed_ahead if text not in ("", local_data.ESTIMATE_SOURCE))
        after[f"notes.{path}"] = " ; ".join(dict.fromkeys([*kept, source]))
    return after | figures


def _credited_at(path: str) -> str:
    table = local_data.table_of(path)
    return table if table in _CREDITED_WHOLE else path


def _with_credit_moved(draft: Draft, table: str, staying: list[str]) -> Draft:
    """A table's source and period go to the figures that they are still true of.

    The period joins the source there, since the form has no field for a cell's period.
    """
    after = dict(draft)
    source, period = (after.pop(f"{kind}.{table}", "") for kind in ("notes", "periods"))
    for path in staying if source or period else ():
        own = after.get(f"notes.{path}") or source or "Donnée locale"
        is_dated = f"periods.{path}" in after or not period
        after[f"notes.{path}"] = own if is_dated else f"{own}, {period}"
    return after


def from_files(draft: Draft) -> str:
    """The sources that name a file, with their figures. The form sends this back, to show what was retyped."""
    notes = {n: text for n, text in draft.items() if n.startswith("notes.") and _names_file(text)}
    figures = {p: text for p, text in draft.items() if entry_at(p) and _note_of(draft, p) in notes}
    return _bounded_json.dumps(notes | figures).decode() if notes else ""


def from_form(form: Mapping[str, Any]) -> Draft:
    """The draft that is sent. A figure that was typed over a file's no longer has that file as its source."""
    draft = drafts.from_form(form)
    shown = _bounded_json.loads((form.get("from_files") or "{}").encode())
    shown = shown if isinstance(shown, dict) else {}
    for path in filter(entry_at, [*shown, *draft.keys() - shown.keys()]):
        note = _note_of(draft, path)
        is_files = note in draft and draft[note] == shown.get(note)
        if not is_files or draft.get(path) == shown.get(path):
            continue
        if note == f"notes.{path}":
            others = [part for part in draft.pop(note).split(" ; ") if not _FILE.fullmatch(part)]
            if others:
                draft[note] = " ; ".join(others)
            else:
                draft.pop(f"periods.{path}", None)
        if path in draft and _names_file(draft.get(_note_of(draft, path), "")):
            draft[f"notes.{path}"] = _BY_HAND  # or it would take its table's source
    return draft


def _note_of(draft: Draft, path: str) -> str:
    """The name of the field that gives a figure's source: its own, or else its table's."""
    own = f"notes.{path}"
    return own if own in draft else f"notes.{local_data.table_of(path)}"


def _names_file(source: str) -> bool:
    return any(map(_FILE.fullmatch, source.split(" ; ")))
