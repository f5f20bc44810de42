"""Reads a link saved from ADEME's site into a territory and its settings."""

import re
from collections.abc import Iterable
from itertools import product
from typing import Annotated, Any, NamedTuple
from urllib.parse import parse_qsl, urlsplit

from pydantic import Field

from inventory.engine import areas, land
from inventory.engine.assumptions import defaults
from inventory.engine.french import fold, listing, short
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput, Model, OneOf, Problem, described, quote
from inventory.territories import MOST_CODES, Territory, edition_for, select
from refdata.catalog import Catalog
from refdata.departments import COMMUNE

from . import ademe_site, numbers
from .amounts import Note

_PRACTICES = {
    "allongement_prairies": "temporary_grassland",
    "intensification_prairies": "grassland_intensification",
    "agroforestrie_cultures": "agroforestry_cropland",
    "agroforestrie_prairies": "agroforestry_grassland",
    "cipan": "cover_crops",
    "haies_cultures": "hedges_cropland",
    "haies_prairies": "hedges_grassland",
    "bandes_enherbees": "grass_strips",
    "couverts_vignes": "vineyard_cover",
    "couverts_vergers": "orchard_cover",
}
_MEMBERS = re.compile(r"(epci|commune)s(?:\[\d*\])?")
_ALL_FORESTS = "for"
_ENDS = {c.ademe_change_name: c.key for c in land.CLASSES} | {_ALL_FORESTS: _ALL_FORESTS}
_PATHS: dict[str, tuple[str, ...]] = {
    **{fold(f"surface_{c.ademe_area_name}"): ("areas_ha", c.key) for c in land.CLASSES},
    **{fold(f"ap_{name}"): ("practices_ha", key) for name, key in _PRACTICES.items()},
    **{
        fold(f"change_{a}_{b}"): ("changes", _ENDS[a], _ENDS[b])
        for a, b in product(_ENDS, repeat=2)
        if a != b
    },
    "surface haies": ("hedges",),
    "repartition art imp": ("sealed_percent",),
    "beges": ("emissions_tco2e_per_year",),
}
_WOOD = "repartition produits bois"
_APPROACHES = {"recolte": "production", "consommation": "consumption"}


class LinkRequest(Model):
    url: str = Field(max_length=20_000)
    hedges_unit: Annotated[str, OneOf(("ha", "km"))] | None = described(
        "Unité des haies", default=None
    )
    hedge_width_m: float | None = described("Largeur des haies", "m", default=None, gt=0, le=100)


class Link(NamedTuple):
    territory: Territory
    settings: dict[str, Any]
    warnings: list[Note]
    unread_hedges: float | None


def is_ademe_parameter(name: str) -> bool:
    return fold(name).startswith(("surface ", "change ", "ap ", "repartition ", "beges"))


def read(catalog: Catalog | None, request: LinkRequest) -> Link:
    """Turns a link to ADEME's site into a territory and settings.

    With no catalog, the edition is the one that the link names, if any, or else its codes pick one.
    """
    codes, parameters = _split(request.url)
    named = dict(parameters).get("edition")
    parameters = [(name, value) for name, value in parameters if name != "edition"]
    territory, notes = _territory(catalog or edition_for(named, codes), codes)
    # Production is the default on ADEME's site.
    settings: dict[str, Any] = {"wood_approach": "production"}
    values, warnings = _values(parameters, settings)
    warnings += notes
    if ("sealed_percent",) in values:
        settings["sealed_share"] = values.pop(("sealed_percent",)) / 100
    hedges = values.pop(("hedges",), None)
    if hedges is not None and (hedges_ha := _hedges_ha(hedges, request)) is not None:
        values["areas_ha", "hedgerows"], hedges = hedges_ha, None
    elif hedges is not None and request.hedges_unit == "km":
        values["hedgerows_km",], hedges = hedges, None
    if hedges is not None:
        message = (
            f"Les haies ({short(hedges)}) ne sont pas reprises : selon son âge, le lien les donne "
            "en hectares ou en kilomètres. Indiquez l’unité."
        )
        warnings.append(Note(code="hedges_unit_unknown", message=message))
    changes = {path[1:]: value for path, value in values.items() if path[0] == "changes"}
    if changes:
        settings["changes_ha_per_year"] = _changes(changes, territory, warnings)
    for (name, *keys), value in values.items():
        if not keys:
            settings[name] = value
        elif name != "changes":
            settings.setdefault(name, {})[keys[0]] = value
    Settings.parse(settings)
    return Link(territory, settings, warnings + ademe_site.proposal(territory), hedges)


