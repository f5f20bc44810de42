"""An edition held in memory, ready for the engine. Editions never change, so it never goes stale."""

import threading
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from django.db import connection
from django.db.models import Subquery
from django.http import HttpRequest

from inventory.engine import terms
from inventory.engine.references import Index, Provenance, References
from inventory.engine.units import Unit, Units, stack
from inventory.engine.validation import InvalidInput, quote

from .communes import packing
from .communes.directory import Directory
from .communes.search import Finder
from .departments import AREAS, COMMUNE, FRANCE, REGION_OF
from .models import (
    COMMUNES,
    NATIONAL,
    STARTER,
    Coefficient,
    Commune,
    CommuneFigures,
    Edition,
    LoadFailure,
    Quantity,
    Territory,
)
from .search import SearchIndex

_reading = threading.Lock()  # or a new process's first requests would each build a copy


class Place(NamedTuple):
    code: str
    name: str
    kind: str
    department: str
    region: str  # its département's
    soil_zone: str
    greco: str
    commune_count: int
    population: int
    total_area_ha: float | None
    borrowed_cover: bool


@dataclass(frozen=True, eq=False)
class Catalog:
    edition: str
    title: str
    fingerprint: str
    references: References
    places: dict[str, Place]  # the EPCIs, by code
    units: Units  # the same EPCIs, or the communes
    directory: Directory | None = None  # where the units are communes

    @property
    def is_starter(self) -> bool:
        return self.edition == STARTER

    @property
    def perimeter_year(self) -> int:
        return 2026 if self.directory else 2018

    @property
    def page_choices(self) -> Mapping[str, str]:
        """The defaults of its pages. A first visit shows today's, even on the examples."""
        return terms.CHOICES_TODAY if self.is_starter else self.references.default_choices

    @cached_property
    def areas(self) -> set[str]:
        """The codes of the départements and regions that have a territory here, and France's."""
        if self.directory:
            return set(AREAS)
        own = ((f"reg-{p.region}", f"dep-{p.department}") for p in self.places.values())
        return {FRANCE}.union(*own)

    def knows(self, code: str) -> bool:
        if code in self.places or code in self.areas:
            return True
        return self.directory is not None and self.directory.positions(code) is not None

    def name_of(self, code: str) -> str:
        return AREAS[code][1] if code in AREAS else self.place(code).name

    def place(self, code: str) -> Place:
        """An EPCI or, where the units are communes, anything that a code names."""
        if code in self.places or not self.directory:
            return self.places[code]
        rows, units = self.unit_positions([code]), self.units
        department, profile = self.directory.department(rows[0]), units.profile[rows[0]]
        sizes = len(rows), int(units.population[rows].sum()), float(units.total_area_ha[rows].sum())
        if code.startswith(COMMUNE):
            region = self.references.forest_regions[units.profiles.greco_weights[profile].argmax()]
            zones = units.profiles.soil_zones[profile], "" if region == terms.FRANCE else region[0]
            where = department, REGION_OF[department], *zones
            return Place(code, units.names[rows[0]], "commune", *where, *sizes, False)
        kind, name = AREAS[code]
        region = "" if kind == "country" else REGION_OF[department]
        return Place(
            code, name, kind, department * (kind == "department"), region, "", "", *sizes, False
        )

    def unit_positions(self, codes: Sequence[str]) -> Index:
        """Of codes that `place` takes. A unit that several of them hold comes once."""
        if not self.directory:
            return np.array([self.positions[code] for code in codes], np.intp)
        found = [rows for code in codes if (rows := self.directory.positions(code)) is not None]
        return found[0] if len(found) == 1 else np.unique(np.concatenate(found))

    def units_of(self, codes: Sequence[str]) -> Units:
        """Of codes that `place` takes."""
        if len(codes) == 1 and codes[0] in self.places:
            return _units_of_epci(self, codes[0])
        positions = self.unit_positions(codes)
        return self.units if len(positions) == len(self.units) else self.units.take(positions)

    @cached_property
    def layout(self) -> tuple[Index, Index]:
        """The units of each of `places`, one after the other, and where each place starts."""
        rows = [self.unit_positions([code]) for code in self.places]
        return np.concatenate(rows), np.cumsum([0, *map(len, rows[:-1])])

    @cached_property
    def seats(self) -> dict[str, str]:
        """The name of each EPCI's most populous commune, where communes are known."""
        members = self.directory.members if self.directory else {}
        names, population = self.units.names, self.units.population
        return {code: names[rows[population[rows].argmax()]] for code, rows in members.items()}

    @cached_property
    def positions(self) -> dict[str, int]:
        return {code: position for position, code in enumerate(self.places)}

    @cached_property
    def region_members(self) -> dict[str, list[int]]:
        members = defaultdict(list)
        for position, place in enumerate(self.places.values()):
            members[place.region].append(position)
        return dict(members)

    @property
    def index(self) -> SearchIndex | Finder:
        with _reading:
            return self._finder if self.directory else self._index

    @property
    def finder(self) -> Finder:
        with _reading:
            return self._finder

    @cached_property
    def _finder(self) -> Finder:
        assert self.directory
        return Finder(
            self.directory, {p.code: (p.name, p.population) for p in self.places.values()}
        )

    @cached_property
    def _index(self) -> SearchIndex:
        communes = Commune.objects.filter(edition__code=self.edition)
        return SearchIndex(
            [(p.code, p.name, p.department, p.population) for p in self.places.values()],
            communes.values_list("code", "name", "department", "territory__code").iterator(),
        )


