"""What each revision of a study changed, in a few words."""

from typing import Any

from django.utils.text import Truncator
from pydantic.fields import FieldInfo

from inventory.engine import terms
from inventory.engine.entries import entry_at
from inventory.engine.french import counted, listing, percent, sentences, short
from inventory.engine.settings import Settings
from inventory.engine.validation import labels_of, unit_of
from inventory.studies import selectors
from inventory.studies.models import Revision, Study
from inventory.territories import Description
from refdata import editions
from refdata.catalog import catalog, with_communes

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
    if path.endswith(".adopted"):
        return f"{label}, qui fige ses objectifs" if after else f"{label} retirée"
    if path.endswith(".quantities_to_confirm"):
        return label if after else f"{label} : c’est fait"
    if path.startswith(("plans.", "notes.", "periods.", "progress.")):
        return f"{label} : {Truncator(after).chars(_LONGEST_QUOTE) if after else 'retrait'}"
    if path == "inherited":
        return f"{label} : {'à vérifier' if after else 'vérifiées'}"
    return f"{label} : {value_in_words(path, before)} → {value_in_words(path, after)}"


def value_in_words(path: str, value: Any) -> str:
    """An input as its form shows it: with its unit, and no code."""
    if value is None:
        return "non" if path.startswith("plans.") else as_text(value)
    if value is True:
        return "oui"
    if path == "edition":
        return editions.declared(value).label
    if path == "territories":
        return listing(list(map(_territory_name, value)))
    if path == "described_territory":
        fields = Description.model_fields
        return ", ".join(_field_in_words(fields[name], own) for name, own in value.items())
    if path == "sealed_share":
        return percent(value, 2)
    if path in Settings.model_fields:
        return _field_in_words(Settings.model_fields[path], value)
    return sentences(as_text(value), entry.unit if (entry := entry_at(path)) else "")


def _field_in_words(field: FieldInfo, value: Any) -> str:
    if isinstance(value, str):
        label = labels_of(field).get(value, value)
        return label if label == value else terms.without_code(label) or label
    return sentences(short(value, 4), unit_of(field))


def _territory_name(code: str) -> str:
    knowing = (edition for edition in (with_communes(), catalog()) if edition.knows(code))
    return next((edition.name_of(code) for edition in knowing), code)


def as_text(value: Any) -> str:
    if isinstance(value, dict | list):
        return ", ".join(map(as_text, value.values() if isinstance(value, dict) else value))
    if value is None:
        return "par défaut"
    return short(value, 4) if isinstance(value, float) else str(value)
