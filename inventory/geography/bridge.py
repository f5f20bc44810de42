"""Explains the gap between the figure that ADEME's tool opens on and a result's, cause by cause."""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any, NamedTuple

from inventory.engine import forest_history
from inventory.engine.balance import Balance, compute
from inventory.engine.result import Bridge, Member
from inventory.engine.settings import Settings
from inventory.plumbing.fairness import room_for
from inventory.territories import Territory, select
from refdata.catalog import Catalog, catalog
from refdata.departments import AREAS, COMMUNE
from refdata.editions.declaration import AdemeFigure
from refdata.loaded import loaded_editions

from .inventories import under_former_tool

_FOLLOW_THE_INVENTORY = ("forest", "wood_products")
Deposit = dict[str, float]


class _Origin(NamedTuple):
    """Where a bridge starts. It is the same whatever the settings, so it can be kept."""

    edition: Catalog  # the one that has the data of ADEME's tool
    tool: AdemeFigure
    former: Member  # the territory as that tool knew it
    start: Deposit  # the territory's figure in that tool
    redrawn: Deposit  # what that tool's data and settings give on today's perimeter
    is_comparable: bool


def bridge(territory: Territory, settings: Settings, deposit: Deposit) -> Bridge | None:
    """The steps from the figure of ADEME's tool to `deposit`. None for a commune or a described territory."""
    tool = territory.catalog.declared.ademe_figure
    if territory.description or tool is None:
        return None
    # Groupings are too many to be worth keeping.
    find = _find_origin if "," in territory.code else _kept_origin
    if (origin := find(tool, territory.catalog, territory.code)) is None:
        return None
    chosen = settings.with_defaults(territory.catalog.references.default_choices)
    steps = dict(_steps(territory, chosen, origin, deposit))
    steps["remainder"] = _total(deposit) - _total(origin.start) - sum(steps.values())
    return {
        "former": origin.former.copy(),
        "start_tco2e_per_year": _total(origin.start),
        "steps_tco2e_per_year": steps,
        "is_comparable": origin.is_comparable,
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
    named: Member = {"code": former.code, "name": former.name}
    start = _deposit(former, _tool_settings(tool))
    origin = _Origin(former.catalog, tool, named, start, redrawn=start, is_comparable=True)
    moves = edition.directory and edition.directory.moves(sirens, edition.unit_positions(codes))
    if not (moves and moves.differ):
        return origin
    redrawn, is_known = _redrawn(tool, select(edition, codes))
    mostly_left = 2 * moves.left > sum(place.commune_count for place in former.places)
    return origin._replace(redrawn=redrawn, is_comparable=is_known and not mostly_left)


def _redrawn(tool: AdemeFigure, territory: Territory) -> tuple[Deposit, bool]:
    """Today's communes with the forests and harvests of their EPCIs of 2018, and whether those are known."""
    result = _balance(territory, Settings(wood_approach=tool.wood_approach))
    deposit = _summed(result)
    if (found := under_former_tool(territory.catalog, territory.code)) is None:
        return deposit, False
    rates, deposit["wood_products"] = found
    growth = forest_history.flows(result.assumptions.inventory_ha.sum(axis=0), rates)["net"]
    deposit["forest"] += growth - float(result.growth_tco2e_per_year.sum())
    return deposit, True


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
    territory: Territory, chosen: Settings, origin: _Origin, end: Deposit
) -> Iterator[tuple[str, float]]:
    """Yields each cause and its step. The perimeter is first, so that the rest is on the territory's own land."""
    settings = _tool_settings(origin.tool).model_copy(
        update={"forest_campaign": chosen.forest_campaign}
    )
    has_own_data = chosen.entered() or chosen.soil_zone or chosen.greco

    def under(applied: Settings) -> Deposit:
        is_end = not has_own_data and _choices(applied) == _choices(chosen)
        return end if is_end else _deposit(territory, applied)

    yield "perimeter", _total(origin.redrawn) - _total(origin.start)
    now = under(settings)
    yield "forest_inventory", sum(now[row] - origin.redrawn[row] for row in _FOLLOW_THE_INVENTORY)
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
            now = under(settings)
        yield cause, _total(now) - _total(before)
    yield "own_data", _total(end) - _total(now)


def _choices(settings: Settings) -> tuple[Any, ...]:
    return settings.method, settings.wood_approach, settings.sealed_share, settings.forest_campaign


def _balance(territory: Territory, settings: Settings) -> Balance:
    with room_for(territory.units):
        return compute(territory.units, territory.catalog.references, settings, merged=True)


def _summed(result: Balance) -> Deposit:
    return {row: float(flow.sum()) for row, flow in result.deposit_tco2e_per_year.items()}


def _deposit(territory: Territory, settings: Settings) -> Deposit:
    return _summed(_balance(territory, settings))


def _total(deposit: Deposit) -> float:
    return sum(deposit.values())
