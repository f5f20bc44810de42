"""Lays a draft out as the fields and tables of the editor."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from django.utils.text import capfirst

from inventory.engine import land, left_out, terms
from inventory.engine.assumptions import defaults, of_member, overlay
from inventory.engine.entries import default_values, entries_by_path, entry_at
from inventory.engine.french import short
from inventory.engine.settings import Settings, member_path
from inventory.engine.validation import InvalidInput
from inventory.plumbing.fairness import room_for
from inventory.reports import local_data
from inventory.reports.own_figures import path_label
from inventory.studies.content import member_in
from inventory.territories import Description
from refdata import editions
from refdata.catalog import Catalog, catalog
from refdata.loaded import loaded_editions
from refdata.models import Edition

from .draft import CARRIED, DESCRIBED, Checked, Draft

_STANDS = {key: land.LABELS[key] for key in land.KEYS} | {"hedgerows": "Haies"}
_OWN = {"": "Celle du territoire"}
_ZONES, _GRECOS = (
    {code: capfirst(terms.without_code(label)) for code, label in labels.items()}
    for labels in (terms.SOIL_ZONES, terms.GRECOS)
)
_OPTIONS: dict[str, Mapping[str, str]] = {
    "method": terms.METHODS,
    "wood_approach": terms.WOOD_APPROACHES,
    "soil_zone": _OWN | _ZONES,
    "greco": _OWN | _GRECOS,
    **{
        f"{DESCRIBED}.{name}": {"": "Choisir…", **options}
        for name, options in (
            ("region", terms.REGIONS),
            ("soil_zone", _ZONES),
            ("greco", _GRECOS),
        )
    },
}
_LABELS = {
    "title": "Titre de l’étude",
    "territories": "Codes du territoire : SIREN, com-07010, dep-07…",
    "name": "Nom du territoire",
    "plans": "Plans d’action",
    "inherited": "Saisies d’un autre territoire",
    "edition": "Édition des données",
    **{f"{DESCRIBED}.{name}": str(field.title) for name, field in Description.model_fields.items()},
}
# What an officer has at hand: its label, where to find it, and an example of its period.
_AT_HAND = {
    local_data.LAND_TAKE: (
        "Artificialisation, ou consommation d’espace",
        "La moyenne annuelle du portail de l’artificialisation des sols (Cerema), ou du bilan de votre "
        "SCoT ou de votre PLUi.",
        "2011-2021",
    ),
    local_data.HEDGEROWS: (
        "Linéaire de haies",
        "Dans la BD Haie de l’IGN, ou l’inventaire bocager de votre chambre d’agriculture.",
        "2023",
    ),
    local_data.EMISSIONS: (
        "Émissions du territoire",
        "Le total de votre observatoire régional de l’énergie et du climat, en tonnes, hors puits de carbone.",
        "2022",
    ),
}
_UNITS = {
    "sealed_share": "%",
    "sensitivity_percent": "%",
    f"{DESCRIBED}.total_area_ha": "ha, facultative",
}


class Field(NamedTuple):
    name: str
    label: str
    value: str
    error: str
    unit: str = ""
    default: str = ""
    options: Iterable[tuple[str, str]] = ()
    note: "Field | None" = None


class Grid(NamedTuple):
    corner: str
    columns: list[str]
    rows: list[tuple[str, list[Field | None]]]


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
    return _OPTIONS.get(name, {}).get(text, text) if text else ""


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
    if (territory := checked.territory()) is None:
        return ""
    # It rests on the land that is left to take, and on no other entry.
    areas = Settings(areas_ha=checked.settings().areas_ha)
    with room_for(territory.units):
        base = defaults(territory.units, territory.catalog.references, areas, merged=True)
        estimate_ha = left_out.land_take_estimate_ha(base, overlay(base))
    return (
        short(estimate_ha, 1 if estimate_ha >= 1 else 2)
        if estimate_ha and estimate_ha >= 0.005
        else ""
    )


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
    """The one whose choices the form offers, even while the territory or the edition is at fault."""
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
        is_by_member = any(
            member_in(name) and name.endswith(local_data.LAND_TAKE) for name in draft
        )
        self._estimate = "" if is_by_member else land_take_estimate(checked)
        self._members = checked.names_in_form
        self.shown: set[str] = set()
        self._edition = _edition_of(draft, checked)
        self.references = self._edition.references
        self.options = _OPTIONS | {"forest_campaign": {c: c for c in self.references.campaigns}}

    def field(self, name: str, *, noted: bool = False, **extra: Any) -> Field:
        self.shown.add(name)
        entry = entry_at(name)
        return Field(
            name,
            field_label(name, self._members),
            self.draft.get(name, ""),
            self.errors.get(name, ""),
            entry.unit if entry else _UNITS.get(name, ""),
            self.defaults.get(name, ""),
            self.options.get(name, {}).items(),
            self.field(f"notes.{name}") if noted else None,
        )._replace(**extra)

    def grid(
        self, corner: str, rows: Mapping[str, str], columns: Mapping[str, str], noted: bool = True
    ) -> Grid:
        """`columns` gives a heading for each pattern of path, in which {} is the row's key."""

        def cell(path: str) -> Field | None:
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
        return {
            pair: entry.item
            for path, entry in entries_by_path().items()
            if entry.setting == "changes_ha_per_year"
            for pair in [path.partition(".")[2]]
            if pair in mentioned or self.draft.get(path, self.defaults.get(path, "0")) != "0"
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
        names = (
            *choices,
            *(
                ()
                if described and not {"soil_zone", "greco"} & set(self.draft)
                else ("soil_zone", "greco")
            ),
        )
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
        """The territory's fields, which say where to find each figure, or a member's."""
        return [
            self._at_hand(member_path(member, name), label, "" if member else where, example)
            for name, (label, where, example) in _AT_HAND.items()
        ]

    def areas(self, member: str = "") -> Grid:
        columns = {
            member_path(member, "areas_ha.{}"): "Surface (pour les stocks)",
            member_path(member, "forest_inventory_ha.{}"): "Surface d’inventaire (pour les flux)",
        }
        return self.grid("Classe", _STANDS, columns, noted=not member)

    def origin(self, table: str) -> tuple[Field, Field]:
        return (
            self.field(f"notes.{table}", label="Source de ce tableau"),
            self.field(f"periods.{table}", label="Année ou période de ce tableau"),
        )

    def _at_hand(self, name: str, label: str, where: str, example: str) -> dict[str, Any]:
        return {
            "label": label,
            "where": where,
            "value": self.field(name),
            "period": self.field(f"periods.{name}", default=f"ex. : {example}"),
            "source": self.field(f"notes.{name}"),
            "estimate": self._estimate if name == local_data.LAND_TAKE else "",
        }

    def _grids(self) -> dict[str, Any]:
        classes = {key: land.LABELS[key] for key in land.KEYS}
        pairs = self.active_pairs()
        practices = {key: practice.label for key, practice in terms.PRACTICES.items()}
        pools = {f"conversion_tc_per_ha.{{}}.{p}": terms.POOLS[p] for p in terms.CONVERSION_POOLS}
        planted = {"agroforestry.{}.area_ha": "Surface", "agroforestry.{}.tc_per_ha": "Stock"}
        matrix = {f"changes_ha_per_year.{{}}.{key}": label for key, label in classes.items()}
        growth = {"forest_growth_tc_per_ha_per_year.{}": "Accroissement net"}
        return {
            "areas": self.areas(),
            "matrix": self.grid("De ↓ vers →", classes, matrix, noted=False),
            "change_notes": [
                self.field(f"notes.changes_ha_per_year.{pair}", label=label)
                for pair, label in pairs.items()
            ],
            "practices": self.grid("Pratique", practices, {"practices_ha.{}": "Surface"}),
            "agroforestry": self.grid("Terres", terms.AGROFORESTRY, planted),
            "soils": self.grid("Sol", land.SOIL_GROUPS, {"soil_tc_per_ha.{}": "Stock sur 30 cm"}),
            "biomass": self.grid(
                "Classe", _STANDS, {"biomass_tc_per_ha.{}": "Biomasse vivante", **growth}
            ),
            "litter": self.grid(
                "Réservoir", {"": "Litière des forêts"}, {"litter_tc_per_ha": "Stock"}
            ),
            "conversions": self.grid("Changement", pairs, pools),
            "harvest": self.grid("Usage", terms.HARVESTS, {"harvest_m3_per_year.{}": "Récolte"}),
            "at_hand": self.at_hand(),
            "estimate_source": local_data.ESTIMATE_SOURCE,
            "sources": {name: self.origin(name) for name in ("areas_ha", "changes_ha_per_year")},
        }
