"""A study as the text in its form. Nothing typed is lost until it is valid content."""

import json
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.core.exceptions import TooManyFieldsSent

from inventory.diagnostics import Scope, parse_request
from inventory.engine._sources import all_inputs
from inventory.engine.entries import entry_at
from inventory.engine.settings import CHOICES, Settings, member_path, split_member
from inventory.engine.validation import InvalidInput, Problem
from inventory.imports import numbers
from inventory.plumbing import _bounded_json
from inventory.studies._limits import MOST_ENTRIES
from inventory.studies.content import Content, member_in
from inventory.territories import Description, Territory
from inventory.web import _forms, _typed

# Text by field name; a field left empty is absent.
Draft = dict[str, str]

DESCRIBED = "described_territory"
_DESCRIBED_FIELDS = {f"{DESCRIBED}.{name}": name for name in Description.model_fields}
CARRIED = ("plans", "inherited")  # the editor does not show these: they go along as they are
_PLAIN = ("title", "edition", "territories", "name", *CARRIED, *CHOICES, *_DESCRIBED_FIELDS)
_MOST_MEMBERS_IN_FORM = 15
# No page of ours sends more: these are well beyond what can be saved.
_MOST_FIELDS, _MOST_MEMBERS_TYPED = MOST_ENTRIES + 5000, 250
_LISTS = {each.name: each.row_keys for each in all_inputs() if each.row_keys}


def from_form(form: Mapping[str, Any]) -> Draft:
    def ours(name: str) -> bool:
        return (
            name in _PLAIN or entry_at(name) is not None or name.startswith(("notes.", "periods."))
        )

    texts = {name: _typed.text(form[name]) for name in form if ours(name)}
    draft = {name: text for name, text in texts.items() if text}
    if len(draft) > _MOST_FIELDS or len(set(map(member_in, draft))) > _MOST_MEMBERS_TYPED:
        raise TooManyFieldsSent
    return draft


def from_settings(settings: Settings) -> Draft:
    draft = {name: getattr(settings, name) for name in CHOICES if getattr(settings, name)}
    draft["sealed_share"] = numbers.exact(float(Decimal(repr(settings.sealed_share)) * 100))
    draft["sensitivity_percent"] = numbers.exact(settings.sensitivity_percent)
    return draft | {path: numbers.exact(value) for path, value in settings.entered().items()}


def from_content(content: Content) -> Draft:
    draft = {
        "title": content.title or "",
        "name": content.name or "",
        "edition": content.edition or "",
        "territories": ", ".join(content.territories),
        **{
            k: json.dumps(v, sort_keys=True)
            for k, v in content.as_json().items()
            if k in CARRIED and v
        },
        **from_settings(content.settings_in_force),
        **{f"notes.{path}": note for path, note in content.notes.items()},
        **{f"periods.{path}": period for path, period in content.periods.items()},
    }
    for name, value in content.described_territory or ():
        draft[f"{DESCRIBED}.{name}"] = "" if value is None else _forms.as_text(value)
    return from_form({name: text for name, text in draft.items() if text})


def merge(base: Draft, mine: Draft, theirs: Draft) -> tuple[Draft, list[str]]:
    """Takes what each side changed. Where both did, mine stays and the field is listed.

    A figure, its source and its period change as one, or a figure could get the other one's source.
    """
    merged, clashes = {}, []
    for name in base | mine | theirs:
        figure = name.removeprefix("notes.").removeprefix("periods.")
        together = [name]
        if mine.get(figure) != theirs.get(figure):
            together = [figure, f"notes.{figure}", f"periods.{figure}"]
        old, own, other = (tuple(map(draft.get, together)) for draft in (base, mine, theirs))
        merged[name] = (theirs if own == old else mine).get(name, "")
        if len({old, own, other}) == 3 and mine.get(name) != theirs.get(name):
            clashes.append(name)
    return {name: text for name, text in merged.items() if text}, clashes


def _declared(name: str) -> _forms.Declared:
    """The input behind one of the editor's fields. It is a mere text unless a model says more."""
    if entry := entry_at(name):
        return _forms.Declared(entry.label, entry.unit, float)
    if name in CHOICES or name in _DESCRIBED_FIELDS:
        return _forms.declared_at(
            Settings if name in CHOICES else Content, name
        ) or _forms.Declared(name)
    return _forms.Declared(name)