def _territory(catalog: Catalog, codes: list[str]) -> tuple[Territory, list[Note]]:
    """The territory that covers a link's communes and EPCIs, which are those of 2018, and any note on it."""
    directory, found, changed = catalog.directory, [], []
    for code in codes:
        rows: list[int] = []
        if directory and not code.startswith(COMMUNE):
            today = directory.members.get(code)
            if today is None or directory.moves([code], today).differ:
                rows = directory.former_positions(code).tolist()
        elif directory and not catalog.knows(code):
            rows = [row for row in [directory.today(code.removeprefix(COMMUNE))] if row is not None]
        found += [COMMUNE + catalog.units.codes[row] for row in rows] or [code]
        if rows:
            changed.append(code.removeprefix(COMMUNE))
    message = (
        f"Depuis 2018, le périmètre a changé pour {listing(changed)} : le territoire est fait des "
        "communes d’aujourd’hui qui couvrent celui du lien."
    )
    notes = [Note(code="perimeter_changed", message=message)] if changed else []
    return select(catalog, list(dict.fromkeys(found))), notes


def _split(url: str) -> tuple[list[str], list[tuple[str, str]]]:
    try:
        parts = urlsplit(url.strip().replace("&amp;", "&"))
        try:
            parameters = parse_qsl(parts.query, errors="strict")
        except UnicodeDecodeError:
            parameters = parse_qsl(parts.query, encoding="cp1252")
    except ValueError:
        raise InvalidInput.at("url", "Cette adresse est illisible.") from None
    found = re.findall(r"(?:^|/)(epci|commune)/([0-9][0-9AB]{0,8})(?:/|$)", parts.path)[:1]
    members = [(match[1], code) for name, code in parameters if (match := _MEMBERS.fullmatch(name))]
    codes = [
        code if kind == "epci" else COMMUNE + code.zfill(5)
        for kind, listed in found or members[:MOST_CODES]
        for code in listed.upper().replace(",", " ").split()
    ]
    if not codes:
        message = (
            "Le lien doit contenir /epci/ et un SIREN, /commune/ et un code Insee, "
            "ou /regroupement et ses membres."
        )
        raise InvalidInput.at("url", message)
    return codes, [pair for pair in parameters if not _MEMBERS.fullmatch(pair[0])]


def _values(
    parameters: Iterable[tuple[str, str]], settings: dict[str, Any]
) -> tuple[dict[tuple[str, ...], float], list[Note]]:
    values: dict[tuple[str, ...], float] = {}
    problems, ignored = [], []
    for name, text in parameters:
        key, place = fold(name), quote(name)[2:-2]
        if key == _WOOD and fold(text) in _APPROACHES:
            settings["wood_approach"] = _APPROACHES[fold(text)]
        elif key in _PATHS:
            try:
                value = numbers.parse(text, "." if "." in text else "")  # the site writes points
            except numbers.NumberError as error:
                problems.append(Problem(place, str(error)))
                continue
            if values.setdefault(_PATHS[key], value) != value:
                problems.append(Problem(place, "Ce paramètre a deux valeurs différentes."))
        elif is_ademe_parameter(name):
            problems.append(Problem(place, f"Paramètre ou valeur inconnus ({quote(text)})."))
        else:
            ignored.append(quote(name))
    if problems:
        raise InvalidInput(problems)
    note = Note(code="parameters_ignored", message=f"Paramètres ignorés : {listing(ignored)}.")
    return values, [note] if ignored else []


def _hedges_ha(amount: float, request: LinkRequest) -> float | None:
    if request.hedges_unit == "ha" or amount == 0:
        return amount
    if request.hedges_unit == "km" and request.hedge_width_m:
        return amount * 1000 * request.hedge_width_m / 10_000
    return None


def _changes(
    changes: dict[tuple[str, ...], float], territory: Territory, warnings: list[Note]
) -> list[dict[str, Any]]:
    base = defaults(territory.units, territory.catalog.references, Settings())
    forest_ha = areas.total(base.area_ha)[land.FOREST]
    weights = areas.shares(forest_ha, base.inventory_ha.sum(axis=0)).tolist()
    forests = dict(zip(land.FORESTS, weights, strict=True))
    rows: dict[tuple[str, str], float] = {}
    # A named forest wins over "all forests".
    for pair, value in sorted(changes.items(), key=lambda item: _ALL_FORESTS not in item[0]):
        ends = [forests if end == _ALL_FORESTS else {end: 1.0} for end in pair]
        for (origin, a), (target, b) in product(*(end.items() for end in ends)):
            if origin != target:
                rows[origin, target] = value * a * b
    if any(_ALL_FORESTS in pair for pair in changes):
        message = "Le lien ne distingue pas les forêts : leurs changements sont répartis selon leurs surfaces."
        warnings.append(Note(code="forests_spread", message=message))
    return [
        {"from": origin, "to": target, "value": float(f"{value:.12g}")}
        for (origin, target), value in rows.items()
    ]
