"""What each revision of a study changed, in a few words."""

from typing import Any

from django.utils.text import Truncator

from inventory.engine.entries import entries_by_path
from inventory.engine.french import counted, short
from inventory.engine.settings import Settings
from inventory.engine.validation import labels_of
from inventory.studies import selectors
from inventory.studies.models import Revision, Study
from refdata import editions

_MOST_CHANGES_TOLD = 4
_LONGEST_QUOTE = 120  # characters


def by_revision(study: Study) -> list[tuple[Revision, list[str]]]:
    """Each revision, the latest first, with what it changed in a few words."""
    changes = selectors.recent_changes(study)
    return [(saved, _told(changes.get(saved.number))) for saved in selectors.history(study)]


def _told(differences: list[selectors.Difference] | None) -> list[str]:
    if differences is None:
        return []
    told = [_in_words(difference) for difference in differences[:_MOST_CHANGES_TOLD]]
    if others := len(differences) - len(told):
        told.append(f"Et {counted(others, 'autre')}.")
    return told or ["Mêmes saisies."]


def _in_words(difference: selectors.Difference) -> str:
    path, label, before, after = difference
    if path.startswith(("plans.", "notes.", "periods.", "progress.")):
        return f"{label} : {Truncator(after).chars(_LONGEST_QUOTE) if after else 'retrait'}"
    if path == "edition":
        return f"{label} : {editions.declared(after).label}"
    if names := path in Settings.model_fields and labels_of(Settings.model_fields[path]):
        before, after = (value and names.get(value, value) for value in (before, after))
    unit = entries_by_path()[path].unit if after is not None and path in entries_by_path() else ""
    return f"{label} : {as_text(before)} → {as_text(after)} {unit}".strip()


def as_text(value: Any) -> str:
    if isinstance(value, dict | list):
        return ", ".join(map(as_text, value.values() if isinstance(value, dict) else value))
    return (
        "par défaut"
        if value is None
        else short(value, 4)
        if isinstance(value, float)
        else str(value)
    )
