"""What an edition knows of its units, as arrays with the units on the first axis.

A territory is a set of units: EPCIs or communes, as its edition has them. NaN stands for a figure that
the source does not give.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import land, terms
from .arrays import Array, Index, Mask
from .changes import Changes, CoverChanges, runs
from .references import FOREST_MEASURES, References

Figures = Mapping[str, Mapping[str, float]]
Texts = NDArray[np.object_]

# Until it is split, built land sits in the sealed class's place.
COVER_INDEX = {**land.INDEX, land.BUILT: land.SEALED}


class Unit(NamedTuple):
    code: str
    name: str
    region: str
    soil_zone: str
    population: float
    total_area_ha: float | None
    figures: Figures
    borrowed_cover: bool = False
    described: bool = False
    department: str = ""


@dataclass(frozen=True)
class Profiles:
    """Sets of references. An EPCI has its own; neighbouring communes share one."""

    soil_zones: Texts  # the main one
    departments: Texts
    soil_tc_per_ha: Array  # × soil group
    biomass_tc_per_ha: Array  # × class, outside forests
    own_forests: Array  # × forest class × measure; production, harvest and mortality in m³
    greco_weights: Array  # × the edition's forest regions
    harvest_shares: Array  # × wood use
    # × the edition's campaign × forest class × measure, where each class has its own mix of regions.
    mixed_forests: Array | None = None

    def __len__(self) -> int:
        return len(self.soil_zones)

    def take(self, rows: Index) -> "Profiles":
        return Profiles(**{name: column[rows] for name, column in _present(self, _PROFILE_FIELDS)})


class Members(NamedTuple):
    """What an edition's units count in, each once: an EPT, else an EPCI, else a commune on its own."""

    codes: Texts
    names: Texts
    sizes: Index  # how many units each has in all, even those that count in an EPT
    positions: Mapping[str, int]  # by code

    def name_of(self, code: str) -> str:
        return str(self.names[self.positions[code]])


@dataclass(frozen=True)
class Records:
    """The pieces that units are made of, where each piece has its own references.

    A commune of today is the sum of the communes of 2018, or the arrondissements, that it holds.
    """

    whole: "Units"  # all of the edition's, in the order of the units that they make up
    first: Index  # for each unit, the position of its first record
    count: Index

    def take(self, rows: Index) -> "Records":
        return Records(self.whole, self.first[rows], self.count[rows])

    @property
    def owner(self) -> Index:
        """For each record of these units, the position of its unit."""
        return np.repeat(np.arange(len(self.count)), self.count)

    def as_units(self) -> "Units":
        positions = runs(self.first, self.count)
        if np.array_equal(positions, np.arange(len(self.whole))):
            return self.whole
        return replace(self.whole.take(positions), commune_count=len(self.count))


