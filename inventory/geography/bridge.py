"""From the figure that ADEME's tool of 2022 opens on to a result's own, a step for each cause."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from inventory.engine import terms
from inventory.engine.balance import compute
from inventory.engine.result import Bridge
from inventory.engine.settings import Settings
from refdata.catalog import catalog
from refdata.departments import AREAS, COMMUNE

from inventory.plumbing.memory import room_for
from inventory.territories import Territory, select

# That tool shares wood products by harvest, where epci-2022 shares them by population.
_ADEME = Settings(forest_campaign=terms.OWN_CAMPAIGN, wood_approach="production")
_FOLLOW_THE_INVENTORY = ("forest", "wood_products")
Deposit = dict[str, float]


def bridge(territory: Territory, settings: Settings, deposit: Deposit) -> Bridge | None:
    """`deposit` is the result's. None where that tool gave no figure: a commune, or a description."""
    former = _former(territory)
    if former is None:
        return None
    chosen = settings.with_defaults(territory.catalog.references.default_choices)
    start = _deposit(former, _ADEME)
    steps = dict(_steps(former, territory, chosen, start, deposit))
    steps["remainder"] = _total(deposit) - _total(start) - sum(steps.values())
    return {
        "former": {"code": former.code, "name": former.name},
        "start_tco2e_per_year": _total(start),
        "steps_tco2e_per_year": steps,
    }


def _former(territory: Territory) -> Territory | None:
    directory, codes = territory.catalog.directory, territory.code.split(",")
    if territory.description or any(code.startswith(COMMUNE) for code in codes):
        return None
    if not directory:
        return territory
    edition, found = catalog(), []
    for code in codes:
        if edition.knows(code):
            found.append(code)
        elif code not in AREAS:
            found += filter(edition.knows, directory.forebears(code))
    return select(edition, list(dict.fromkeys(found))) if found else None


def _steps(
    former: Territory, territory: Territory, chosen: Settings, start: Deposit, end: Deposit
) -> Iterator[tuple[str, float]]:
    settings = _ADEME.model_copy(update={"forest_campaign": chosen.forest_campaign})
    national = chosen.national()
    last = end if chosen.entered() or chosen.soil_zone or chosen.greco else None

    def under(subject: Territory, applied: Settings) -> Deposit:
        is_end = last is None and subject is territory and _choices(applied) == _choices(national)
        return end if is_end else _deposit(subject, applied)

    same_land = _same_land(former, territory)
    now = under(same_land, settings)
    yield "forest_inventory", sum(now[row] - start[row] for row in _FOLLOW_THE_INVENTORY)
    before, now = now, now if same_land is territory else under(territory, settings)
    yield "perimeter", _total(now) - _total(before)
    for cause, names in (
        ("wood_approach", ["wood_approach"]),
        ("method", ["method", "sealed_share"]),
    ):
        changed = {
            n: getattr(chosen, n) for n in names if getattr(chosen, n) != getattr(settings, n)
        }
        settings = settings.model_copy(update=changed)
        before, now = now, under(territory, settings) if changed else now
        yield cause, _total(now) - _total(before)
    yield "own_data", _total(end) - _total(now)


def _same_land(former: Territory, territory: Territory) -> Territory:
    """The former perimeter on today's edition, whose forest references are finer."""
    directory = territory.catalog.directory
    if not directory:
        return territory
    sirens = [place.code for place in former.places]
    moves = directory.moves(sirens, territory.catalog.unit_positions(territory.code.split(",")))
    if not moves.differ:
        return territory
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