def _value(name: str, text: str) -> Any:
    if name in CARRIED:
        return _bounded_json.loads(text.encode())
    if name == "sealed_share":
        return float(Decimal(repr(_typed.number(text, "%"))) / 100)
    declared = _declared(name)
    return (declared._replace(unit="habitants") if declared.unit == "hab." else declared).read(text)


class Checked:
    """A draft read as far as it goes. `errors` is by field name."""

    def __init__(self, draft: Draft) -> None:
        self.errors: dict[str, str] = {}
        self._rows: dict[str, str] = {}
        self._typed_members = list(filter(None, map(member_in, draft)))
        self.data: dict[str, Any] = {"settings": {}}
        for name, text in draft.items():
            try:
                self._place(name, text)
            except (numbers.NumberError, InvalidInput) as error:
                self.errors[name] = str(error)
        if self.data["settings"].get("sensitivity_percent") == Settings().sensitivity_percent:
            del self.data["settings"]["sensitivity_percent"]
        self.content: Content | None = None
        try:
            content, _ = parse_request(Content, self.data)
            self.content = None if self.errors else content
        except InvalidInput as error:
            for problem in error.problems:
                self.errors.setdefault(self._field(problem), problem.message)
        if "sealed_share" in self.errors:
            self.errors["sealed_share"] = "Saisissez un pourcentage, entre 0 et 100."

    def _place(self, name: str, text: str) -> None:
        head, _, rest = name.partition(".")
        value = _value(name, text)
        if name == "territories":
            self.data[name] = text.replace(",", " ").replace(";", " ").split()
        elif name in ("title", "name", "edition", *CARRIED):
            self.data[name] = value
        elif head in ("notes", "periods", DESCRIBED):
            self.data.setdefault(head, {})[rest] = value
        else:
            self._place_setting(name, value)

    def _place_setting(self, name: str, value: Any) -> None:
        (member, plain), node = split_member(name), self.data["settings"]
        if member:
            node = node.setdefault("members", {}).setdefault(member, {})
        setting, *keys = plain.split(".")
        if setting in _LISTS:
            rows = node.setdefault(setting, [])
            self._rows[member_path(member, f"{setting}.{len(rows)}.value")] = name
            rows.append(dict(zip(_LISTS[setting], keys, strict=True), value=value))
        else:
            _forms.place(node, plain, value)

    def _field(self, problem: Problem) -> str:
        path = problem.field.removeprefix("settings.")
        return "territories" if path.startswith("territories") else self._rows.get(path, path)

    def territory(self) -> Territory | None:
        return self._territory

    @cached_property
    def _territory(self) -> Territory | None:
        """The territory is selected once, though the form, its defaults and an import each ask for it."""
        with suppress(InvalidInput):
            return Scope.parse(
                {k: v for k, v in self.data.items() if k in Scope.model_fields}
            ).territory()
        return None

    @cached_property
    def member_names(self) -> dict[str, str]:
        """The names of the territory's members, by code."""
        units = territory.units if (territory := self.territory()) else None
        return {code: units.member_label(code) for code in units.member_codes} if units else {}

    @cached_property
    def names_in_form(self) -> dict[str, str]:
        """The members' names by code, with those of former members that still have figures."""
        territory = self.territory()
        known = territory.catalog.units.members if territory else None
        if known is None:
            return {}
        codes = (code for code in self._typed_members if code in known.positions)
        return {code: known.name_of(code) for code in codes} | self.member_names

    @cached_property
    def members_in_form(self) -> list[str]:
        """The codes of all of a few members and, among many, of those that have some figure."""
        few = self.member_names if 1 < len(self.member_names) <= _MOST_MEMBERS_IN_FORM else ()
        return list(dict.fromkeys([*few, *self._typed_members]))

    def settings(self) -> Settings:
        """The settings less the members' and those at fault, so that defaults can still be shown."""
        faulty = {"members", *(name.partition(".")[0] for name in self.errors)}
        sound = {k: v for k, v in self.data["settings"].items() if k not in faulty}
        try:
            return Settings.parse(sound)
        except InvalidInput as error:  # two settings that exclude each other, hidden until now
            return Settings.parse({k: v for k, v in sound.items() if k not in dict(error.problems)})
