"""Turns the codes that a user gives into the units that the engine takes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

from django.http import Http404

from inventory.engine import terms
from inventory.engine.french import listing
from inventory.engine.result import Subject
from inventory.engine.settings import Greco, SoilZone
from inventory.engine.units import Unit, Units, stack
from inventory.engine.validation import InvalidInput, Model, Name, OneOf, Problem, described, quote
from refdata import editions
from refdata.catalog import Catalog, Place, catalog, latest, with_communes
from refdata.departments import AREAS, COMMUNE, DEPARTMENTS, FRANCE, REGION_OF

MOST_CODES = 2000
STRADDLING = (
    "Un EPCI à cheval sur une limite compte en entier dans le département, et donc la région, où il a le "
    "plus de communes."
)
OVERSEAS_NOTICE = (
    "L’outre-mer n’est pas couvert : les références de sols et de forêts d’ALDO ne valent que pour "
    "la France métropolitaine."
)


@dataclass(frozen=True)
class Territory:
    catalog: Catalog
    code: str
    name: str
    kind: str  # epci, commune, grouping, department, region, country or described
    # The territory's EPCIs or, where units are communes, the territories that its codes name.
    places: tuple[Place, ...]
    units: Units
    description: "Description | None" = None
    note: str = ""  # how its members were chosen

    @property
    def commune_count(self) -> int:
        if self.units.are_communes:
            return len(self.units)
        return sum(place.commune_count for place in self.places)

    def named(self, name: str | None) -> "Territory":
        return replace(self, name=name) if name else self

    def as_json(self) -> Subject:
        departments = sorted(set(self.units.profiles.departments) - {""})
        return {
            "code": self.code,
            "name": self.name,
            "kind": self.kind,
            "departments": departments,
            "regions": sorted({REGION_OF[department] for department in departments}),
            "commune_count": self.commune_count,
            "perimeter_year": None if self.description else self.catalog.declared.perimeter.year,
            "members": [{"code": place.code, "name": place.name} for place in self.places],
            "note": self.note,
            "description": self.description.as_json() if self.description else None,
        }


def edition_for(edition: str | None, codes: Sequence[str] = ()) -> Catalog:
    """The named edition or else the default one, unless only the default by commune knows one of `codes`."""
    if edition == editions.LATEST:
        return latest(codes)
    former = catalog(edition)
    if edition or all(former.knows(code) for code in codes):
        return former
    today = with_communes()
    new = (c for c in codes if not former.knows(c))
    return today if any(today.knows(c) or c.startswith(COMMUNE) for c in new) else former


def edition_by_commune(edition: str | None, code: str) -> Catalog:
    """The edition for results by commune. With none named, it is the default one that has communes."""
    return edition_for(edition or editions.DEFAULT_BY_COMMUNE.code, code.split(","))


def select(catalog: Catalog, codes: Sequence[str]) -> Territory:
    """The territory of these codes. Several make a grouping, in which an EPCI or a commune counts once."""
    problems, seen = [], set[str]()
    for position, code in enumerate(codes):
        if message := _fault(catalog, code, seen):
            problems.append(Problem(f"territories.{position}", message))
        seen.add(code)
    if problems:
        raise InvalidInput(problems)
    ordered = sorted(codes)
    if len(codes) == 1:
        kind, name = kind_of(codes[0]), catalog.name_of(codes[0])
    else:
        kind, name = "grouping", listing([catalog.name_of(code) for code in ordered], most=2)
    if catalog.directory:
        places = tuple(map(catalog.place, ordered))
        note = catalog.declared.cautions.whole_country if FRANCE in seen else ""
    else:
        listed = {place for code in codes for place in members(catalog, code)}
        places = tuple(sorted(p for p in listed if p.code in seen or not p.borrowed_cover))
        note = _note(catalog, sorted(listed - set(places))) if seen & AREAS.keys() else ""
    units = catalog.units_of([place.code for place in places])
    return Territory(catalog, ",".join(ordered), name, kind, places, units, note=note)


def kind_of(code: str) -> str:
    return AREAS[code][0] if code in AREAS else "commune" if code.startswith(COMMUNE) else "epci"


def named_in_url(catalog: Catalog, code: str) -> Territory:
    """The territory of a URL's `code`, which may list several with commas between them. Raises Http404."""
    try:
        if code.count(",") >= MOST_CODES:
            raise InvalidInput.at("", f"Un territoire réunit au plus {MOST_CODES} codes.")
        return select(catalog, code.split(","))
    except InvalidInput as error:
        raise Http404(" ".join(problem.message for problem in error.problems[:10])) from None


def members(catalog: Catalog, code: str) -> list[Place]:
    """The places of a code: itself or, for an area, the EPCIs that have most of their communes in it."""
    if code not in AREAS:
        return [catalog.place(code)]
    found = [place for place in catalog.places.values() if code in areas_of(place)]
    if found or not catalog.directory:
        return found
    holders = catalog.directory.epci[catalog.unit_positions([code])]  # Paris
    return [catalog.places[siren] for siren in sorted(catalog.places.keys() & set(holders))]


def areas_of(place: Place) -> tuple[str, str, str]:
    return FRANCE, f"reg-{place.region}", f"dep-{place.department}"


def _note(catalog: Catalog, left_out: list[Place]) -> str:
    note = STRADDLING
    if left_out:
        names = listing([place.name for place in left_out])
        note += f" Sont exclus, car leur occupation des sols est celle d’un autre : {names}."
    if catalog.declared.is_example:
        note += " Cette somme ne porte que sur les territoires d’exemple."
    return note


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
    if catalog.knows(code):
        return ""
    if catalog.coverage and catalog.base and catalog.base.knows(code):
        missing = catalog.coverage.missing(catalog.unit_positions([code]))
        return (
            f"L’édition {catalog.edition} ne couvre pas en entier {catalog.name_of(code)}. Il lui "
            f"manque {missing}. Prenez l’édition {latest([code]).edition}."
        )
    if code in AREAS and not catalog.declared.is_example:
        return f"Aucun EPCI n’est compté dans ce département ({AREAS[code][1]}). {STRADDLING}"
    return (
        f"Aucun territoire {quote(code)} dans l’édition {catalog.edition}. {_advice(catalog, code)}"
    )


def _advice(catalog: Catalog, code: str) -> str:
    if catalog.declared.is_example:
        return "Seuls cinq exemples sont chargés : l’hébergeur charge les autres avec « aldo refdata load »."
    if not catalog.directory:
        if (newest := latest([code])).knows(code):
            return f"Il est dans l’édition {newest.edition}."
        year = catalog.declared.perimeter.year
        return f"Les périmètres datent de {year} : cherchez par le nom d’une commune."
    if catalog.finder.is_overseas(code):
        return OVERSEAS_NOTICE
    heirs = [entry.territory for entry in catalog.finder.exactly(code[:200])]
    named = [f"{catalog.name_of(heir)} ({heir})" for heir in dict.fromkeys(heirs)]
    return f"Prenez {listing(named)}." if named else "Cherchez-le par son nom."


def whereabouts(place: Place) -> str:
    parts = [
        place.department and f"{DEPARTMENTS[place.department]} ({place.department})",
        terms.REGIONS.get(place.region),
    ]
    own = {"department": 1, "region": 2}.get(place.kind, 0)  # an area does not lie in itself
    return ", ".join(filter(None, parts[own:]))


def search_notice(catalog: Catalog, query: str) -> str:
    return OVERSEAS_NOTICE if catalog.directory and catalog.finder.is_overseas(query) else ""
