"""The rows and columns that the sources of carbon give to the tables."""

from inventory.engine import land
from inventory.engine._sources import SOURCES

# The stocks that are no class's own, by key: hedgerows, agroforestry and wood products.
BESIDE_LAND = {source.key: source.label for source in SOURCES if source.has_own_row}
ALL = {key: land.LABELS[key] for key in land.KEYS} | BESIDE_LAND
# The sources whose flows are booked to the classes of land.
SOURCES_ON_LAND = [source for source in SOURCES if source.has_flow and not source.has_own_row]
