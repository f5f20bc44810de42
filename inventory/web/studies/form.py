"""Lays a draft out as the fields and tables of the editor."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from django.utils.text import capfirst

from inventory.engine import land, terms
from inventory.engine._inputs import AtHand, FormTable
from inventory.engine._ordering import in_order
from inventory.engine._sources import SOURCES, all_inputs, estimates
from inventory.engine._sources.base import FARMING_FOLD, REFERENCES_FOLD
from inventory.engine._sources.conversions import PAIRS
from inventory.engine._sources.land_stocks import STANDS
from inventory.engine.assumptions import defaults, of_member, overlay
from inventory.engine.entries import default_values, entry_at
from inventory.engine.french import short
from inventory.engine.settings import CHOICES, Settings, member_path, split_member
from inventory.engine.validation import InvalidInput, unit_of
from inventory.plumbing.fairness import room_for
from inventory.reports import local_data
from inventory.reports.own_figures import path_label
from inventory.studies.content import member_in
from inventory.territories import Description
from inventory.web import _forms
from refdata import editions
from refdata.catalog import Catalog, catalog
from refdata.loaded import loaded_editions
from refdata.models import Edition

from . import draft as drafts
from .draft import CARRIED, DESCRIBED, Checked, Draft

_LABELS = {
    "title": "Titre de l’étude",
    "territories": "Codes du territoire : SIREN, com-07010, dep-07…",
    "name": "Nom du territoire",
    "plans": "Plans d’action",
    "inherited": "Saisies d’un autre territoire",
    "edition": "Édition des données",
    **{f"{DESCRIBED}.{name}": str(field.title) for name, field in Description.model_fields.items()},
}
_INPUTS = {each.name: each for each in all_inputs()}
_FIRST = in_order(
    _INPUTS, (local_data.LAND_TAKE, local_data.HEDGEROWS, "hedgerow_loss_km_per_year"), str
)
_AT_HAND = {name: words for name in _FIRST if (words := _INPUTS[name].at_hand)}
# Where the editor shows another unit than the declared one.
_UNITS = {
    "sealed_share": "%",
    f"{DESCRIBED}.population": "",
    f"{DESCRIBED}.total_area_ha": "ha, facultative",
}
_FOLDS = (FARMING_FOLD, REFERENCES_FOLD)


class Grid(NamedTuple):
    corner: str
    columns: list[str]
    rows: list[tuple[str, list[_forms.Field | None]]]


def _options(name: str) -> Mapping[str, str]:
    """A field's choices. Zones and GRECOs go without their code, and may be left to the territory's."""
    options = drafts._declared(name).options
    if not name.endswith(("soil_zone", "greco")):
        return options
    blank = options[""] if name.startswith(DESCRIBED) else "Celle du territoire"
    return {code: capfirst(terms.without_code(label)) or blank for code, label in options.items()}


def field_label(name: str, members: Mapping[str, str] | None = None) -> str:
    """`members` are their names, by code."""
    if name.startswith("notes."):
        return f"Source — {path_label(name.removeprefix('notes.'), members)}"
    if name.startswith("periods."):
        return f"Période — {path_label(name.removeprefix('periods.'), members)}"
    return _LABELS.get(name) or path_label(name, members)


def typed_in_words(name: str, draft: Draft) -> str:
    """What a field holds, as the form shows it."""
    text = draft.get(name, "")
    if text and name == "edition" and text in loaded_editions():
        return editions.declared(text).label
    if text and name in CARRIED:
        return "autre version"
    return _options(name).get(text, text) if text else ""


def default_numbers(checked: Checked) -> dict[str, float | None]:
    territory = checked.territory()
    if territory is None:
        return {}
    references = territory.catalog.references
    with room_for(territory.units):
        return default_values(
            defaults(territory.units, references, checked.settings(), merged=True)
        )


def land_take_estimate(checked: Checked) -> str:
    """Our estimate from the region's land take, as the form takes it; empty if there is none."""
    return _estimates(checked)[local_data.LAND_TAKE]


