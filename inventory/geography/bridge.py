"""From the figure that ADEME's tool opens on to a result's own, a step for each cause."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, NamedTuple

from inventory.engine.balance import compute
from inventory.engine.result import Bridge, Member
from inventory.engine.settings import Settings
from inventory.plumbing.fairness import room_for
from inventory.territories import Territory, select
from refdata.catalog import Catalog, catalog
from refdata.departments import AREAS, COMMUNE
from refdata.editions.declaration import AdemeFigure
from refdata.loaded import loaded_editions

_FOLLOW_THE_INVENTORY = ("forest", "wood_products")
Deposit = dict[str, float]


class _Origin(NamedTuple):
    """Where a bridge starts. It is the same whatever the settings, so it can be kept."""

    edition: Catalog  # the one that has the data of ADEME's tool
    tool: AdemeFigure
    former: Member  # the territory as that tool knew it
    start: Deposit  # its figure there
    moved: bool  # whether its perimeter has changed since


def bridge(territory: Territory, settings: Settings, deposit: Deposit) -> Bridge | None:
    """`deposit` is the result's. None where that tool gave no figure: a commune, or a description."""
    tool = territory.catalog.declared.ademe_figure
    if territory.description or tool is None:
        return None
    # Groupings are too many to be worth keeping.
    find = _find_origin if "," in territory.code else _kept_origin
    if (origin := find(tool, territory.catalog, territory.code)) is None:
        return None
    chosen = settings.with_defaults(territory.catalog.references.default_choices)
    same_land = _same_land(origin, territory) if origin.moved else territory
    steps = dict(_steps(same_land, territory, chosen, origin, deposit))
    steps["remainder"] = _total(deposit) - _total(origin.start) - sum(steps.values())
    return {
        "former": origin.former.copy(),
        "start_tco2e_per_year": _total(origin.start),
        "steps_tco2e_per_year": steps,
    }


@cache
def _tool_settings(tool: AdemeFigure) -> Settings:
    return Settings(forest_campaign=tool.forest_campaign, wood_approach=tool.wood_approach)


def _find_origin(tool: AdemeFigure, edition: Catalog, code: str) -> _Origin | None:
    codes = code.split(",")
    if tool.edition not in loaded_editions():
        return None
    if (former := _former(catalog(tool.edition), edition, codes)) is None:
        return None
    sirens = [place.code for place in former.places]
    moved = bool(
        edition.directory and edition.directory.moves(sirens, edition.unit_positions(codes)).differ
    )
    named: Member = {"code": former.code, "name": former.name}
    return _Origin(former.catalog, tool, named, _deposit(former, _tool_settings(tool)), moved)


_kept_origin = lru_cache(maxsize=3000)(_find_origin)


def _former(edition: Catalog, today: Catalog, codes: list[str]) -> Territory | None:
    """The territory of `edition` that comes closest to one of `today`."""
    if any(code.startswith(COMMUNE) for code in codes):
        return None
    if not (directory := today.directory):
        return select(edition, codes) if all(map(edition.knows, codes)) else None
    found = []
    for code in codes:
        if edition.knows(code):
            found.append(code)
        elif code not in AREAS:
            found += filter(edition.knows, directory.forebears(code))
    return select(edition, list(dict.fromkeys(found))) if found else None


def _steps(
    same_land: Territory, territory: Territory, chosen: Settings, origin: _Origin, end: Deposit
) -> Iterator[tuple[str, float]]:
    settings = _tool_settings(origin.tool).model_copy(
        update={"forest_campaign": chosen.forest_campaign}
    )
    last = end if chosen.entered() or chosen.soil_zone or chosen.greco else None

    def under(subject: Territory, applied: Settings) -> Deposit:
        is_end = last is None and subject is territory and _choices(applied) == _choices(chosen)
        return end if is_end else _deposit(subject, applied)

    now = under(same_land, settings)
    yield "forest_inventory", sum(now[row] - origin.start[row] for row in _FOLLOW_THE_INVENTORY)
    before, now = now, now if same_land is territory else under(territory, settings)
    yield "perimeter", _total(now) - _total(before)
    for cause, names in (
        ("wood_approach", ["wood_approach"]),
        ("method", ["method", "sealed_share"]),
    ):
        changed = {
            n: getattr(chosen, n) for n in names if getattr(chosen, n) != getattr(settings, n)
        }
        before = now
        if changed:
            settings = settings.model_copy(update=changed)
            now = under(territory, settings)
        yield cause, _total(now) - _total(before)
    yield "own_data", _total(end) - _total(now)


def _same_land(origin: _Origin, territory: Territory) -> Territory:
    """The former perimeter on today's edition, whose forest references are finer."""
    directory = territory.catalog.directory
    former = select(origin.edition, origin.former["code"].split(","))
    assert directory
    sirens = [place.code for place in former.places]
    moves = directory.moves(sirens, territory.catalog.unit_positions(territory.code.split(",")))
    positions = directory.former_positions(*sirens)
    if not moves.certain or not len(positions):
        return former
    return replace(territory, units=territory.catalog.units.take(positions))


def _choices(settings: Settings) -> tuple[Any, ...]:
    return settings.method, settings.wood_approach, settings.sealed_share, settings.forest_campaign


def _deposit(territory: Territory, settings: Settings) -> Deposit:
    with room_for(territory.units):
        result = compute(territory.units, territory.catalog.references, settings, merged=True)
    return {row: float(flow.sum()) for row, flow in result.deposit_tco2e_per_year.items()}


def _total(deposit: Deposit) -> float:
    return sum(deposit.values())
