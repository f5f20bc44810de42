"""Hedgerows counted by their length. The code is with their source."""

from ._sources.hedgerows import FARMLAND, SOURCE, tc_per_km

__all__ = ["FARMLAND", "SOURCE", "tc_per_km"]
