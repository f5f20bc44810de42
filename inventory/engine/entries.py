"""Every figure that a user can enter: its path, label, unit and default for a territory."""

from functools import cache
from typing import NamedTuple

from ._sources import SOURCES, inputs_by_name
from ._writer import known
from .assumptions import Assumptions, overlay, with_stand_in_forests
from .settings import AMOUNTS, Settings, split_member
from .validation import unit_of

_INPUTS = inputs_by_name()


class Entry(NamedTuple):
    path: str
    setting: str
    title: str
    item: str
    unit: str

    @property
    def label(self) -> str:
        return f"{self.title} : {self.item}" if self.item else self.title


@cache
def entries_by_path() -> dict[str, Entry]:
    entries = {}
    for setting, declared in _INPUTS.items():
        field = Settings.model_fields[setting]
        for key, item in declared.items.items():
            path = f"{setting}.{key}".rstrip(".")
            unit = declared.unit_by_item[key] if declared.unit_by_item else unit_of(field)
            entries[path] = Entry(path, setting, str(field.title), item, unit)
    return entries


def entry_at(path: str) -> Entry | None:
    """The entry at a path of the territory's or of a member's, which can only be an amount."""
    member, plain = split_member(path)
    entry = entries_by_path().get(plain)
    return None if member and entry and entry.setting not in AMOUNTS else entry


def default_values(base: Assumptions) -> dict[str, float | None]:
    """What each figure would be if it alone were not entered, by path. None is unknown."""
    given = overlay(base)
    unentered = with_stand_in_forests(base, given)
    values: dict[str, float | None] = dict.fromkeys(entries_by_path())
    for source in SOURCES:
        for name, usual in source.defaults(base, given, unentered).items():
            items = _INPUTS[name].items if name in _INPUTS else [""]
            paths = (f"{name}.{item}".rstrip(".") for item in items)
            values.update(zip(paths, map(known, usual), strict=False))
    return values
