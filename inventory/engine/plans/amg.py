"""The AMG model of a cropland's soil. The code is with its lever."""

from inventory.engine._levers.amg import (
    Run as Run,
    humified_tc_per_ha_per_year as humified_tc_per_ha_per_year,
    leaching_per_year as leaching_per_year,
    mineralisation_per_year as mineralisation_per_year,
)
