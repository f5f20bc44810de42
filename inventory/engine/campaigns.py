"""The campaigns of IGN's national forest inventory. Each edition says which of them it offers."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Campaign:
    """A forest inventory. Its references are its rows of `refdata/tables/forests.csv` and `forest_groups.csv`."""

    period: str
    france_harvest_m3_per_year: Mapping[str, float]  # by wood product, as ADEME publishes it
    # Whether each unit comes with its own references and harvest, rather than take its region's.
    is_by_unit: bool = False

    @property
    def group_tables(self) -> str:
        """What the names of its tables by forest group start with, in an edition that has them."""
        # Loaded editions stored the first such tables with no period in their names.
        return "forest_groups" if self.period == "2020-2024" else f"forest_groups_{self.period}"

    @property
    def basin_tables(self) -> str:
        """What the names of this campaign's tables by poplar basin start with."""
        return f"poplar_basins_{self.period}"


_OLDEST_FIRST = (
    Campaign("2012-2016", {"timber": 20_105_285.3, "industrial": 11_186_985.4}, is_by_unit=True),
    Campaign("2016-2020", {"timber": 23_717_000, "industrial": 12_846_000}),
    Campaign("2020-2024", {"timber": 24_859_000, "industrial": 13_177_000}),
)
CAMPAIGNS = {campaign.period: campaign for campaign in _OLDEST_FIRST}