def _estimates(checked: Checked) -> dict[str, str]:
    """Each of our estimates by its input, as the form takes it; empty where there is none."""
    if (territory := checked.territory()) is None:
        return dict.fromkeys(estimates(), "")
    # They rest on the land and on what stands on it, and on no yearly figure.
    typed = (checked.content.settings if checked.content else checked.settings()).as_json()
    typed = _without_yearly(typed) | {
        "members": {k: _without_yearly(v) for k, v in typed.get("members", {}).items()}
    }
    with room_for(territory.units):
        base = defaults(
            territory.units, territory.catalog.references, Settings.parse(typed), merged=True
        )
        given = overlay(base)
        found = {name: each.compute(base, given) or 0 for name, each in estimates().items()}
    return {name: short(x, 1 if x >= 1 else 2) if x >= 0.005 else "" for name, x in found.items()}


def _without_yearly(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if not name.endswith("_per_year")}


def default_texts(checked: Checked) -> dict[str, str]:
    usual = default_numbers(checked) | _members_defaults(checked)
    return {path: "inconnu" if v is None else short(v) for path, v in usual.items()}


def _members_defaults(checked: Checked) -> dict[str, float | None]:
    territory = checked.territory()
    known = [code for code in checked.members_in_form if code in checked.member_names]
    if not (territory and known):
        return {}
    with room_for(territory.units):
        units = territory.units.in_records().apart_by_member()
        base = defaults(units, territory.catalog.references, checked.settings(), merged=True)
        return {
            member_path(code, path): value
            for code in known
            for path, value in default_values(of_member(base, code)).items()
            if path.startswith((*_AT_HAND, "areas_ha", "forest_inventory_ha"))
        }


def _edition_of(draft: Draft, checked: Checked) -> Catalog:
    """The edition whose choices the form offers, even while the territory or the edition is at fault."""
    if territory := checked.territory():
        return territory.catalog
    try:
        return catalog(draft.get("edition"))
    except InvalidInput:
        return catalog()


