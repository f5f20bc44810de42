"""Builds a grid's two tables from a territory and its maps."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from inventory.engine import land
from inventory.engine.french import counted, listing, number, percent
from inventory.engine.grid import _unfollowed, covers
from inventory.engine.validation import (
    InvalidInput,
    Model,
    Name,
    Nested,
    OneOf,
    Problem,
    described,
    quote,
)
from inventory.gis import boundary, sandbox
from inventory.imports.nomenclatures import STANDARD
from inventory.imports.scope import Scope
from inventory.territories import Territory, select
from refdata.catalog import catalog
from refdata.editions import DEFAULT_BY_COMMUNE

from .folder import write_json
from .sources import MOST_YEARS

MOST_MAPS, MOST_HA = 12, 9_000_000  # the largest region has 8.4 million hectares
REPORT = "build.json"
SPECIFICATION = "ANNÉE[:NOMENCLATURE[:PRODUIT[:COUCHE[:CHAMP]]]]"
_INVENTORY = [land.FORESTS.index(f"forest_{name}") for name in covers.NAMES[:3]]
Nomenclature = Annotated[str, OneOf(STANDARD)]


class MapLayer(Model):
    year: int = described("Année", ge=1900, le=2100)
    nomenclature: Nomenclature | None = described("Nomenclature", default=None)
    product: Name | None = described("Produit", default=None)
    layer: Name | None = described("Couche", default=None)
    field: Name | None = described("Champ", default=None)


def specified(text: str) -> dict[str, Any]:
    """A map's fields, from SPECIFICATION."""
    given: dict[str, Any] = {
        k: v for k, v in zip(MapLayer.model_fields, text.split(":", 4), strict=False) if v
    }
    if not (given.get("year", "").isdecimal() and len(given["year"]) == 4):
        raise InvalidInput.at("maps", f"{quote(text)} : une carte se désigne par {SPECIFICATION}.")
    return given | {"year": int(given["year"])}


class Build(Model):
    territory: list[Name] = described("Territoire", min_length=1, max_length=2000)
    maps: list[MapLayer] = Field(title="Cartes", max_length=MOST_MAPS)
    nomenclature: Nomenclature | None = described(
        "Nomenclature des cartes qui n’ont pas la leur", default=None
    )
    reference_year: int | None = described("Année de la carte de référence", default=None)
    system: int = described("Système agricole", default=1, ge=1, le=3)
    accept_gaps: bool = described(
        "Laisser de côté ce que la référence ne couvre pas", default=False
    )

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        years, problems = {layer.year for layer in self.maps}, []
        if len(years) < 2 or max(years) - min(years) >= MOST_YEARS:
            problems.append(
                Problem(
                    "maps",
                    f"Il faut des cartes de deux années au moins, sur moins de {MOST_YEARS} ans.",
                )
            )
        if not all(layer.nomenclature or self.nomenclature for layer in self.maps):
            problems.append(
                Problem(
                    "nomenclature",
                    f"Donnez la nomenclature de chaque carte : {listing(list(STANDARD))}.",
                )
            )
        if self.reference_year not in {None, *years}:
            problems.append(Problem("reference_year", "Aucune carte n’est de cette année."))
        if problems:
            raise Nested(problems)
        return self

    def selected(self) -> Territory:
        """The grid's territory, among today's communes. It is refused if larger than a region."""
        try:
            territory = select(catalog(DEFAULT_BY_COMMUNE.code), self.territory)
        except InvalidInput as error:
            raise InvalidInput(p._replace(field="territory") for p in error.problems) from None
        if territory.units.total_area_ha.sum() > MOST_HA:
            raise InvalidInput.at("territory", "Une grille couvre au plus l’étendue d’une région.")
        return territory


