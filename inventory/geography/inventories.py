"""The forest inventories that an edition lacks, or has more coarsely than another.

An edition by commune has no campaign of 2012-2016: its communes borrow that of their EPCI of 2018.
An edition by EPCI has the later ones by GRECO only: it borrows those of its communes.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from inventory.engine import areas, forest_history
from inventory.engine.arrays import Array, Index, summed_by
from inventory.engine.balance import compute
from inventory.engine.campaigns import CAMPAIGNS
from inventory.engine.forests import forest_references
from inventory.engine.references import LIVE
from inventory.engine.result import Figures, ForestFlows
from inventory.engine.settings import Settings
from inventory.territories import Territory, select
from refdata import editions
from refdata.catalog import Catalog, catalog, with_communes
from refdata.editions.declaration import AdemeFigure
from refdata.loaded import loaded_editions

_MOST_UNKNOWN_SHARE = 0.02  # a campaign that leaves more of the forest area unknown is not borrowed
_Rates = dict[str, Array]  # by campaign: forest class × measure


class _Parents(NamedTuple):
    """The EPCIs of 2018, as ADEME's tool of 2022 computed them."""

    of_commune: Index  # each commune's position among them
    forests: Array  # × forest class × measure
    wood_tco2e_per_ha: Array  # the yearly flow of wood products, per hectare of inventory


@lru_cache(maxsize=4)
def _parents(tool: AdemeFigure, former: Catalog, today: Catalog) -> _Parents:
    assert today.directory
    _, firsts, parent = np.unique(today.units.parent, return_index=True, return_inverse=True)
    positions = [former.positions[today.directory.parent_in_2022(first)] for first in firsts]
    settings = Settings(forest_campaign=tool.forest_campaign, wood_approach=tool.wood_approach)
    result = compute(former.units, former.references, settings)
    inventory_ha = result.assumptions.inventory_ha.sum(axis=1)
    wood = result.wood_flow_tco2e_per_year.sum(axis=1) / np.maximum(inventory_ha, 1)
    return _Parents(np.array(positions)[parent], np.nan_to_num(result.assumptions.forests), wood)


def under_former_tool(edition: Catalog, code: str) -> tuple[Array, float] | None:
    """The mean references by forest class, and the wood products, that communes had through their former EPCIs.

    None if those EPCIs did not describe their forests.
    """
    today = with_communes()
    tool = today.declared.ademe_figure
    has_same_communes = today.directory and edition.declared.perimeter == today.declared.perimeter
    if not (has_same_communes and tool and tool.edition in loaded_editions()):
        return None
    parents, codes = _parents(tool, catalog(tool.edition), today), code.split(",")
    parent = parents.of_commune[today.unit_positions(codes)]
    inventory_ha = summed_by(parent, edition.units_of(codes).inventory_ha, len(parents.forests))
    described_ha = inventory_ha * (parents.forests[..., LIVE] > 0)
    undescribed_ha = inventory_ha.sum(axis=0)[~described_ha.any(axis=0)].sum()
    if undescribed_ha > _MOST_UNKNOWN_SHARE * inventory_ha.sum():
        return None
    # A class that the territory lacks takes the mean of its communes' EPCIs.
    communes = np.bincount(parent, minlength=len(inventory_ha)).astype(float)
    wood = float(inventory_ha.sum(axis=1) @ parents.wood_tco2e_per_ha)
    return areas.mean(parents.forests, described_ha, communes), wood


def _first_rates(edition: Catalog, code: str, today: Catalog) -> _Rates:
    tool, found = today.declared.ademe_figure, under_former_tool(edition, code)
    return {tool.forest_campaign: found[0]} if tool and found else {}


def _later_rates(edition: Catalog, code: str, today: Catalog) -> _Rates:
    assert today.directory
    sirens = [place.code for place in select(edition, code.split(",")).places]
    if not len(positions := today.directory.former_positions(*sirens)):
        return {}
    units, merged = today.units, today.units.merged  # one for each profile
    inventory_ha, extent_ha = (
        summed_by(units.profile[positions], amounts[positions], len(merged))
        for amounts in (units.inventory_ha, units.extent_ha)
    )
    return {
        campaign: areas.mean(
            forest_references(merged, today.references, campaign, None), inventory_ha, extent_ha
        )
        for campaign in today.references.campaigns
    }


def _rates(edition: Catalog, code: str, today: Catalog) -> _Rates:
    return (_first_rates if edition.directory else _later_rates)(edition, code, today)


_kept_rates = lru_cache(maxsize=3000)(_rates)


def history(territory: Territory, figures: Figures) -> dict[str, ForestFlows]:
    """A result's forest history, with the campaigns that it can borrow, on its own inventory areas."""
    own, chosen, edition = figures["forest_history"], figures["assumptions"], territory.catalog
    today = with_communes()
    if territory.description or chosen["greco"] or not today.directory:
        return own
    # A later campaign that is in force by GRECO must be told as it was computed.
    is_first = CAMPAIGNS[chosen["forest_campaign"]].is_by_unit
    if not (edition.directory or (is_first and editions.is_succeeded(edition.declared))):
        return own
    find = _rates if "," in territory.code else _kept_rates  # groupings are too many to keep
    inventory_ha = np.array([forest["inventory_ha"] for forest in figures["forests"].values()])
    borrowed = {
        campaign: forest_history.flows(inventory_ha, rates)
        for campaign, rates in find(edition, territory.code, today).items()
    }
    return dict(sorted((own | borrowed).items()))
