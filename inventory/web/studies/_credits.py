"""Lays a file's figures over a draft, so that each figure keeps its own source and period, and no other."""

from collections.abc import Iterable

from inventory.engine.entries import entry_at
from inventory.reports import local_data

from .draft import Draft

# The form gives these tables a source of their own. In the others, only cells have one.
_CREDITED_WHOLE = ("areas_ha", "changes_ha_per_year")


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
