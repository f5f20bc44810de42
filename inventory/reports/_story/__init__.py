"""What matters on one territory: its themes by weight, its stakes, and the chart and map that show them."""

from functools import cached_property

from inventory.engine._sources.base import Source
from inventory.engine.french import sentences
from inventory.reports import _beyond, certainty, forest_story, narrative
from inventory.reports.ledger import Ledger
from inventory.reports.table import Chart, Table

from . import cautions, flow_stakes, standing_stakes, themes, weights
from .stake import Stake
from .themes import CLEARING, FORESTS, LAND_TAKE, SOILS

_FEWEST_LEADING, _WOOD = 3, "wood_products"
_WOODED_SHARE = 0.05  # of the territory, from which what kills trees bears on it


class Story:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._result = ledger, ledger.result
        self.themes = themes.ranked(ledger)
        self.leading = themes.leading(self.themes, ledger.result)
        # Only then are the inventories drawn, and mortality explained.
        self.tells_forests = FORESTS in self.leading

    @cached_property
    def stakes(self) -> list[Stake]:
        """The heaviest themes, then land take, which the law makes a stake everywhere, then the stocks."""
        ledger = self._ledger
        found = [flow_stakes.of_theme(key, ledger) for key in self.leading]
        if lacking := _FEWEST_LEADING - len(found):
            found += list(standing_stakes.where_little_moves(ledger))[:lacking]
        if LAND_TAKE not in self.leading:
            found.append(flow_stakes.of_theme(LAND_TAKE, ledger))
        return [*found, *standing_stakes.of_stocks(ledger)]

    @cached_property
    def chart(self) -> Chart:
        return weights.chart(self._ledger, self.themes, self.leading)

    @property
    def map_name(self) -> str:
        """The map that shows most of the heaviest theme. Hedges and peat have no map, but their land has."""
        if not self.leading:
            return "stock"
        cropland_ha, grassland_ha = (
            themes.area_ha(self._result, key) for key in ("cropland", "grassland")
        )
        if self.leading[0] == SOILS and cropland_ha > grassland_ha:
            return "potentiel"
        return "flux" if self.leading[0] in (FORESTS, LAND_TAKE, CLEARING) else "occupation"

    @property
    def reason(self) -> str:
        return cautions.reason(self._result)

    @property
    def is_judged_by_area(self) -> bool:
        return cautions.is_judged_by_area(self._result)

    @property
    def forest_caution(self) -> str:
        return cautions.forest_areas(self._result, tells_forests=self.tells_forests)

    @cached_property
    def left_out(self) -> Table:
        table = certainty.left_out_table(self._ledger)
        return cautions.left_out(self._ledger, table, tells_forests=self.tells_forests)

    @cached_property
    def flow_keys(self) -> list[str]:
        """The paragraphs on the flows, the heaviest theme first. Hedges have one once their loss is entered."""
        told = FORESTS, LAND_TAKE, SOILS, *self._entered
        # Forests that are cleared for farming are told with the other changes to farmland.
        keys = dict.fromkeys(SOILS if key == CLEARING else key for key, _ in self.themes)
        return [*(key for key in keys if key in told), _WOOD]

    @cached_property
    def _entered(self) -> dict[str, Source]:
        return {source.key: source for source in _beyond.flows(self._result)}

    def flow(self, key: str) -> tuple[str, str]:
        """One of those paragraphs: its opening words, and its text."""
        ledger, source = self._ledger, self._entered.get(key)
        entered = narrative._declared(ledger, source) if source else ""
        if key == FORESTS:
            return "Forêts", sentences(narrative.growth(ledger), self._more_on_forests())
        if key == LAND_TAKE:
            return "Artificialisation", narrative.land_take(ledger)
        if key == SOILS:
            text = sentences(entered, narrative.other_changes(ledger))
            return "Sols agricoles et autres changements", text
        if source:
            return source.label, entered
        return "Produits bois", narrative.wood_products(ledger)

    def _more_on_forests(self) -> str:
        """Their kinds and how they have moved, where they are among the heaviest themes."""
        if not self.tells_forests:
            return ""
        extent_ha = self._result["totals"]["area_ha"]
        is_wooded = themes.inventory_ha(self._result) >= _WOODED_SHARE * extent_ha
        trend = narrative.trend(self._ledger)
        told = trend if is_wooded else trend.removesuffix(forest_story._PESTS).strip()
        return sentences(narrative.stands(self._ledger), told)
