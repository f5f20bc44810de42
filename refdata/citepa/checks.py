"""What the published files must give. They could not be tried whole before release."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from inventory.engine import land
from inventory.engine.balance import compute
from inventory.engine.french import number
from inventory.engine.references import References
from inventory.engine.settings import Settings
from inventory.engine.units import Units

_TOLERANCE_TCO2E = 1


class _Figure(NamedTuple):
    epci: str
    land: str
    tco2e_per_year: float


# The figures that the tests of ADEME's tool expect, in 2026.
_ADEME_FIGURES = (
    _Figure("200007177", "orchard", 138.8),
    _Figure("200040798", "vineyard", -7.38),
    _Figure("200015162", "vineyard", -1101.59),
    _Figure("200042992", "wetland", 3876.88),
)
# A third party's sums of ADEME's open data, which France's should come within 5 % of.
_FRANCE_HA = {"cropland": 19.4e6, "forest": 18.5e6, "artificial": 5.0e6}


def failures(records: Units, epcis: Sequence[str], references: References) -> Iterator[str]:
    """ADEME's figures that the records do not give. `epcis` has each record's EPCI, as the file names it."""
    for epci, key, expected in _ADEME_FIGURES:
        subject = f"{land.LABELS[key].lower()} de l’EPCI {epci}"
        if not len(rows := np.flatnonzero(np.array(epcis) == epci)):
            yield f"{subject}, qui n’a aucune commune dans le fichier"
            continue
        flows = compute(records.take(rows), references, Settings()).land_flow_tco2e_per_year
        if not abs((found := flows[:, land.INDEX[key]].sum()) - expected) <= _TOLERANCE_TCO2E:
            yield f"{subject}, {number(found, 2)} tCO₂e par an au lieu de {number(expected, 2)}"


def doubts(france: Units) -> Iterator[str]:
    """The sums over all of France that are out of their likely range. The last two ranges are our own."""
    assert france.hedgerows_km is not None
    area_ha = dict(zip(land.KEYS, france.cover_ha.sum(axis=0), strict=True))
    sums = [
        (
            land.FAMILIES[family],
            sum(map(area_ha.__getitem__, land.MEMBERS[family])),
            0.95 * ha,
            1.05 * ha,
            "ha",
        )
        for family, ha in _FRANCE_HA.items()
    ]
    sums.append(("Inventaire forestier", france.inventory_ha.sum(), 14e6, 20e6, "ha"))
    sums.append(("Haies", france.hedgerows_km.sum(), 0.5e6, 2.5e6, "km"))
    for label, found, least, most, unit in sums:
        if not least <= found <= most:
            yield (
                f"{label} : {number(found)} {unit} pour la France, alors qu’on en attend de "
                f"{number(least)} à {number(most)}."
            )
