"""Hedgerows that are grubbed up, and emit at once what they held."""

from collections.abc import Iterator, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from inventory.engine import land
from inventory.engine._inputs import AtHand, Estimate, Input, is_as_estimated
from inventory.engine._scopes import given_for
from inventory.engine._state import Assumptions, Balance
from inventory.engine._writer import USER, Writer, line
from inventory.engine.arrays import Array
from inventory.engine.french import about, percent, short, whole
from inventory.engine.result import Alert, LeftOut, Line, alert
from inventory.engine.terms import CO2_PER_C
from inventory.engine.validation import described

from . import hedgerows
from .base import Booked, Gap, Source

INPUT = "hedgerow_loss_km_per_year"
_USUAL_LOSS_SHARE = 0.01  # Brittany's, each year (Robert 2019, section 6.2.2)
_YEARS_CHECKED = 25  # about those of a plan
_BORDERED = {"cropland": "en bord de cultures", "grassland_herbaceous": "en bord de prairies"}
_CLASSES = [land.INDEX[key] for key in _BORDERED]


def _usual_km(given: Assumptions) -> Array:
    return _USUAL_LOSS_SHARE * hedgerows.stock_tc(given) / hedgerows.tc_per_km(given.units)


def _estimate_km(base: Assumptions, given: Assumptions) -> float | None:
    return float(_usual_km(given).sum()) or None


def lost_km(given: Assumptions) -> float | None:
    """The whole territory's yearly loss; None if none was entered."""
    return float(given.others[INPUT].sum()) if INPUT in given.others else None


def is_our_estimate(given: Assumptions) -> bool:
    """Whether the entered loss is our own estimate, by its source or, with none, by its value."""
    if (is_cited := given.cited_as_ours.get(INPUT)) is not None:
        return is_cited
    return is_as_estimated(lost_km(given), _estimate_km(given, given))


def class_shares(given: Assumptions) -> Array:
    """How each unit books its loss, unit × class: by its cropland and meadows, or else all to cropland."""
    area_ha = np.nan_to_num(given.area_ha[:, _CLASSES])
    area_ha[area_ha.sum(axis=1) == 0, 0] = 1
    shares = np.zeros(given.area_ha.shape)
    shares[:, _CLASSES] = area_ha / area_ha.sum(axis=1, keepdims=True)
    return shares


def tc_per_km_lost(given: Assumptions) -> dict[str, float]:
    """What one kilometre holds, as it is booked to each class. It is lost where the entry is, or would be."""
    lost = given.others.get(INPUT)
    if lost is None or not lost.any():
        lost = hedgerows.length_shares(given.scopes[0], given.hedgerows_km, given.area_ha)
    held_tc = (lost / lost.sum() * hedgerows.tc_per_km(given.units)) @ class_shares(given)
    return {key: float(held_tc[land.INDEX[key]]) for key in _BORDERED}


def length_in_words(held_km: float) -> str:
    """The length of hedgerows that a stock amounts to."""
    return "presque aucune" if held_km < 0.5 else f"l’équivalent de {about(held_km)} km"