@dataclass(frozen=True)
class Units:
    codes: Texts
    names: Texts
    borrowed_cover: Mask
    described: Mask
    # A commune's areas are shared out from those of its EPCI of 2018, its parent. They are exact
    # only in a territory that holds all `parent_size` communes; an unsound parent's size is 0.
    parent: Index
    parent_size: Index
    population: Array
    total_area_ha: Array
    cover_ha: Array  # × class
    unclassified_ha: Array
    hedgerows_ha: Array
    inventory_ha: Array  # × forest class
    harvest_m3_per_year: Array  # × wood use
    cover_changes: CoverChanges
    profile: Index  # its position in `profiles`
    profiles: Profiles
    # How many communes they stand for, even once merged; 0 if they are EPCIs.
    commune_count: int = 0
    hedgerows_km: Array | None = None  # where hedgerows are published by length, not area
    records: Records | None = None  # if they have some, those are computed in their place
    member: Index | None = None  # its position in `members`; a described territory has none
    members: Members | None = None  # all of the edition's

    @property
    def are_communes(self) -> bool:
        return self.commune_count > 0

    def __len__(self) -> int:
        return len(self.codes)

    def __getattr__(self, name: str) -> Any:
        """Each field of `Profiles` can be read by unit."""
        if name not in _PROFILE_FIELDS:
            raise AttributeError(name)
        return getattr(self.profiles, name)[self.profile]

    def take(self, positions: Sequence[int] | Index) -> "Units":
        rows = np.asarray(positions, dtype=np.intp)
        used, profile = self.profile[rows], np.arange(len(rows))
        if self.are_communes:
            used, profile = np.unique(used, return_inverse=True)
        return Units(
            **{name: column[rows] for name, column in _present(self, (*_FACTS, *_AMOUNTS))},
            cover_changes=self.cover_changes.take(rows),
            profile=profile,
            profiles=self.profiles.take(used),
            commune_count=len(rows) if self.are_communes else 0,
            records=self.records.take(rows) if self.records else None,
            members=self.members,
        )

    def counted_in(self, members: Members, member: Index) -> "Units":
        """All of an edition's units, and their records, each with its position among `members`."""
        records = self.records
        if records:
            records = replace(
                records, whole=records.whole.counted_in(members, member[records.owner])
            )
        return replace(self, member=member, members=members, records=records)

    @cached_property
    def member_codes(self) -> list[str]:
        """The codes of the members that these units count in, in order."""
        if self.members is None or self.member is None:
            return []
        return list(self.members.codes[np.flatnonzero(np.bincount(self.member))])

    def member_name(self, code: str) -> str:
        assert self.members
        return self.members.name_of(code)

    def holds_all_of(self, code: str) -> bool:
        """Whether that member has no unit elsewhere. Units that are merged cannot tell."""
        assert self.members
        return bool(self.of_member(code).sum() == self.members.sizes[self.members.positions[code]])

    def member_label(self, code: str) -> str:
        """A member's name and, if these units hold only part of it, which part."""
        if self.holds_all_of(code):
            return self.member_name(code)
        held = self.names[self.of_member(code)]
        return f"{self.member_name(code)} (pour partie : {held[0] if len(held) == 1 else f'{len(held)} communes'})"

    def of_member(self, code: str) -> Mask:
        assert self.members
        return np.asarray(self.member == self.members.positions[code])

    def codes_in(self, member_code: str) -> list[str]:
        """The codes of the units that count in this member."""
        return list(self.codes[self.of_member(member_code)])

    def apart_by_member(self) -> "Units":
        """Gives each member profiles of its own, so that merging keeps members apart."""
        if self.member is None or len(self.profiles) == len(self):
            return self
        count = len(self.profiles)
        pairs, profile = np.unique(self.member * count + self.profile, return_inverse=True)
        return replace(self, profile=profile, profiles=self.profiles.take(pairs % count))

    def in_records(self) -> "Units":
        """What the engine computes for them: their records or, if they have none, themselves."""
        return self.records.as_units() if self.records else self

    @cached_property
    def _by_profile(self) -> tuple[Index, Index]:
        order = np.argsort(self.profile, kind="stable")
        return order, self.profile[order].searchsorted(np.arange(len(self.profiles)))

    def summed(self, amounts: Array) -> Array:
        """Adds up an amount over the units that share a profile."""
        order, starts = self._by_profile
        return np.add.reduceat(amounts[order], starts)

    @cached_property
    def merged(self) -> "Units":
        """One unit for each profile, named after the first that has it. It has no published changes."""
        order, starts = self._by_profile
        firsts = order[starts]
        merged: dict[str, Any] = {name: column[firsts] for name, column in _present(self, _FACTS)}
        merged |= {name: self.summed(column) for name, column in _present(self, _AMOUNTS)}
        nothing = self.cover_changes.take(starts[:0])
        return replace(self, **merged, cover_changes=nothing, profile=np.arange(len(starts)))

    def is_estimated(self) -> Mask:
        return np.asarray(np.bincount(self.parent)[self.parent] != self.parent_size)

    @cached_property
    def extent_ha(self) -> Array:
        return extent_of(self, self.cover_ha)

    @cached_property
    def estimated_ha(self) -> Array:
        return self.extent_ha * self.is_estimated()


def extent_of(units: Units, area_ha: Array) -> Array:
    """The total area or, where none is published, what the classes cover."""
    covered = np.nansum(area_ha, axis=1) + units.unclassified_ha
    return np.where(np.isnan(units.total_area_ha), covered, units.total_area_ha)


_PROFILE_FIELDS = tuple(field.name for field in fields(Profiles))
_FACTS = "codes", "names", "borrowed_cover", "described", "parent", "parent_size", "member"
_AMOUNTS = (
    "population",
    "total_area_ha",
    "cover_ha",
    "unclassified_ha",
    "hedgerows_ha",
    "hedgerows_km",
    "inventory_ha",
    "harvest_m3_per_year",
)


