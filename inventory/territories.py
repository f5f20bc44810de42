"""From the codes that a user gives to the units that the engine takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from inventory.engine import terms
from inventory.engine.french import listing
from inventory.engine.settings import Greco, SoilZone
from inventory.engine.units import Unit, Units, stack
from inventory.engine.validation import InvalidInput, Model, Name, OneOf, Problem, described, quote
from refdata.catalog import Catalog, Place
from refdata.departments import DEPARTMENTS


@dataclass(frozen=True)
class Territory:
    catalog: Catalog
    code: str
    name: str
    kind: str  # epci, grouping or described
    places: tuple[Place, ...]
    units: Units
    description: "Description | None" = None

    def as_json(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "name": self.name,
            "kind": self.kind,
            "departments": sorted({place.department for place in self.places}),
            "regions": sorted({place.region for place in self.places}),
            "commune_count": sum(place.commune_count for place in self.places),
            "members": [{"code": place.code, "name": place.name} for place in self.places],
            "description": self.description and self.description.as_json(),
        }


def select(catalog: Catalog, codes: Sequence[str]) -> Territory:
    """Several codes make a grouping."""
    problems = [
        Problem(f"territories.{position}", message)
        for position, code in enumerate(codes)
        if (message := _fault(catalog, code, codes[:position]))
    ]
    if problems:
        raise InvalidInput(problems)
    places = tuple(catalog.places[code] for code in sorted(codes))
    units = catalog.units.take([catalog.positions[place.code] for place in places])
    if len(places) == 1:
        return Territory(catalog, places[0].code, places[0].name, "epci", places, units)
    name = listing([place.name for place in places], most=2)
    return Territory(catalog, ",".join(sorted(codes)), name, "grouping", places, units)


class Description(Model):
    """A territory that is not in the edition. Its areas go in the settings."""

    name: Name = described("Nom du territoire")
    region: Annotated[str, OneOf(terms.REGIONS)] = described("Région")
    soil_zone: SoilZone = described("Zone pédoclimatique")
    greco: Greco = described("Grande région écologique (GRECO)")
    population: int = described("Population", "hab.", ge=0, le=100_000_000)
    total_area_ha: float | None = described("Superficie", "ha", default=None, gt=0, le=100_000_000)


def describe(catalog: Catalog, given: Description) -> Territory:
    figures = {
        "land_cover": {},
        "soil": catalog.references.row("soil_by_zone", given.soil_zone),
        "greco_weights": {given.greco: 1.0},
    }
    facts = given.name, given.region, given.population, given.total_area_ha
    units = stack([Unit("", *facts, figures, described=True)], catalog.references)
    return Territory(catalog, "", given.name, "described", (), units, given)


def _fault(catalog: Catalog, code: str, earlier: Sequence[str]) -> str:
    if code in earlier:
        return f"Le territoire {quote(code)} est cité deux fois."
    if code in catalog.places:
        return ""
    advice = (
        "Seuls cinq exemples sont chargés : lancez « aldo refdata load »."
        if catalog.is_starter
        else "Les périmètres datent de 2018 : cherchez par le nom d’une commune."
    )
    return f"Aucun territoire {quote(code)} dans l’édition {catalog.edition}. {advice}"


def whereabouts(place: Place) -> str:
    return f"{DEPARTMENTS[place.department]} ({place.department}), {terms.REGIONS[place.region]}"


def search(catalog: Catalog, query: str) -> list[tuple[Place, str | None]]:
    """Each place that matches, with a word on the commune that made it match."""
    return [
        (
            catalog.places[code],
            commune and (f"Comprend {commune}" if sure else f"Peut comprendre {commune}"),
        )
        for code, commune, sure in catalog.index.search(query)
    ]