class Form:
    def __init__(self, draft: Draft, checked: Checked, errors: Mapping[str, str]) -> None:
        self.draft, self.errors = draft, errors
        self.defaults = default_texts(checked)
        by_member = {split_member(name)[1] for name in draft if member_in(name)}
        self._estimates = {k: text for k, text in _estimates(checked).items() if k not in by_member}
        self._members = checked.names_in_form
        self.shown: set[str] = set()
        self._edition = _edition_of(draft, checked)
        self.references = self._edition.references
        self.options = {name: _options(name) for name in (*CHOICES, *_LABELS) if _options(name)}
        self.options["forest_campaign"] = {period: period for period in self.references.campaigns}

    def field(self, name: str, *, noted: bool = False, **extra: Any) -> _forms.Field:
        self.shown.add(name)
        declared = drafts._declared(name)
        declared = declared._replace(
            label=field_label(name, self._members),
            unit=_UNITS.get(name, declared.unit),
            options=self.options.get(name, {}),
        )
        own: dict[str, Any] = {
            "default": self.defaults.get(name, ""),
            "note": self.field(f"notes.{name}") if noted else None,
        }
        return declared.field(name, self.draft.get(name, ""), self.errors)._replace(**own | extra)

    def grid(
        self, corner: str, rows: Mapping[str, str], columns: Mapping[str, str], noted: bool = True
    ) -> Grid:
        """`columns` gives a heading for each pattern of path, in which {} is the row's key."""

        def cell(path: str) -> _forms.Field | None:
            return self.field(path, noted=noted) if entry_at(path) else None

        cells = [
            (label, [cell(pattern.format(key)) for pattern in columns])
            for key, label in rows.items()
        ]
        return Grid(corner, list(columns.values()), cells)

    def active_pairs(self) -> dict[str, str]:
        """The pairs of classes to show: those that have a change, by default or entered, or any other entry."""
        typed = [
            name
            for name, text in self.draft.items()
            if not (name.startswith("changes") and text == "0")
        ]
        mentioned = {".".join(name.removeprefix("notes.").split(".")[1:3]) for name in typed}
        hectares = self.defaults | self.draft
        return {
            pair: label
            for pair, label in PAIRS.items()
            if pair in mentioned or hectares.get(f"changes_ha_per_year.{pair}", "0") != "0"
        }

    def context(self, described: bool) -> dict[str, Any]:
        context = self._identity(described) | self._grids()
        # What has no field here, such as a note added through the API, goes along unseen.
        context["hidden"] = [
            (name, text) for name, text in self.draft.items() if name not in self.shown
        ]
        context["errors"] = [
            (name, field_label(name, self._members), text) for name, text in self.errors.items()
        ]
        context["has_own_errors"] = not all(map(member_in, self.errors))
        return context

    def _identity(self, described: bool) -> dict[str, Any]:
        identity = ["title", *(name for name in _LABELS if name.startswith(DESCRIBED))]
        fields = [
            self.field(name) for name in (identity if described else ["title", "territories"])
        ]
        if "," in self.draft.get("territories", "") or "name" in self.draft:
            fields.append(self.field("name"))
        loaded = list(Edition.objects.values_list("code", "title"))
        if len(loaded) > 1 and "edition" in self.draft and self._edition.declared.is_example:
            fields.append(self.field("edition", options=loaded))
        choices = ("forest_campaign", "method", "wood_approach", "sealed_share")
        usual = {name: Settings.model_fields[name].default for name in choices}
        usual |= self.references.default_choices
        labels = {
            name: self.options.get(name, {}).get(value) or short(100 * value)
            for name, value in usual.items()
        }
        zones = ("soil_zone", "greco")
        names = choices if described and not set(zones) & set(self.draft) else (*choices, *zones)
        return {
            "identity": fields,
            "sensitivity": self.field(
                "sensitivity_percent", default=short(Settings().sensitivity_percent)
            ),
            "choices": [
                self.field(name, noted=True, default=labels.get(name, "")) for name in names
            ],
        }

    def at_hand(self, member: str = "") -> list[dict[str, Any]]:
        """The fields for figures at hand: the territory's, which say where to find each figure, or a member's."""
        return [self._at_hand(member, name, words) for name, words in _AT_HAND.items()]

    def areas(self, member: str = "") -> Grid:
        columns = {
            member_path(member, "areas_ha.{}"): "Surface (pour les stocks)",
            member_path(member, "forest_inventory_ha.{}"): "Surface d’inventaire (pour les flux)",
        }
        return self.grid("Classe", STANDS, columns, noted=not member)

    def origin(self, table: str) -> tuple[_forms.Field, _forms.Field]:
        return (
            self.field(f"notes.{table}", label="Source de ce tableau"),
            self.field(f"periods.{table}", label="Année ou période de ce tableau"),
        )

    def _at_hand(self, member: str, setting: str, words: AtHand) -> dict[str, Any]:
        name = member_path(member, setting)
        return {
            "label": words.label,
            "where": "" if member else words.where_to_find,
            "cells": [
                (item, self.field(f"{name}.{key}".rstrip(".")))
                for key, item in _INPUTS[setting].items.items()
            ],
            "period": self.field(f"periods.{name}", default=f"ex. : {words.example_period}"),
            "source": self.field(f"notes.{name}"),
            "estimate": self._estimates.get(name),
            "ours": words.estimate,
            "setting": setting,
            "unit": unit_of(Settings.model_fields[setting]),
        }

    def _grids(self) -> dict[str, Any]:
        classes, pairs = {key: land.LABELS[key] for key in land.KEYS}, self.active_pairs()
        matrix = {f"changes_ha_per_year.{{}}.{key}": label for key, label in classes.items()}
        declared = (table for source in SOURCES for table in source.form_tables)
        folds: dict[str, list[tuple[FormTable, Grid, object]]] = {}
        for table in in_order(declared, _FOLDS, lambda table: table.fold):
            grid = self.grid(
                table.corner,
                pairs if table.rows is PAIRS else table.rows,
                table.columns,
                not table.credited,
            )
            folds.setdefault(table.fold, []).append(
                (table, grid, table.credited and self.origin(table.credited))
            )
        return {
            "areas": self.areas(),
            "matrix": self.grid("De ↓ vers →", classes, matrix, noted=False),
            "change_notes": [
                self.field(f"notes.changes_ha_per_year.{pair}", label=label)
                for pair, label in pairs.items()
            ],
            "declared_folds": folds.items(),
            "at_hand": self.at_hand(),
            "sources": {name: self.origin(name) for name in ("areas_ha", "changes_ha_per_year")},
        }