def _present(holder: Units | Profiles, names: Iterable[str]) -> list[tuple[str, Any]]:
    return [(name, column) for name in names if (column := getattr(holder, name)) is not None]


def stack(units: Iterable[Unit], references: References) -> Units:
    """Units that each have their own published figures and references."""
    rows, profiles, changes = [], [], []
    for position, unit in enumerate(units):
        rows.append(_row(unit))
        profiles.append(_profile(unit, references))
        changes += [(position, *row) for row in _pairs(unit.figures.get("cover_changes", {}))]
    *where, ha_per_year = np.array(changes, float).reshape(-1, 4).T
    unit_of, origin, target = (column.astype(np.intp) for column in where)
    return Units(
        **_columns(rows),
        parent=np.arange(len(rows)),
        parent_size=np.ones(len(rows), np.intp),
        cover_changes=CoverChanges.of(Changes(unit_of, origin, target, ha_per_year)),
        profile=np.arange(len(rows)),
        profiles=Profiles(**_columns(profiles)),
    )


def profiles_of(units: Iterable[Unit], references: References) -> Profiles:
    return Profiles(**_columns([_profile(unit, references) for unit in units]))


def _columns(rows: list[dict[str, Any]]) -> dict[str, Any]:
    columns = {
        name: np.array([row[name] for row in rows], object if isinstance(first, str) else None)
        for name, first in rows[0].items()
    }
    for column in columns.values():
        column.flags.writeable = False  # shared by every request
    return columns


def _row(unit: Unit) -> dict[str, Any]:
    figures = unit.figures
    cover = figures.get("land_cover")
    return {
        "codes": unit.code,
        "names": unit.name,
        "population": float(unit.population),
        "total_area_ha": float(unit.total_area_ha or np.nan),
        "borrowed_cover": unit.borrowed_cover,
        "described": unit.described,
        "cover_ha": np.full(len(land.KEYS), np.nan) if cover is None else cover_vector(cover),
        "unclassified_ha": float((cover or {}).get(land.UNCLASSIFIED, 0)),
        "hedgerows_ha": float(figures.get("hedgerows", {}).get("hedgerows", 0)),
        "inventory_ha": _vector(figures.get("forest_inventory", {}), land.FORESTS),
        "harvest_m3_per_year": _vector(figures.get("harvest", {}), terms.WOOD_USES),
    }


def _profile(unit: Unit, references: References) -> dict[str, Any]:
    figures = unit.figures
    biomass = figures.get("biomass") or references.row("biomass_by_region", unit.region)
    shares = references.array("harvest_share", [unit.region], terms.WOOD_PRODUCTS)[0] / 100
    weights = figures.get("greco_weights") or {terms.FRANCE: 1}
    grecos = _vector(weights, references.forest_regions)
    return {
        "soil_zones": unit.soil_zone,
        "departments": unit.department,
        "soil_tc_per_ha": references.soil_tc_per_ha(figures["soil"]),
        "biomass_tc_per_ha": _vector(biomass, land.KEYS),
        "own_forests": np.column_stack(
            [_vector(figures.get(f"forest_{m}", {}), land.FORESTS, np.nan) for m in FOREST_MEASURES]
        ),
        "greco_weights": grecos / grecos.sum(),
        "harvest_shares": np.append(shares, 1 - shares.sum()),
    }


def _vector(values: Mapping[str, float], keys: Iterable[str], absent: float = 0) -> Array:
    return np.array([values.get(key, absent) for key in keys], dtype=float)


def cover_vector(cover: Mapping[str, float]) -> Array:
    """Hectares by group of land cover, on the class axis."""
    vector = np.zeros(len(land.KEYS))
    for group, area_ha in cover.items():
        if group != land.UNCLASSIFIED:
            vector[COVER_INDEX[group]] += area_ha
    return vector


def _pairs(changes: Mapping[str, float]) -> list[tuple[int, int, float]]:
    return [
        (COVER_INDEX[origin], COVER_INDEX[target], area_ha)
        for pair, area_ha in changes.items()
        for origin, target in [pair.split("/")]
        if land.UNCLASSIFIED not in (origin, target)
    ]
