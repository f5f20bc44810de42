"""From the codes that a user gives to the units that the engine takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from django.http import Http404

from inventory.engine import terms
from inventory.engine.french import listing
from inventory.engine.settings import Greco, SoilZone
from inventory.engine.units import Unit, Units, stack
from inventory.engine.validation import InvalidInput, Model, Name, OneOf, Problem, described, quote
from refdata.catalog import Catalog, Place
from refdata.departments import DEPARTMENTS

FRANCE = "france"
# The codes that stand for several EPCIs, each with its kind and name.
AREAS = {
    FRANCE: ("country", "France métropolitaine"),
    **{f"reg-{code}": ("region", f"Région {name}") for code, name in terms.REGIONS.items()},
    **{f"dep-{code}": ("department", f"{name} ({code})") for code, name in DEPARTMENTS.items()},
}
STRADDLING = (
    "Un EPCI à cheval sur une limite compte en entier dans le département, et donc la région, où il a le "
    "plus de communes."
)


@dataclass(frozen=True)
class Territory:
    catalog: Catalog
    code: str
    name: str
    kind: str  # epci, grouping, department, region, country or described
    places: tuple[Place, ...]
    units: Units
    description: "Description | None" = None
    note: str = ""  # how its members were chosen

    def as_json(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "name": self.name,
            "kind": self.kind,
            "departments": sorted({place.department for place in self.places}),
            "regions": sorted({place.region for place in self.places}),
            "commune_count": sum(place.commune_count for place in self.places),
            "members": [{"code": place.code, "name": place.name} for place in self.places],
            "note": self.note,
            "description": self.description and self.description.as_json(),
        }


def select(catalog: Catalog, codes: Sequence[str]) -> Territory:
    """Several codes make a grouping, in which an EPCI counts once."""
    problems, seen = [], set[str]()
    for position, code in enumerate(codes):
        if message := _fault(catalog, code, seen):
            problems.append(Problem(f"territories.{position}", message))
        seen.add(code)
    if problems:
        raise InvalidInput(problems)
    listed = {place for code in codes for place in members(catalog, code)}
    places = tuple(sorted(p for p in listed if p.code in seen or not p.borrowed_cover))
    units = catalog.units.take([catalog.positions[place.code] for place in places])
    named = [
        AREAS[code] if code in AREAS else ("epci", catalog.places[code].name)
        for code in sorted(codes)
    ]
    kind, name = (
        named[0] if len(codes) == 1 else ("grouping", listing([name for _, name in named], most=2))
    )
    note = _note(catalog, sorted(listed - set(places))) if seen & AREAS.keys() else ""
    return Territory(catalog, ",".join(sorted(codes)), name, kind, places, units, note=note)


def named_in_url(catalog: Catalog, code: str) -> Territory:
    """`code` may list several, with commas between them."""
    try:
        return select(catalog, code.split(","))
    except InvalidInput as error:
        raise Http404(" ".join(problem.message for problem in error.problems)) from None


def members(catalog: Catalog, code: str) -> list[Place]:
    if code not in AREAS:
        return [catalog.places[code]]
    return [place for place in catalog.places.values() if code in areas_of(place)]


def areas_of(place: Place) -> tuple[str, str, str]:
    return FRANCE, f"reg-{place.region}", f"dep-{place.department}"


def _note(catalog: Catalog, left_out: list[Place]) -> str:
    note = STRADDLING
    if left_out:
        names = listing([place.name for place in left_out])
        note += f" Sont exclus, car leur occupation des sols est celle d’un autre : {names}."
    return note + " Cette somme ne porte que sur les territoires d’exemple." * catalog.is_starter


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
    facts = given.name, given.region, given.soil_zone, given.population, given.total_area_ha
    units = stack([Unit("", *facts, figures, described=True)], catalog.references)
    return Territory(catalog, "", given.name, "described", (), units, given)


def _fault(catalog: Catalog, code: str, earlier: set[str]) -> str:
    if code in earlier:
        return f"Le territoire {quote(code)} est cité deux fois."
    if code in catalog.places or (code in AREAS and members(catalog, code)):
        return ""
    if code in AREAS and not catalog.is_starter:
        return f"Aucun EPCI n’est compté dans ce département ({AREAS[code][1]}). {STRADDLING}"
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
