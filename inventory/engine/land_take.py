"""Land take: every change from natural or farmed land to artificial land."""

import numpy as np

from . import changes, land
from .arrays import Array
from .changes import Changes
from .rules import Provenance, Rules
from .validation import InvalidInput

_ARTIFICIAL = np.isin(land.KEYS, land.MEMBERS["artificial"])
PAIRS = np.outer(~_ARTIFICIAL, _ARTIFICIAL)  # origin × target
# How fast France builds on each class, in ha a year per 10,000 (Corine Land Cover, 2012-2018).
_BUILT_ON = {
    "cropland": 2.2,
    "grassland_herbaceous": 1.1,
    "vineyard": 3.1,
    "orchard": 4.7,
    **dict.fromkeys(land.FORESTS, 0.8),
}
_LEAST_MIXED_HA = 0.5  # a town may be estimated to hold a few square metres of forest
_GIVERS = np.array([land.INDEX[key] for key in _BUILT_ON])
# Each of them to sealed land, then each to grass.
_ORIGINS, _TARGETS = np.tile(_GIVERS, 2), np.repeat([land.SEALED, land.GRASS], len(_GIVERS))
_RATES = np.array(list(_BUILT_ON.values()))
SPLIT_SOURCE = Provenance(
    "Terres prises par l’artificialisation",
    "ha/an",
    "Hypothèse d’aldo-web, qui répartit le total d’après les données nationales",
    "",
)
ARTEFACT_CAUSE = (
    "C’est un artefact : ALDO donne aux pelouses et aux parcs le sol des prairies et des forêts."
)
ARTEFACT_ADVICE = "Ne le présentez pas comme un gain, et vérifiez la part imperméabilisée."


def artefact_advice(rules: Rules) -> str:
    return ARTEFACT_ADVICE if rules.derives_classes else "Ne le présentez pas comme un gain."


def ha_per_year(rows: Changes) -> float:
    return float(rows.by_pair()[PAIRS].sum())


def ha_per_year_by_unit(rows: Changes, units: int) -> Array:
    return changes.add_up(rows.unit, rows.ha_per_year * PAIRS[rows.origin, rows.target], units)


def _known(area_ha: Array) -> Array:
    """Puts 0 for unknown areas. Every page needs this, and `nan_to_num` is ten times slower."""
    return np.fmax(area_ha, 0)


def artificial_ha(area_ha: Array) -> Array:
    """Each unit's artificial land, from its areas or its land cover; 0 where those are unknown."""
    return np.asarray(_known(area_ha[:, _ARTIFICIAL]).sum(axis=1))


def open_land_ha(area_ha: Array) -> float:
    """The farmland and forests from which more land can be taken. `area_ha` is unit × class."""
    return float(_known(area_ha[:, _GIVERS]).sum())


def _usual_mix(area_ha: Array) -> dict[str, float]:
    """The share of each class in land that is built on, from a territory's area of each. Empty if it has none."""
    weights = _known(area_ha[_GIVERS]) * _RATES
    if _known(area_ha[_GIVERS]).sum() < _LEAST_MIXED_HA:
        return {}
    return {
        key: float(own / weights.sum()) for key, own in zip(_BUILT_ON, weights, strict=True) if own
    }


def added(more_ha: float, area_ha: Array, sealed_share: float) -> Changes:
    """Takes `more_ha` a year from each class, by its area × the rate at which France builds on it."""
    weights = _known(area_ha[:, _GIVERS]) * _RATES
    if not weights.any():
        message = (
            "Ce territoire n’a ni terres agricoles ni forêts connues où prendre ces hectares : "
            "saisissez ses surfaces, ou ses changements un à un."
        )
        raise InvalidInput.at("land_take_ha_per_year", message)
    taken_ha = weights * (more_ha / weights.sum())
    split_ha = np.concatenate([taken_ha * sealed_share, taken_ha * (1 - sealed_share)], axis=1)
    return changes.of_pairs(_ORIGINS, _TARGETS, split_ha)


def set_to(wanted_ha: float, rows: Changes, area_ha: Array, sealed_share: float) -> Changes:
    """Scales the default down to `wanted_ha`, or takes the rest from farmland and forests."""
    usual_ha = ha_per_year(rows)
    if wanted_ha <= usual_ha * (1 + 1e-12):
        return rows.scaled(np.where(PAIRS, wanted_ha / (usual_ha or 1), 1))
    return rows.plus(added(wanted_ha - usual_ha, area_ha, sealed_share))
