"""An edition held in memory, ready for the engine. Editions never change, so it never goes stale."""

import threading
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from inventory.engine import terms
from inventory.engine.arrays import Index
from inventory.engine.references import References
from inventory.engine.rules import Provenance
from inventory.engine.units import Members, Units

from . import editions, regional_land_take
from .builtin import Tables
from .citepa.coverage import Coverage
from .communes.directory import Directory
from .communes.search import Finder
from .departments import AREAS, COMMUNE, FRANCE, REGION_OF
from .editions import Declaration, _state
from .loaded import is_partial, loaded_editions
from .models import Coefficient, Commune, Edition, Quantity, Territory
from .search import SearchIndex

# Without this lock, the first requests of a new process would each read their own copy of an edition.
_reading = threading.RLock()


class Place(NamedTuple):
    code: str
    name: str
    kind: str
    department: str
    region: str  # the region of its département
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
    units: Units  # the EPCIs of `places`, or the communes
    directory: Directory | None = None  # where the units are communes
    # Where its territories are another edition's: that one, and which of its communes this one holds.
    base: "Catalog | None" = None
    coverage: Coverage | None = None

    @cached_property
    def declared(self) -> Declaration:
        return editions.declared(self.edition)

    @property
    def page_choices(self) -> Mapping[str, str]:
        return self.declared.page_choices or self.references.default_choices

    @cached_property
    def areas(self) -> set[str]:
        """The codes of the départements and regions that have a territory here, and France's."""
        if self.directory:
            return {code for code in AREAS if self._holds(code)}
        own = ((f"reg-{p.region}", f"dep-{p.department}") for p in self.places.values())
        return {FRANCE}.union(*own)

    def knows(self, code: str) -> bool:
        if code in self.places or code in self.areas:
            return True
        return self._holds(code)

    def _holds(self, code: str) -> bool:
        if not self.directory or (rows := self.directory.positions(code)) is None:
            return False
        return self.coverage is None or bool(self.coverage.held[rows].all())

    @property
    def covers_france(self) -> bool:
        return self.declared.covers_france and FRANCE in self.areas

    def covers(self, code: str) -> bool:
        """Whether it has all of that territory. An edition of a few EPCIs knows their département only in part."""
        return self.knows(code) and (self.declared.covers_france or code not in AREAS)

    def is_fit_for(self, codes: Sequence[str]) -> bool:
        """Whether it covers these territories, and has figures for at least some of their land."""
        if not all(map(self.covers, codes)):
            return False
        return self.coverage is None or self.coverage.has_land(self.unit_positions(codes))

    def name_of(self, code: str) -> str:
        return AREAS[code][1] if code in AREAS else self.place(code).name

    def place(self, code: str) -> Place:
        """The facts of an EPCI or, where the units are communes, of any territory that has a code."""
        if code in self.places or not self.directory:
            return self.places[code]
        if self.base:
            return self.base.place(code)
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
        own_department = department if kind == "department" else ""
        return Place(code, name, kind, own_department, region, "", "", *sizes, False)

    def unit_positions(self, codes: Sequence[str]) -> Index:
        """Where the units of these territories are in `units`. A unit in several of them comes once."""
        if not self.directory:
            return np.array([self.positions[code] for code in codes], np.intp)
        found = [rows for code in codes if (rows := self.directory.positions(code)) is not None]
        return found[0] if len(found) == 1 else np.unique(np.concatenate(found))

    def units_of(self, codes: Sequence[str]) -> Units:
        """The units of these territories. Where units are EPCIs, each code must be an EPCI's."""
        if len(codes) == 1 and codes[0] in self.places:
            return _units_of_epci(self, codes[0])
        positions = self.unit_positions(codes)
        return self.units if len(positions) == len(self.units) else self.units.take(positions)

    @cached_property
    def layout(self) -> tuple[Index, Index]:
        """The units of each of `places`, one after the other, and where each place starts."""
        rows = [self.unit_positions([code]) for code in self.places]
        starts = np.cumsum([0, *map(len, rows)])[:-1]
        return np.concatenate([starts[:0], *rows]), starts

    @cached_property
    def seats(self) -> dict[str, str]:
        """The name of each EPCI's most populous commune, where communes are known."""
        if self.base:
            return self.base.seats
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
        if self.base:
            return self.base.finder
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
    """Keeps each EPCI's rows of the edition, which saves picking them again. All of them take 15 MB."""
    return edition.units.take(edition.unit_positions([code]))


def default_code() -> str:
    """The edition of an address that names none."""
    loaded = loaded_editions()
    return next((e.code for e in editions.DEFAULTS if e.code in loaded), editions.DEFAULTS[-1].code)


def catalog(edition: str | None = None) -> Catalog:
    """The edition of that code, which may be "latest"; with none, the default one."""
    if edition == editions.LATEST:
        return latest()
    loaded, code = loaded_editions(), edition or default_code()
    _state.check_loaded(code, loaded)
    with _reading:
        return _read(code, loaded[code])


