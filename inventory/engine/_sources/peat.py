"""Farmland on drained peat, which loses carbon for as long as it is drained."""

from collections.abc import Iterator, Sequence
from typing import Annotated, NamedTuple

import numpy as np

from inventory.engine import areas, land
from inventory.engine._inputs import AtHand, Hectares, Input
from inventory.engine._scopes import given_for, spread
from inventory.engine._state import Assumptions, Balance
from inventory.engine._writer import USER, Writer, line
from inventory.engine.arrays import Array
from inventory.engine.french import percent, short, whole
from inventory.engine.result import Alert, LeftOut, Line, alert
from inventory.engine.rules import Provenance
from inventory.engine.terms import CO2_PER_C
from inventory.engine.validation import OneOf, described

from .base import Booked, Gap, Source

INPUT = "drained_peat_ha"
_DITCH_SHARE = 0.05
_CH4_TCO2E_PER_KG = 27 / 1000
_N2O_TCO2E_PER_KG_OF_N = 44 / 28 * 273 / 1000


class Peat(NamedTuple):
    """What a hectare emits in a year: IPCC's Wetlands Supplement of 2013, Tier 1, temperate and nutrient-rich."""

    label: str
    land: str  # the class that it is part of
    co2_tc: float
    dissolved_tc: float
    land_ch4_kg: float
    ditch_ch4_kg: float | None  # None where there is no ditch
    n2o_kg_of_n: float

    @property
    def methane_tco2e(self) -> tuple[float, float]:
        """The land's methane and the ditches', each on its share of the hectare."""
        ditches = 0 if self.ditch_ch4_kg is None else _DITCH_SHARE
        by_land, by_ditch = (1 - ditches) * self.land_ch4_kg, ditches * (self.ditch_ch4_kg or 0)
        return by_land * _CH4_TCO2E_PER_KG, by_ditch * _CH4_TCO2E_PER_KG

    @property
    def flow_tco2e(self) -> float:
        return -(self.co2_tc + self.dissolved_tc) * CO2_PER_C - sum(self.methane_tco2e)


_MEADOW = "grassland_herbaceous"
DRAINED = {
    "cropland": Peat("Tourbe cultivée", "cropland", 7.9, 0.31, 0, 1165, 13),
    "grassland_deep": Peat(
        "Prairie sur tourbe, drainage profond", _MEADOW, 6.1, 0.31, 16, 1165, 8.2
    ),
    "grassland_shallow": Peat(
        "Prairie sur tourbe, drainage peu profond", _MEADOW, 3.6, 0.31, 39, 527, 1.6
    ),
}
REWETTED = Peat("Tourbe remise en eau", "", 0.5, 0.24, 288, None, 0)
LABELS = {key: peat.label for key, peat in DRAINED.items()}
FACTORS = Provenance(
    "Tourbes drainées",
    "",
    "GIEC, supplément sur les zones humides, niveau 1, lu dans une source secondaire",
    "2013",
)
_CLASSES = [land.INDEX[peat.land] for peat in DRAINED.values()]
_ON_CLASS = np.eye(len(land.KEYS))[_CLASSES]
_FLOWS = np.array([peat.flow_tco2e for peat in DRAINED.values()])
_UNKNOWN = (
    f"Cent hectares émettent de {whole(-100 * _FLOWS.max())} à {whole(-100 * _FLOWS.min())} "
    "tCO₂e par an."
)


def entered_ha(given: Assumptions) -> dict[str, float] | None:
    """The whole territory's hectares of each kind; None if none were entered."""
    if (area_ha := given.others.get(INPUT)) is None:
        return None
    return dict(zip(DRAINED, area_ha.sum(axis=0).tolist(), strict=True))


def by_class_ha(given: Assumptions) -> Array:
    """The peat that was entered: unit × class."""
    return (
        given.others[INPUT] @ _ON_CLASS if INPUT in given.others else np.zeros(given.area_ha.shape)
    )