def build(
    given: Build, paths: list[Path], out: Path, seed: int, on_progress: sandbox.Progress
) -> list[str]:
    """Writes land.csv, cells.csv and the report in `out`. Returns what a reader should know of them."""
    territory, years = given.selected(), [layer.year for layer in given.maps]
    maps = [
        layer.model_dump()
        | {"path": path.resolve(), "fields": [layer.field] if layer.field else []}
        | {"nomenclature": layer.nomenclature or given.nomenclature}
        for layer, path in zip(given.maps, paths, strict=True)
    ]
    with boundary.written(Scope.of(territory).codes) as outline:
        request = given.model_dump() | {
            "maps": maps,
            "reference": years.index(given.reference_year or max(years)),
            "boundary": outline,
            "communes": _communes(territory),
            "out": out.resolve(),
            "seed": seed,
        }
        report = sandbox.run("grid", request, out, on_progress)
    remarks = list(_remarks(report, given))
    write_json(out / REPORT, {"territory": territory.code, **report, "remarks": remarks})
    return remarks


def _communes(territory: Territory) -> dict[str, dict[str, Any]]:
    directory, units = territory.catalog.directory, territory.units
    assert directory
    positions = territory.catalog.unit_positions(territory.code.split(",")).tolist()
    facts = zip(
        positions, units.soil_zones, units.inventory_ha[:, _INVENTORY].tolist(), strict=True
    )
    return {
        directory.units.codes[position]: {
            "zone": zone,
            "epci": directory.epci[position] or directory.parent_in_2022(position),
            "forest_type": covers.main_forest_type(*inventory_ha),
        }
        for position, zone, inventory_ha in facts
    }


def _remarks(report: dict[str, Any], given: Build) -> Iterator[str]:
    whole_ha, reference = report["territory_ha"], report["maps"][report["reference"]]
    yield (
        f"Grille construite d’après {counted(len(report['maps']), 'carte')}. Celle de {reference['year']} sert de "
        "référence ; les autres ne donnent que des changements, chacun daté par tirage dans sa période."
    )
    yield (
        "Une maille prend l’occupation majoritaire : un changement partiel peut la faire "
        "passer à une occupation qui y était déjà."
    )
    for own in report["maps"]:
        if (missing_ha := whole_ha - own["covered_ha"]) > 0:
            fate = "sont hors de la grille" if own is reference else "n’y ont pas de changement"
            yield (
                f"La carte de {own['year']} couvre {percent(own['covered_ha'] / whole_ha, 1)} du "
                f"territoire : {number(missing_ha)} ha {fate}."
            )
        if own["repaired"]:
            yield f"Carte de {own['year']} : polygones invalides, et réparés : {number(own['repaired'])}."
    for product in report["products"]:
        name = f"Produit {quote(product['name'])} ({listing(list(map(str, product['years'])), MOST_MAPS)})"
        if len(product["years"]) < 2:
            yield f"{name} : une seule date, donc aucun changement. Deux produits ne sont jamais comparés entre eux."
        else:
            yield (
                f"{name} : {number(product['kept_ha'])} ha de changements d’usage retenus ; "
                f"{number(product['inconsistent_ha'])} ha "
                f"écartés car incompatibles avec la référence, et {number(product['overruled_ha'])} ha car déjà "
                "donnés par un produit prioritaire."
            )
            unfollowed = [
                f"{number(product[f'{kind}_ha'])} ha {words}"
                for kind, words in _unfollowed.WORDS.items()
                if product[f"{kind}_ha"]
            ]
            if unfollowed:
                yield (
                    f"{name} : il montre aussi {listing(unfollowed)}. La méthode ne suit pas ces changements, "
                    "qui restent dans un même usage : leur effet sur le carbone manque à ces flux."
                )
    is_chosen = "system" in given.model_fields_set
    system = "" if is_chosen else "le système agricole (champs ouverts, par défaut), "
    yield (
        f"Caractères déduits : {system}la zone pédoclimatique et l’EPCI (ceux de la commune), le type de forêt "
        "(d’après les cartes, sinon l’inventaire de la commune) et la fréquence de prairie (d’après les cartes)."
    )
