"""Explains how a territory's figure moved since the edition before, by deposit row and by cause."""

from functools import lru_cache
from typing import NamedTuple

from inventory.engine import land
from inventory.engine.balance import compute
from inventory.engine.result import EditionStep, Figures, by_name
from inventory.engine.settings import METHOD_CHOICES, Settings
from inventory.plumbing.fairness import room_for
from inventory.territories import Territory
from refdata.catalog import Catalog, previous


class _Flows(NamedTuple):
    deposit: dict[str, float]
    growth: float  # the part of the forests' row that is not a change of land use


def edition_step(territory: Territory, figures: Figures) -> EditionStep | None:
    """The steps from the previous edition's flows to these. None unless it has the very same territory."""
    edition, codes = territory.catalog, territory.code.split(",")
    if territory.description or not edition.base or not edition.is_fit_for(codes):
        return None
    if (former := previous(edition, codes)) is None:
        return None
    choices = tuple((name, by_name(figures["assumptions"], name)) for name in METHOD_CHOICES)
    flows = _flows if "," in territory.code else _kept_flows  # groupings are too many to keep
    start, end = flows(former, territory.code, choices), figures["deposit_tco2e_per_year"]
    if figures["default"]:
        now = flows(edition, territory.code, choices)
    else:
        now = _Flows(end, sum(x["value"] or 0 for x in figures["lines"] if x["kind"] == "growth"))
    gaps = {row: now.deposit[row] - start.deposit[row] for row in land.DEPOSIT_ROWS}
    growth, wood = now.growth - start.growth, gaps.pop("wood_products")
    return {
        "edition": former.edition,
        "start_tco2e_per_year": dict(start.deposit),
        "steps_tco2e_per_year": {
            "forest_inventory": {"forest": growth},
            "cover_changes": gaps | {"forest": gaps["forest"] - growth},
            "wood_sink": {"wood_products": wood},
            "own_data": {row: end[row] - now.deposit[row] for row in land.DEPOSIT_ROWS},
        },
    }


def _flows(edition: Catalog, code: str, choices: tuple[tuple[str, object], ...]) -> _Flows:
    units = edition.units_of(code.split(","))
    with room_for(units):
        result = compute(units, edition.references, Settings.parse(dict(choices)), merged=True)
    deposit = {row: float(flow.sum()) for row, flow in result.deposit_tco2e_per_year.items()}
    return _Flows(deposit, float(result.growth_tco2e_per_year.sum()))


_kept_flows = lru_cache(maxsize=3000)(_flows)
