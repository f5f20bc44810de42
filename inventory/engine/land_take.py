"""Land take: every change from natural or farmed land to artificial land."""

import numpy as np

from . import changes, land
from .arrays import Array
from .changes import Changes
from .rules import Rules
from .validation import InvalidInput

_ARTIFICIAL = np.isin(land.KEYS, land.MEMBERS["artificial"])
PAIRS = np.outer(~_ARTIFICIAL, _ARTIFICIAL)  # origin × target
_GIVERS = np.array([land.INDEX[k] for k in ("cropland", "grassland_herbaceous", *land.FORESTS)])
ARTEFACT_CAUSE = (
    "C’est un artefact : ALDO donne aux pelouses et aux parcs le sol des prairies et des forêts."
)
ARTEFACT_ADVICE = "Ne le présentez pas comme un gain, et vérifiez la part imperméabilisée."


def artefact_advice(rules: Rules) -> str:
    return ARTEFACT_ADVICE if rules.derives_classes else "Ne le présentez pas comme un gain."


def ha_per_year(rows: Changes) -> float:
    return float(rows.by_pair()[PAIRS].sum())


def set_to(wanted_ha: float, rows: Changes, area_ha: Array, sealed_share: float) -> Changes:
    """Scales the default down to `wanted_ha`, or takes the rest from farmland and forests."""
    usual_ha = ha_per_year(rows)
    if wanted_ha <= usual_ha * (1 + 1e-12):
        return rows.scaled(np.where(PAIRS, wanted_ha / (usual_ha or 1), 1))
    givers_ha = np.nan_to_num(area_ha[:, _GIVERS])
    if not givers_ha.any():
        message = (
            "Ce territoire n’a ni cultures, ni prairies, ni forêts connues où prendre ces hectares : "
            "saisissez ses surfaces, ou ses changements un à un."
        )
        raise InvalidInput.at("land_take_ha_per_year", message)
    taken_ha = (wanted_ha - usual_ha) * givers_ha / givers_ha.sum()
    for target, share in ((land.SEALED, sealed_share), (land.GRASS, 1 - sealed_share)):
        targets = np.full_like(_GIVERS, target)
        rows = rows.plus(changes.of_pairs(_GIVERS, targets, taken_ha * share))
    return rows
