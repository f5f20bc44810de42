"""An edition held in memory, ready for the engine. Editions never change, so it never goes stale."""

import threading
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from django.db import connection

from inventory.engine.references import Provenance, References
from inventory.engine.units import Unit, Units, stack
from inventory.engine.validation import InvalidInput, quote

from .departments import REGION_OF
from .models import NATIONAL, STARTER, Coefficient, Commune, Edition, Quantity, Territory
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
    places: dict[str, Place]  # by code, in the order of `units`
    units: Units

    @property
    def is_starter(self) -> bool:
        return self.edition == STARTER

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
    def index(self) -> SearchIndex:
        with _reading:
            return self._index

    @cached_property
    def _index(self) -> SearchIndex:
        communes = Commune.objects.filter(edition__code=self.edition)
        return SearchIndex(
            [(p.code, p.name, p.department, p.population) for p in self.places.values()],
            communes.values_list("code", "name", "department", "territory__code").iterator(),
        )


_settled: dict[str, str] = {}


def loaded_editions() -> dict[str, str]:
    """Each fingerprint, by code.

    The national edition is the last to come and never changes, so once it is committed there is
    nothing more to ask the database.
    """
    if _settled:
        return _settled
    loaded = dict(Edition.objects.order_by("pk").values_list("code", "fingerprint"))
    if NATIONAL in loaded and not connection.in_atomic_block:
        _settled.update(loaded)
    return loaded


def catalog(edition: str | None = None) -> Catalog:
    """The named edition, or else the national one, or else the starter."""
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