@lru_cache(maxsize=1250)
def _units_of_epci(edition: Catalog, code: str) -> Units:
    """Rows of the edition, and nothing computed from them. One edition's take 15 MB."""
    return edition.units.take(edition.unit_positions([code]))


class _Loaded(NamedTuple):
    fingerprints: dict[str, str]  # by code
    failure: str
    has_outlines: bool


_settled: list[_Loaded] = []
_during_request: ContextVar[list[_Loaded] | None] = ContextVar("editions", default=None)


def steady_editions(respond: Callable[[HttpRequest], Any]) -> Callable[[HttpRequest], Any]:
    """Middleware: a request asks once which editions are loaded, and sees no other arrive."""

    def middleware(request: HttpRequest) -> Any:
        token = _during_request.set([])
        try:
            return respond(request)
        finally:
            _during_request.reset(token)

    return middleware


def _loaded() -> _Loaded:
    """The communes' outlines are the last to come: once they are committed, there is no more to ask."""
    seen = _during_request.get()
    if known := _settled or seen:
        return known[0]
    failure = Subquery(LoadFailure.objects.filter(edition=COMMUNES).values("cause"))
    rows = Edition.objects.order_by("pk").values_list("code", "fingerprint", failure, "outlines")
    editions = {code: fingerprint for code, fingerprint, *_ in rows}
    drawn = any(code == COMMUNES and outlines for code, *_, outlines in rows)
    explained = NATIONAL in editions and COMMUNES not in editions
    loaded = _Loaded(editions, rows[0][2] or "" if explained else "", drawn)
    if drawn and not connection.in_atomic_block:
        _settled.append(loaded)
    if seen is not None:
        seen.append(loaded)
    return loaded


def loaded_editions() -> dict[str, str]:
    """Each fingerprint, by code."""
    return _loaded().fingerprints


def load_failure() -> str:
    """Why the edition by commune is missing beside epci-2022, if an attempt has failed."""
    return _loaded().failure


def has_outlines() -> bool:
    """Whether today's communes can be drawn."""
    return _loaded().has_outlines


def latest() -> Catalog:
    """Today's territories, if they are loaded."""
    return catalog(COMMUNES if COMMUNES in loaded_editions() else None)


def catalog(edition: str | None = None) -> Catalog:
    """The named edition, or else epci-2022, or else the starter."""
    loaded = loaded_editions()
    code = edition or (NATIONAL if NATIONAL in loaded else STARTER)
    if code not in loaded:
        raise InvalidInput.at(
            "edition",
            f"L’édition {quote(code)} n’est pas chargée ici. Éditions chargées : {', '.join(loaded)}.",
        )
    with _reading:
        return _read(code, loaded[code])


@lru_cache(maxsize=4)
def _read(code: str, fingerprint: str) -> Catalog:
    edition = Edition.objects.get(code=code)
    references = _references(edition)
    rows = Territory.objects.filter(edition=edition).order_by("code")
    listed = [Place(*row) for row in rows.values_list(*Place._fields)]
    # Eleven EPCIs take their references from another region than that of most of their communes.
    places = {place.code: place._replace(region=REGION_OF[place.department]) for place in listed}
    if code == COMMUNES:
        packed = bytes(CommuneFigures.objects.get(edition=edition).packed)
        communes = packing.unpack(packed, references)
        return Catalog(code, edition.title, fingerprint, references, places, *communes)
    figures = rows.values_list("figures", flat=True).iterator(chunk_size=100)
    units = (
        Unit(
            p.code,
            p.name,
            p.region,
            p.soil_zone,
            p.population,
            p.total_area_ha,
            own,
            p.borrowed_cover,
            department=p.department,
        )
        for p, own in zip(listed, figures, strict=True)
    )
    return Catalog(code, edition.title, fingerprint, references, places, stack(units, references))


def _references(edition: Edition) -> References:
    tables: dict[str, dict[str, float]] = defaultdict(dict)
    coefficients = Coefficient.objects.filter(quantity__edition=edition).order_by("pk")
    for quantity, key, value in coefficients.values_list("quantity__code", "key", "value"):
        tables[quantity][key] = value
    quantities = Quantity.objects.filter(edition=edition).values_list("code", *Provenance._fields)
    return References(dict(tables), {code: Provenance(*facts) for code, *facts in quantities})
