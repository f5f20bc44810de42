"""Each region's land take, set against the artificial land that an edition gives it."""

from collections import Counter

import numpy as np

from inventory.engine.land_take import artificial_ha
from inventory.engine.units import Units

from .builtin import read_table
from .departments import REGION_OF


def by_department(units: Units) -> dict[str, float]:
    """Hectares taken each year for one hectare of artificial land. `units` are all of France's.

    The regions' figures are Cerema's, from the tax records: the mean of 2014 to 2023.
    """
    taken_ha = {row["region"]: float(row["land_take"]) for row in read_table("regions")}
    units, built_ha = units.in_records(), Counter[str]()
    own_ha = artificial_ha(units.cover_ha) * ~units.borrowed_cover
    by_profile = np.bincount(units.profile, own_ha, len(units.profiles))
    for department, area_ha in zip(units.profiles.departments, by_profile.tolist(), strict=True):
        built_ha[REGION_OF[department]] += area_ha
    return {
        department: taken_ha[region] / built_ha[region] if built_ha[region] else 0.0
        for department, region in REGION_OF.items()
    }
