"""The sources of carbon. Each is one module, and the rest of the product goes through `SOURCES`."""

from inventory.engine._inputs import Amount, AtHand, Estimate, Input
from inventory.engine._ordering import in_order
from inventory.engine.validation import described

from .agroforestry import ExistingAgroforestry
from .base import Source
from .conversions import Conversions
from .growth import ForestGrowth
from .hedgerow_loss import HedgerowLoss
from .hedgerows import Hedgerows
from .land_stocks import LandStocks
from .peat import DrainedPeat
from .practices import Practices
from .soil_trend import SoilTrend
from .wood import WoodProducts

# A source may rest on the amounts of those before it.
SOURCES: list[Source] = [
    LandStocks(),
    ForestGrowth(),
    Conversions(),
    Practices(),
    Hedgerows(),
    ExistingAgroforestry(),
    WoodProducts(),
    DrainedPeat(),
    HedgerowLoss(),
    SoilTrend(),
]

# No source's input: it only gives the share that the total offsets.
_EMISSIONS = Input(
    "emissions_tco2e_per_year",
    Amount | None,
    described("Émissions du territoire", "tCO₂e/an", default=None),
    at_hand=AtHand(
        "émissions",
        "tCO₂e par an",
        "Émissions du territoire",
        "Le total de votre observatoire régional de l’énergie et du climat, en tonnes, hors puits de carbone.",
        "2022",
    ),
)
_ORDER = """areas_ha hedgerows_km land_take_ha_per_year forest_inventory_ha changes_ha_per_year
practices_ha agroforestry soil_tc_per_ha biomass_tc_per_ha litter_tc_per_ha
forest_growth_tc_per_ha_per_year conversion_tc_per_ha harvest_m3_per_year emissions_tco2e_per_year"""


def all_inputs() -> list[Input]:
    """Every source's inputs, then the territory's emissions."""
    return [*(each for source in SOURCES for each in source.inputs), _EMISSIONS]


def inputs_by_name() -> dict[str, Input]:
    """The inputs in the order in which results and the API's schema list them."""
    return {each.name: each for each in in_order(all_inputs(), _ORDER.split(), lambda x: x.name)}


def estimates() -> dict[str, Estimate]:
    """Our estimate of each input that has one, by the input's name."""
    return {x.name: x.at_hand.estimate for x in all_inputs() if x.at_hand and x.at_hand.estimate}