def _loaded_newest_first() -> list[Declaration]:
    loaded = loaded_editions()
    return [e for e in reversed(editions.by_age()) if e.code in loaded and editions.is_offered(e)]


def newest_for_france() -> Declaration:
    """The newest loaded edition that covers France or, while none is loaded, the examples."""
    national = (e for e in _loaded_newest_first() if e.covers_france and not is_partial(e.code))
    return next(national, editions.DEFAULTS[-1])


def latest(codes: Sequence[str] = ()) -> Catalog:
    """The newest loaded edition that covers all of `codes` or, with none, France.

    If no edition covers them, it is the one for France, which can say what became of each code.
    """
    for edition in _loaded_newest_first() if codes else ():
        if catalog(edition.code).is_fit_for(codes):
            return catalog(edition.code)
    return catalog(newest_for_france().code)


def previous(edition: Catalog, codes: Sequence[str]) -> Catalog | None:
    """The edition that was the latest for `codes` before this one, if it has the same territories."""
    for older in _loaded_newest_first():
        is_older = editions.is_newer(edition.edition, than=older.code)
        has_same_territories = older.perimeter == edition.declared.perimeter
        if is_older and has_same_territories and catalog(older.code).is_fit_for(codes):
            return catalog(older.code)
    return None


def like_ademe_site(codes: Sequence[str]) -> Catalog | None:
    """The loaded edition that comes closest to ADEME's site today, and covers `codes` or, with none, France.

    That is the one with its data or else, the newest first, a host's own that has its rules.
    """
    own = editions.AT_ADEME_TODAY.code
    alike = (
        edition for edition in _loaded_newest_first() if own in (edition.code, edition.follows)
    )
    for edition in sorted(alike, key=lambda edition: edition.code != own):
        if catalog(edition.code).is_fit_for(codes or [FRANCE]):
            return catalog(edition.code)
    return None


def with_communes() -> Catalog:
    """The edition whose directory knows today's communes or, until it is loaded, the default one."""
    code = editions.DEFAULT_BY_COMMUNE.code
    return catalog(code if code in loaded_editions() else None)


@lru_cache(maxsize=32)  # `latest` may go through all of a host's editions
def _read(code: str, fingerprint: str) -> Catalog:
    row, declared = Edition.objects.get(code=code), editions.declared(code)
    stored, provenance = _stored_tables(row)
    gained: Tables = {}
    # Some quantities may have been declared since it was loaded, such as those of a new campaign.
    if declared.provenance.keys() - provenance.keys():
        gained = {k: v for k, v in declared.constants(declared.rules).items() if k not in stored}
        provenance = {**declared.provenance, **provenance}
    references = References(stored | gained, provenance, declared.rules)
    base = catalog(declared.territories_from.code) if declared.territories_from else None
    units, directory, coverage = declared.units.read(
        row, references, base.directory if base else None
    )
    if gained and declared.derived_tables:
        # What was derived when it was loaded did not rest on the tables that it has gained.
        derived = declared.derived_tables(units, references)
        references = replace(references, tables=stored | gained | derived)
    if declared.covers_france and not row.is_partial:
        rates = regional_land_take.by_department(units)
        references = replace(references, land_take_by_department=rates)
    rows = Territory.objects.filter(edition=row).order_by("code")
    listed = (Place(*facts) for facts in rows.values_list(*Place._fields))
    # Eleven EPCIs take their references from another region than that of most of their communes.
    places = {place.code: place._replace(region=REGION_OF[place.department]) for place in listed}
    units = units.counted_in(*_members(units, base.places if base else places, directory))
    return Catalog(
        code, row.title, fingerprint, references, places, units, directory, base, coverage
    )


def _members(
    units: Units, epcis: Mapping[str, Place], directory: Directory | None
) -> tuple[Members, Index]:
    """What the units count in, and the position of each unit's among those."""
    holders, sizes = units.codes, {}
    if directory:
        holders = COMMUNE + units.codes
        for wider in (directory.epci, directory.ept):
            holders[wider != ""] = wider[wider != ""]
        sizes = {code: len(rows) for code, rows in directory.members.items()}
    found, firsts, member = np.unique(holders.astype(str), return_index=True, return_inverse=True)
    codes = found.tolist()
    names = [
        epcis[code].name if code in epcis else units.names[first]
        for code, first in zip(codes, firsts, strict=True)
    ]
    members = Members(
        codes=np.array(codes, object),
        names=np.array(names, object),
        sizes=np.array([sizes.get(code, 1) for code in codes]),
        positions={code: position for position, code in enumerate(codes)},
    )
    return members, member


def _stored_tables(edition: Edition) -> tuple[Tables, dict[str, Provenance]]:
    tables: Tables = defaultdict(dict)
    coefficients = Coefficient.objects.filter(quantity__edition=edition).order_by("pk")
    for quantity, key, value in coefficients.values_list("quantity__code", "key", "value"):
        tables[quantity][key] = value
    quantities = Quantity.objects.filter(edition=edition).values_list("code", *Provenance._fields)
    return dict(tables), {code: Provenance(*facts) for code, *facts in quantities}
