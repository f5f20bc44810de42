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
from inventory.territories import Territory, select
from refdata.catalog import Catalog

from . import numbers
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
_WOOD, _APPROACHES = (
    "repartition produits bois",
    {"recolte": "production", "consommation": "consumption"},
)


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


def read(catalog: Catalog, request: LinkRequest) -> Link:
    code, parameters = _split(request.url)
    territory = select(catalog, [code])
    # Production is the default on ADEME's site.
    settings: dict[str, Any] = {"wood_approach": "production"}
    values, warnings = _values(parameters, settings)
    if ("sealed_percent",) in values:
        settings["sealed_share"] = values.pop(("sealed_percent",)) / 100
    hedges = values.pop(("hedges",), None)
    if hedges is not None and (hedges_ha := _hedges_ha(hedges, request)) is not None:
        values["areas_ha", "hedgerows"], hedges = hedges_ha, None
    if hedges is not None:
        message = (
            f"Les haies ({short(hedges)}) ne sont pas reprises : selon son âge, le lien les donne "
            "en hectares ou en kilomètres. Indiquez l’unité, et pour des kilomètres leur largeur."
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
    return Link(territory, settings, warnings, hedges)


def _split(url: str) -> tuple[str, list[tuple[str, str]]]:
    try:
        parts = urlsplit(url.strip().replace("&amp;", "&"))
        try:
            parameters = parse_qsl(parts.query, errors="strict")
        except UnicodeDecodeError:
            parameters = parse_qsl(parts.query, encoding="cp1252")
    except ValueError:
        raise InvalidInput.at("url", "Cette adresse est illisible.") from None
    siren = re.search(r"(?:^|/)epci/([0-9]{1,9})(?:/|$)", parts.path)
    if not siren:
        raise InvalidInput.at("url", "Le lien doit contenir /epci/ suivi d’un SIREN.")
    return siren[1], parameters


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
    weights = areas.shares(base.area_ha[0, land.FOREST], base.inventory_ha[0]).tolist()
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
