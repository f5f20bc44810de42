"""Weighs each theme in tonnes a year. The page, the chapter and the slides all follow this one ranking."""

from typing import NamedTuple

from inventory.engine import land
from inventory.engine.result import Result
from inventory.reports import _beyond, certainty, flows, forest_story
from inventory.reports.ledger import TAKEN_LAND, Ledger
from inventory.reports.table import Figure

# Three have the key of the source of carbon that a user can enter for them. Any other source that is
# entered, such as peat, is a theme of its own.
FORESTS, LAND_TAKE, SOILS, HEDGES = "forests", "land_take", "soil_trend", "hedgerow_loss"
CLEARING = "clearing"  # of forests, for farming
GROWTH = Figure("flow", "forest", "growth")
_CROPS = ("cropland", "vineyard", "orchard")
_LEAST_TCO2E_PER_HA = 0.005  # a yearly flow that is any smaller tells no story
_MOST_LEADING = 3


class Theme(NamedTuple):
    key: str
    weight_tco2e_per_year: float


def ranked(ledger: Ledger) -> list[Theme]:
    """Every theme, the heaviest first."""
    result = ledger.result
    entered = {source.key: abs(flow) for source, flow in _beyond.flows(result).items()}
    weights = {
        FORESTS: max(abs(ledger.amount(GROWTH)), abs(forest_change(result))),
        LAND_TAKE: max(-ledger.amount(TAKEN_LAND) - left_out(result, LAND_TAKE), 0),
        SOILS: entered.pop(SOILS, 0) + per_mille(result) + max(-ploughed(ledger), 0),
        HEDGES: entered.pop(HEDGES, 0) - left_out(result, HEDGES),
    }
    if (cleared := -flows._cleared(ledger)) > 0:
        weights[CLEARING] = cleared
    themes = (Theme(*pair) for pair in (weights | entered).items())
    return sorted(themes, key=lambda theme: -theme.weight_tco2e_per_year)


def leading(themes: list[Theme], result: Result) -> list[str]:
    """The keys of the three heaviest themes, less any that is negligible on a territory of this size."""
    least = max(1, _LEAST_TCO2E_PER_HA * result["totals"]["area_ha"])
    return [key for key, weight in themes[:_MOST_LEADING] if weight >= least]


def forest_change(result: Result) -> float:
    """How far the forests' net growth has moved from the first inventory to the last. A local growth has no past."""
    nets = [each["net"] for each in forest_story.history(result).values()]
    return nets[-1] - nets[0] if nets and not certainty.own_growth(result) else 0


def left_out(result: Result, code: str) -> float:
    """Our estimate of a flow that the total leaves out; 0 where we have none."""
    return certainty.left_out_amount(result, code) or 0


def per_mille(result: Result) -> float:
    """What 1 ‰ a year weighs, in the farmland soils that have no trend."""
    weights = (item.get("per_mille_tco2e_per_year") for item in result["left_out"])
    return next(filter(None, weights), 0)


def ploughed(ledger: Ledger) -> float:
    """The yearly flow of the grassland that becomes cropland."""
    lines = ledger.lines(Figure("flow", "agricultural", "conversion"))
    return sum(
        line["value"] or 0
        for line in lines
        if line["item"] in land.MEMBERS["grassland"] and line["land"] in _CROPS
    )


def area_ha(result: Result, family: str) -> float:
    return sum(result["stocks"][key]["area_ha"] or 0 for key in land.MEMBERS[family])


def inventory_ha(result: Result) -> float:
    return sum(forest["inventory_ha"] for forest in result["forests"].values())
