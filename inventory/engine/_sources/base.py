"""What a source of carbon declares. It overrides only what concerns it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from inventory.engine._inputs import Entries, FormTable, Input
from inventory.engine._state import DEPOSIT_ROW, Assumptions, Balance
from inventory.engine._writer import Writer, known
from inventory.engine.arrays import Array
from inventory.engine.references import References
from inventory.engine.result import Alert, LeftOut, Line, Stock
from inventory.engine.rules import Provenance
from inventory.engine.units import Units
from inventory.engine.validation import Problem

# By an input's name, the defaults of its first items; or by one item's path, its own. The rest is unknown.
Defaults = Mapping[str, Iterable[float | Array]]
FARMING_FOLD, REFERENCES_FOLD = "Pratiques agricoles et agroforesterie", "Références de carbone"


class Published(NamedTuple):
    """A territory's data under the chosen forest inventory."""

    units: Units
    references: References
    campaign: str
    forests: Array  # unit × forest class × measure


class Booked(NamedTuple):
    """A source's carbon, with the units on the first axis."""

    flow_tco2e_per_year: Array | None = None  # × class, which gives it its row of the deposit table
    stock_tc: Array | None = None  # beside the land's own
    fields: Mapping[str, Array] = {}  # for a source that `Balance` has fields for


class Gap(NamedTuple):
    """The words for something that the total leaves out."""

    label: str
    after_taking_account: str = ""  # follows "tenir compte", for one that can have a figure


class Source:
    key: str  # its row if it has its own, or else the `kind` of its lines
    label: str
    has_flow = True
    has_own_row = False  # whether its carbon stands beside the classes of land, and not in them
    is_in_aldo = False  # if not, reports only show it for a territory that has it
    inputs: Sequence[Input] = ()
    form_tables: Sequence[FormTable] = ()  # for its inputs that are not at hand
    item_labels: Mapping[str, str] = {}  # by the `item` of its lines
    citations: Mapping[str, Provenance] = {}  # beyond the edition's own
    gaps: Mapping[str, Gap] = {}  # by the code of what it leaves out
    colour_key = ""  # the land family whose colour its bar takes
    # A plural that opens the sentence on its flow. With it, a source also gets its bar in the balance.
    # Growth, conversions and wood products have none: the reports tell each in several parts.
    subject = ""
    is_by_unit = False  # whether its flow by class changes if units are merged before it is booked
    scales_with_soil = False  # whether its flow is in proportion to the soil's stock

    def other_way(self, path: str) -> str:
        """The path of another entry that gives the same thing as this one, if there is one."""
        return ""

    def clashes(self, amounts: Entries) -> Iterable[Problem]:
        """The entries that cannot be given together."""
        return ()

    def published(self, data: Published) -> dict[str, Any]:
        """Gives this source's fields of `Assumptions`, with nothing entered."""
        return {}

    def with_amounts(self, base: Assumptions, given: Assumptions) -> Assumptions:
        """Spreads its entered amounts over the units. `given` has those of the sources before it."""
        return given

    def with_references(self, base: Assumptions, given: Assumptions) -> Assumptions:
        """Applies its entered coefficients, once every source has spread its amounts."""
        return given

    def defaults(self, base: Assumptions, given: Assumptions, unentered: Assumptions) -> Defaults:
        """What each figure would be if it alone were not entered. `unentered` has no entered reference."""
        return {}

    def book(self, given: Assumptions, stock_tc_per_ha: Array) -> Booked:
        raise NotImplementedError

    def stocks(self, result: Balance) -> dict[str, Stock]:
        """Gives this source's rows of the result's stocks."""
        if (stock_tc := result.other_stocks_tc.get(self.key)) is None:
            return {}
        return {self.key: stock_row(None, (0, float(stock_tc.sum()), 0, 0))}

    def lines(self, writer: Writer) -> Iterable[Line]:
        """Lines that add up to what `book` gives: tables, sentences and formulas all come from them."""
        raise NotImplementedError

    def claimed_ha(self, given: Assumptions) -> Mapping[str, Array]:
        """Areas that cannot exceed the territory, each by the subject of the warning if they do."""
        return {}

    def warnings(self, base: Assumptions, given: Assumptions, room_ha: float) -> Iterable[Alert]:
        """Doubts on what was entered. `room_ha` is the most that the territory can hold."""
        return ()

    def left_out(self, base: Assumptions, result: Balance) -> Iterable[LeftOut]:
        return ()

    def beside(self, result: Balance) -> Iterable[LeftOut]:
        """What it also emits or stores, and that belongs to another part of a territory's inventory."""
        return ()

    def stake(self, lines: Sequence[Line], flow_tco2e: float) -> tuple[str, str]:
        """For one that is not in ALDO: what the territory can do about it, as a title and a sentence."""
        return self.label, "Suivre ce poste, et lui chercher une action."

    def proportional_flows(self, result: Balance) -> Mapping[str, Array]:
        """The flow that each input scales, by its label in the sensitivity analysis, then by deposit row."""
        flow = result.flows_tco2e_per_year.get(self.key)
        return {} if flow is None else {self.label: flow.sum(axis=0) @ DEPOSIT_ROW}

    def fading_tco2e(self, result: Balance) -> Array | None:
        """The part of the flow that a plan's baseline lets fade, by class. The rest stays constant."""
        return None


def stock_row(area_ha: float | None, pools: Sequence[float], wood_tc: float = 0.0) -> Stock:
    soil, biomass, litter, dead_wood = map(known, pools)
    return {
        "area_ha": area_ha,
        "total_tc": known(sum(pools) + wood_tc),
        "soil_tc": soil,
        "biomass_tc": biomass,
        "litter_tc": litter,
        "dead_wood_tc": dead_wood,
        "wood_products_tc": wood_tc,
    }


def everywhere(default: Array, keys: Iterable[str], entered: Mapping[str, float]) -> Array:
    """Applies to each unit the coefficients that were entered for the whole territory."""
    values = default.copy()
    for position, key in enumerate(keys):
        if key in entered:
            values[:, position] = entered[key]
    return values