class HedgerowLoss(Source):
    key, label, subject = "hedgerow_loss", "Haies arrachées", "Les haies arrachées"
    colour_key, is_by_unit = "hedgerows", True
    inputs = (
        Input(
            INPUT,
            Annotated[float, Field(ge=0, le=1_000_000)] | None,
            described(label, "km/an", default=None),
            at_hand=AtHand(
                "haies arrachées",
                "km par an",
                "Haies perdues chaque année",
                "Entre deux inventaires bocagers, ou deux photographies aériennes de l’IGN, sans déduire les "
                "haies plantées.",
                "2017-2021",
                Estimate(
                    "hedgerow_loss_estimate_km_per_year",
                    _estimate_km,
                    "notre estimation, à 1 % du stock",
                    "Estimation d’aldo-web : 1 % des haies par an, comme en Bretagne",
                    "",
                ),
            ),
        ),
    )
    item_labels = {"lost_hedges": label}
    gaps = {key: Gap("Recul des haies", "du recul des haies")}

    def with_amounts(self, base: Assumptions, given: Assumptions) -> Assumptions:
        own = [
            scope for scope in base.scopes if scope.amounts.hedgerow_loss_km_per_year is not None
        ]
        length_km = np.zeros(len(given.units))
        for scope in own:
            shares = hedgerows.length_shares(scope, base.hedgerows_km, given.area_ha)
            length_km[scope.holds] = scope.amounts.hedgerow_loss_km_per_year * shares
        return given.with_other(INPUT, length_km) if own else given

    def book(self, given: Assumptions, stock_tc_per_ha: Array) -> Booked:
        if INPUT not in given.others:
            return Booked()
        lost_tc = given.others[INPUT] * hedgerows.tc_per_km(given.units)
        return Booked(-lost_tc[:, None] * class_shares(given) * CO2_PER_C)

    def lines(self, writer: Writer) -> Iterator[Line]:
        if INPUT not in writer.entered:
            return
        length = writer.term(INPUT, writer.entered[INPUT], "km/an", USER)
        by_class = tc_per_km_lost(writer.given)
        whole_tc = sum(by_class.values())
        for key, held_tc in by_class.items():
            rate = writer.term(
                f"hedgerow_loss_tc_per_km.{key}", -held_tc, "tC/km", "hedgerows_per_km"
            )
            rate["note"] = (
                f"{short(whole_tc)} tC/km × {percent(held_tc / whole_tc, 1)}, la part de ces terres"
            )
            place = ("flow", self.key, key, "lost_hedges", "biomass")
            yield line(place, f"{self.label}, {_BORDERED[key]}", length, rate, CO2_PER_C)

    def warnings(self, base: Assumptions, given: Assumptions, room_ha: float) -> Iterator[Alert]:
        if not (length_km := lost_km(given)):
            return
        held_km = hedgerows.stock_tc(given).sum() / sum(tc_per_km_lost(given).values())
        if _YEARS_CHECKED * length_km > held_km:
            yield alert(
                "hedgerow_loss_exceeds_stock",
                f"À {short(length_km)} km par an, le territoire perdrait en {_YEARS_CHECKED} ans plus de haies "
                f"que le stock n’en compte : {length_in_words(held_km)}.",
                "Saisissez le linéaire de haies du territoire, ou vérifiez cette perte.",
            )

    def left_out(self, base: Assumptions, result: Balance) -> Iterator[LeftOut]:
        given = result.assumptions
        lacks = ~given_for(given.scopes, INPUT)
        if stock_tc := float(result.hedgerow_stock_tc[lacks].sum()):
            where = "" if lacks.all() else " pour les membres sans chiffre local"
            is_entered = given.hedgerows_km.any() or "hedgerows" in given.settings.areas_ha
            seen = "" if is_entered else " de celles que voient les données"
            flow = -_USUAL_LOSS_SHARE * stock_tc * CO2_PER_C
            message = (
                f"Hypothèse d’aldo-web{where} : les haies reculent de 1 % par an, comme en Bretagne, "
                f"soit {about(_usual_km(given)[lacks].sum())} km{seen}."
            )
            if not round(flow) or _usual_km(given)[lacks].sum() < 0.005:
                message = f"Les données ne voient presque aucune haie{where} : leur recul n’est pas connu."
            yield {"code": self.key, "message": message, "tco2e_per_year": flow}

    def stake(self, lines: Sequence[Line], flow_tco2e: float) -> tuple[str, str]:
        by_km = -flow_tco2e / (lines[0]["quantity"]["value"] or 1)
        return "Conserver les haies", (
            f"Les protéger dans le document d’urbanisme : chaque kilomètre gardé évite {whole(by_km)} tCO₂e."
        )
