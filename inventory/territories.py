"""From the codes that a user gives to the units that the engine takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from inventory.engine import terms
from inventory.engine.french import listing
from inventory.engine.units import Units
from inventory.engine.validation import InvalidInput, Problem, quote
from refdata.catalog import Catalog, Place
from refdata.departments import DEPARTMENTS


@dataclass(frozen=True)
class Territory:
    catalog: Catalog
    code: str
    name: str
    kind: str  # epci or grouping
    places: tuple[Place, ...]
    units: Units

    def as_json(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "name": self.name,
            "kind": self.kind,
            "departments": sorted({place.department for place in self.places}),
            "regions": sorted({place.region for place in self.places}),
            "commune_count": sum(place.commune_count for place in self.places),
            "members": [{"code": place.code, "name": place.name} for place in self.places],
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
