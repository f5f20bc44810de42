"""All of an edition's territories under the same assumptions."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np

from inventory.diagnostics import settings_from_query
from inventory.engine import _places, terms
from inventory.engine.alerts import MISMATCH_SHARE, UNCLASSIFIED_SHARE, data_gaps
from inventory.engine.arrays import Array, Mask
from inventory.engine.assumptions import defaults, overlay
from inventory.engine.french import fold
from inventory.engine.indicators import INDICATORS, Tally, tally_of
from inventory.engine.lines import known
from inventory.engine.settings import METHOD_CHOICES, Settings
from inventory.engine.validation import InvalidInput, Model, OneOf, Problem
from inventory.plumbing import fairness
from inventory.plumbing.fairness import room_for
from refdata.catalog import Catalog, Place
from refdata.departments import DEPARTMENTS
from refdata.models import KINDS

# The settings of an address that apply to every territory alike, and change their figures.
MOVING = (*METHOD_CHOICES, "soil_zone", "greco", "litter_tc_per_ha")


# The options of the rankings that pages show. By population, wood products would put Greater Paris above the Vosges.
FAIR = {"wood_products": "excluded", "doubtful": "unranked"}
_DOUBTS = {"land_cover_missing", "land_cover_mismatch", "areas_doubtful"}
USUAL_INDICATOR = "sequestration_tco2e_per_ha_per_year"


class Query(Model):
    indicator: Annotated[str, OneOf(INDICATORS)] = "sequestration_tco2e_per_year"
    order: Annotated[str, OneOf(("desc", "asc", "name"))] = "desc"
    region: Annotated[str, OneOf(terms.REGIONS)] | None = None
    department: Annotated[str, OneOf(DEPARTMENTS)] | None = None
    kind: Annotated[str, OneOf(KINDS)] | None = None
    wood_products: Annotated[str, OneOf(("included", "excluded"))] = "included"
    doubtful: Annotated[str, OneOf(("ranked", "unranked"))] = "ranked"

    def keeps(self, place: Place) -> bool:
        wanted = (
            (self.region, place.region),
            (self.department, place.department),
            (self.kind, place.kind),
        )
        return all(choice in (None, own) for choice, own in wanted)


def parse_query(pairs: Iterable[tuple[str, list[str]]]) -> tuple[Query, Settings]:
    given = dict(pairs)
    own = {name: given.pop(name)[-1] for name in Query.model_fields if name in given}
    try:
        query = Query.parse({name: text for name, text in own.items() if text})
    except InvalidInput as error:
        try:
            settings_from_query(given.items())
        except InvalidInput as more:
            error.problems += more.problems
        raise
    return query, settings_from_query(given.items())


def _not_for_all(names: Iterable[str]) -> list[Problem]:
    """A problem for each of these settings that cannot apply to every territory alike."""
    own = (name for name in names if name not in MOVING)
    return [Problem(name, "Ce réglage vaut pour un seul territoire.") for name in own]


class Nation(NamedTuple):
    places: list[Place]
    values: dict[str, Array]  # by indicator
    land_values: dict[str, Array]  # `values` without wood products
    warnings: list[list[str]]
    doubtful: Mask  # EPCIs whose land cover is unknown, borrowed, or much shared out
    tally: Tally


def nation(catalog: Catalog, settings: Settings) -> Nation:
    chosen = settings.with_defaults(catalog.references.default_choices)
    return _nation(catalog, tuple((name, getattr(chosen, name)) for name in MOVING))


@lru_cache(maxsize=8)
def _nation(catalog: Catalog, choices: tuple[tuple[str, object], ...]) -> Nation:
    arguments = catalog.units, catalog.references, Settings.parse(dict(choices))
    with room_for(catalog.units):
        summed = tally_of(*arguments).summed(*catalog.layout)
        gaps = (
            _commune_gaps(catalog)
            if catalog.directory
            else data_gaps(overlay(defaults(*arguments)))
        )
    warnings: list[list[str]] = [[] for _ in catalog.places]
    for code, mask in gaps.items():
        for position in np.flatnonzero(mask):
            warnings[position].append(code)
    values = summed.indicators(), summed.without_wood().indicators()
    doubtful = np.array([not _DOUBTS.isdisjoint(codes) for codes in warnings], bool)
    return Nation(list(catalog.places.values()), *values, warnings, doubtful, summed)


@lru_cache(maxsize=2)
def _commune_gaps(catalog: Catalog) -> dict[str, Mask]:
    units, (members, starts) = catalog.units, catalog.layout
    family, is_estimated = _places.siblings(units, members, starts)
    own_ha, parent = units.total_area_ha[members], units.parent[members]
    inside_ha = np.bincount(family, own_ha)[family]
    outside_ha = np.bincount(units.parent, units.total_area_ha)[parent] - inside_ha
    # Only the smaller side of a parent that is cut in two can be misplaced. An unsound one is all in doubt.
    uncertain = np.where(units.parent_size[members] == 0, 1, np.minimum(1, outside_ha / inside_ha))
    estimated, uncertain_ha, bare_ha, area_ha = (
        np.add.reduceat(values, starts)
        for values in (
            1.0 * is_estimated,
            own_ha * uncertain,
            units.unclassified_ha[members],
            own_ha,
        )
    )
    return {
        "areas_estimated": estimated > 0,
        "areas_doubtful": uncertain_ha > MISMATCH_SHARE * area_ha,
        "unclassified_land": bare_ha > UNCLASSIFIED_SHARE * area_ha,
    }


class Ranked(NamedTuple):
    place: Place
    # Among those that the filters keep, 1 for the highest. None if its value is unknown or doubtful.
    rank: int | None
    values: dict[str, float | None]
    warnings: list[str]


def is_doubtful(ranked: Ranked) -> bool:
    return not _DOUBTS.isdisjoint(ranked.warnings)


def _ranks(values: Array) -> Array:
    """The rank of each value, 1 for the highest. Ties share a rank, and NaN has none."""
    highest_first = np.sort(-values[~np.isnan(values)])
    return np.where(np.isnan(values), np.nan, np.searchsorted(highest_first, -values) + 1)


def rank(catalog: Catalog, settings: Settings, query: Query) -> list[Ranked]:
    """The EPCIs that the query keeps, in order. Those whose value is unknown come last, with no rank."""
    fairness.admit(charged=False)
    whole = nation(catalog, settings)
    kept = [position for position, place in enumerate(whole.places) if query.keeps(place)]
    values = whole.values if query.wood_products == "included" else whole.land_values
    columns = np.column_stack(list(values.values()))[kept].tolist()
    compared = np.where(
        whole.doubtful & (query.doubtful == "unranked"), np.nan, values[query.indicator]
    )
    rows = [
        Ranked(
            whole.places[p],
            int(r) if r > 0 else None,
            dict(zip(INDICATORS, map(known, row), strict=True)),
            whole.warnings[p],
        )
        for p, r, row in zip(kept, _ranks(compared[kept]).tolist(), columns, strict=True)
    ]
    if query.order == "name":
        return sorted(rows, key=lambda row: fold(row.place.name))
    sign = 1 if query.order == "desc" else -1
    return sorted(rows, key=lambda row: (row.rank is None, sign * (row.rank or 0)))


class Standing(NamedTuple):
    rank: int | None
    among: int
    median: float


@lru_cache(maxsize=4)
def usual_ranks(catalog: Catalog) -> dict[str, int]:
    """Each EPCI's rank, by code, in the ranking that the page opens on. An EPCI with no rank is absent."""
    settings = Settings().with_defaults(catalog.page_choices)
    rows = rank(catalog, settings, Query.parse({"indicator": USUAL_INDICATOR, **FAIR}))
    return {row.place.code: row.rank for row in rows if row.rank}


def standings(
    catalog: Catalog, settings: Settings, place: Place
) -> dict[str, tuple[float | None, Standing, Standing]]:
    """A place's value for each indicator, without wood products, and where it stands in its region and France."""
    whole, position = nation(catalog, settings), catalog.positions[place.code]
    region = catalog.region_members[place.region]

    def standing(value: float, peers: Array) -> Standing:
        peers = np.sort(peers[~np.isnan(peers)])
        value = np.nan if whole.doubtful[position] else value
        middle = float(peers[(len(peers) - 1) // 2] + peers[len(peers) // 2]) / 2
        return Standing(
            None if np.isnan(value) else int((peers > value).sum()) + 1, len(peers), middle
        )

    return {
        key: (known(value), standing(value, sound[region]), standing(value, sound))
        for key, values in whole.land_values.items()
        if key not in ("area_ha", "population")
        for value, sound in [(float(values[position]), np.where(whole.doubtful, np.nan, values))]
    }