class DrainedPeat(Source):
    key, label, subject = "peat", "Tourbes drainées", "Les tourbes drainées"
    colour_key = "wetland"
    inputs = (
        Input(
            INPUT,
            dict[Annotated[str, OneOf(LABELS)], Hectares],
            described(label, "ha", default_factory=dict),
            LABELS,
            at_hand=AtHand(
                "tourbes drainées",
                "ha",
                "Terres agricoles sur tourbe drainée",
                "Auprès de votre parc naturel régional, du conservatoire d’espaces naturels ou du Pôle-relais "
                "tourbières. Le drainage est profond si la nappe est en moyenne à 30 cm ou plus sous la surface.",
                "2024",
            ),
        ),
    )
    item_labels = {f"peat_{key}": label for key, label in LABELS.items()}
    citations = {"peat_factors": FACTORS}
    gaps = {"peat": Gap(label)}

    def with_amounts(self, base: Assumptions, given: Assumptions) -> Assumptions:
        if not given_for(base.scopes, INPUT).any():
            return given
        hosts_ha = given.area_ha[:, _CLASSES]
        none = np.zeros(hosts_ha.shape)
        return given.with_other(
            INPUT, spread(base.scopes, none, DRAINED, lambda own: own.drained_peat_ha, hosts_ha)
        )

    def book(self, given: Assumptions, stock_tc_per_ha: Array) -> Booked:
        return Booked((given.others[INPUT] * _FLOWS) @ _ON_CLASS if INPUT in given.others else None)

    def lines(self, writer: Writer) -> Iterator[Line]:
        for key, peat in DRAINED.items():
            if (path := f"{INPUT}.{key}") not in writer.entered:
                continue
            area = writer.term(path, writer.entered[path], "ha", USER)
            methane = "{} kg de CH₄ × {} de la surface × 27 (son pouvoir de réchauffement)"
            for gas, name, emitted, note in (
                ("co2", "CO₂ du sol", peat.co2_tc, ""),
                ("dissolved", "carbone dissous", peat.dissolved_tc, ""),
                (
                    "land_ch4",
                    "méthane du sol",
                    peat.methane_tco2e[0],
                    methane.format(short(peat.land_ch4_kg), percent(1 - _DITCH_SHARE)),
                ),
                (
                    "ditch_ch4",
                    "méthane des fossés",
                    peat.methane_tco2e[1],
                    methane.format(short(peat.ditch_ch4_kg), percent(_DITCH_SHARE)),
                ),
            ):
                pool, unit, factor = (
                    ("ch4", "tCO₂e/ha/an", 1) if note else ("soil", "tC/ha/an", CO2_PER_C)
                )
                rate = writer.term(f"peat_rate.{key}.{gas}", -emitted, unit, "peat_factors")
                if note:
                    rate["note"] = note
                yield line(
                    ("flow", self.key, peat.land, f"peat_{key}", pool),
                    f"{peat.label} : {name}",
                    area,
                    rate,
                    factor,
                )

    def warnings(self, base: Assumptions, given: Assumptions, room_ha: float) -> Iterator[Alert]:
        peat_ha, land_ha = by_class_ha(given).sum(axis=0), areas.total(given.area_ha)
        # Where a class's area is unknown, the territory's bounds it.
        for position in np.flatnonzero(peat_ha > np.nan_to_num(land_ha, nan=room_ha) + 1e-6):
            known = (
                f"{short(room_ha)} ha en tout"
                if np.isnan(land_ha[position])
                else f"{short(land_ha[position])} ha"
            )
            yield alert(
                "peat_exceeds_land",
                f"La tourbe drainée couvre {short(peat_ha[position])} ha de {land.CLASSES[position].label.lower()}, "
                f"alors que le territoire en a {known}.",
                "Corrigez l’une des deux surfaces : la tourbe fait partie de sa classe.",
            )

    def left_out(self, base: Assumptions, result: Balance) -> Iterator[LeftOut]:
        if not (is_given := given_for(result.assumptions.scopes, INPUT)).all():
            where = (
                "pour les membres sans chiffre local"
                if is_given.any()
                else "faute de carte nationale"
            )
            message = f"Non comptées, {where}. {_UNKNOWN}"
            yield {"code": "peat", "message": message, "tco2e_per_year": None}

    def beside(self, result: Balance) -> Iterator[LeftOut]:
        area_ha = entered_ha(result.assumptions) or {}
        if (
            emitted := sum(DRAINED[key].n2o_kg_of_n * ha for key, ha in area_ha.items())
            * _N2O_TCO2E_PER_KG_OF_N
        ):
            message = (
                f"Les tourbes drainées émettent aussi {whole(emitted)} tCO₂e de N₂O par an, hors de ce chiffre : "
                "les inventaires le comptent avec les émissions agricoles."
            )
            yield {"code": "peat_n2o", "message": message, "tco2e_per_year": -emitted}

    def stake(self, lines: Sequence[Line], flow_tco2e: float) -> tuple[str, str]:
        area_ha = sum({each["item"]: each["quantity"]["value"] or 0 for each in lines}.values())
        avoided = REWETTED.flow_tco2e * area_ha - flow_tco2e
        return "Remettre en eau les tourbes drainées", (
            f"Y relever la nappe partout éviterait {whole(avoided)} tCO₂e par an, sans en faire un puits."
        )
