"""Hedgerows counted by their length.

The table is here, not in an edition, since editions that are already loaded cannot gain one.
"""

import numpy as np

from . import land
from .arrays import Array
from .rules import Provenance
from .units import Units

SOURCE = Provenance("Haies, par département", "tC/km", "ADEME (ALDO), racines comprises", "2023")
FARMLAND = [land.INDEX[key] for key in ("cropland", "grassland_herbaceous", "vineyard", "orchard")]
_ELSEWHERE_TC_PER_KM = 101.3
# fmt: off
_TC_PER_KM = {
    "02": 97.8, "03": 102.0, "12": 100.2, "14": 99.0, "16": 112.3, "18": 101.7, "21": 92.8,
    "22": 102.6, "23": 117.6, "24": 111.2, "27": 101.9, "29": 88.7, "32": 102.2, "35": 106.3,
    "36": 104.2, "44": 90.2, "46": 103.3, "49": 88.4, "50": 88.2, "53": 100.6, "56": 116.2,
    "58": 101.5, "59": 88.8, "61": 104.3, "71": 103.1, "72": 99.9, "76": 117.3, "79": 87.9,
    "85": 88.0, "86": 95.2, "87": 128.4,
}
# fmt: on


def tc_per_km(units: Units) -> Array:
    rates = [_TC_PER_KM.get(code, _ELSEWHERE_TC_PER_KM) for code in units.profiles.departments]
    return np.array(rates)[units.profile]
