"""The yearly change of farmland soils that keep their use, from a local study."""

from collections.abc import Iterator, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from inventory.engine import areas, land
from inventory.engine._inputs import FormTable, Input
from inventory.engine._state import Assumptions, Balance
from inventory.engine._writer import USER, Writer, line
from inventory.engine.arrays import Array, Mask
from inventory.engine.conversions import SOIL
from inventory.engine.french import listing, sentences, short, whole
from inventory.engine.result import Alert, LeftOut, Line, Term, alert
from inventory.engine.terms import CO2_PER_C
from inventory.engine.validation import OneOf, described

from . import peat
from .base import FARMING_FOLD, Booked, Gap, Source

INPUT = "soil_trend_per_mille"
PER_MILLE = CO2_PER_C / 1000  # from tC × ‰ to tCO2e
_FAMILIES = {key: land.FAMILIES[key] for key in ("cropland", "grassland")}
_FARMED = np.array([each.family in _FAMILIES for each in land.CLASSES])
UNCHANGED_SOILS: LeftOut = {
    "code": "unchanged_soils",
    "message": (
        "Les sols qui gardent leur usage ne sont pas estimés : un 0 aux sols agricoles veut dire "
        "qu’aucun changement n’a été vu."
    ),
    "tco2e_per_year": None,
}


def is_measured(given: Assumptions) -> Mask:
    """The classes that have a trend. It already holds what today's practices do to their soil."""
    if INPUT not in given.others:
        return np.zeros(len(land.KEYS), bool)
    return np.asarray(~np.isnan(given.others[INPUT][0]))


def _mineral_ha(given: Assumptions) -> Array:
    """Each class's area less its peat: unit × class, and 0 where it is unknown."""
    return np.fmax(given.area_ha - peat.by_class_ha(given), 0)


class SoilTrend(Source):
    key, label, subject = (
        "soil_trend",
        "Évolution des sols agricoles",
        "Les sols agricoles qui gardent leur usage",
    )
    colour_key, scales_with_soil = "cropland", True
    inputs = (
        Input(
            INPUT,
            dict[Annotated[str, OneOf(_FAMILIES)], Annotated[float, Field(ge=-50, le=50)]],
            described(label, "‰/an", default_factory=dict),
            _FAMILIES,
            is_reference=True,
        ),
    )
    form_tables = (
        FormTable(
            FARMING_FOLD,
            "Évolution du stock des sols agricoles, si une étude locale la donne",
            "Terres",
            _FAMILIES,
            {f"{INPUT}.{{}}": "Gain (+) ou perte (−)"},
            "Demandez-la à votre chambre d’agriculture, si elle a mené une étude comme ABC’Terre. Elle comprend les "
            "pratiques actuelles : sur ces terres, celles-ci ne comptent plus que leur biomasse.",
            credited=INPUT,
        ),
    )
    item_labels = {f"trend_{key}": f"Sol des {label.lower()}" for key, label in _FAMILIES.items()}
    gaps = {"unchanged_soils": Gap("Sols qui gardent leur usage")}

    def with_references(self, base: Assumptions, given: Assumptions) -> Assumptions:
        if not (trends := given.settings.soil_trend_per_mille):
            return given
        by_class = [trends.get(each.family, np.nan) for each in land.CLASSES]
        return given.with_other(INPUT, np.tile(by_class, (len(given.units), 1)))

    def book(self, given: Assumptions, stock_tc_per_ha: Array) -> Booked:
        if INPUT not in given.others:
            return Booked()
        stock_tc = _mineral_ha(given) * stock_tc_per_ha[..., SOIL]
        return Booked(stock_tc * np.nan_to_num(given.others[INPUT]) * PER_MILLE)

    def lines(self, writer: Writer) -> Iterator[Line]:
        for position in np.flatnonzero(is_measured(writer.given)).tolist():
            each = land.CLASSES[position]
            path = f"{INPUT}.{each.family}"
            rate = writer.term(path, writer.entered[path], "‰/an", USER)
            place = ("flow", self.key, each.key, f"trend_{each.family}", "soil")
            yield line(
                place, f"{each.label} : évolution du sol", _stock(writer, position), rate, PER_MILLE
            )

    def warnings(self, base: Assumptions, given: Assumptions, room_ha: float) -> Iterator[Alert]:
        if np.isnan(given.area_ha[:, is_measured(given)]).any():
            yield alert(
                "soil_trend_without_land",
                "L’évolution des sols n’est pas comptée là où leur surface est inconnue.",
                "Saisissez les surfaces des cultures et des prairies.",
            )

    def left_out(self, base: Assumptions, result: Balance) -> Iterator[LeftOut]:
        given = result.assumptions
        lacks = _FARMED & ~is_measured(given)
        stock_tc = (_mineral_ha(given) * result.stock_tc_per_ha[..., SOIL])[:, lacks].sum()
        weight = None if np.isnan(given.area_ha[:, lacks]).any() else float(stock_tc * PER_MILLE)
        families = [key for key in _FAMILIES if key not in given.settings.soil_trend_per_mille]
        named = [f"des {_FAMILIES[key].lower()}" for key in families]
        others = "des vignes", "des vergers", "des forêts"
        message = f"L’évolution des sols {listing([*named, *others])} n’est pas estimée."
        if named[1:]:
            message = "L’évolution de leur stock n’est pas estimée, ni en cultures, ni en prairies, ni en forêt."
        if weight and round(weight):
            message = sentences(
                message, f"Sur le sol {listing(named)}, 1 ‰ par an ferait {whole(weight)} tCO₂e."
            )
        yield {**UNCHANGED_SOILS, "message": message, "per_mille_tco2e_per_year": weight}

    def stake(self, lines: Sequence[Line], flow_tco2e: float) -> tuple[str, str]:
        if flow_tco2e > 0:
            text = "Maintenir les pratiques actuelles, sachant qu’un sol finit par trouver un nouvel équilibre."
            return "Entretenir le gain des sols agricoles", text
        return (
            "Enrayer la perte des sols agricoles",
            "Les couvrir, les enherber et y planter des arbres leur rend du carbone.",
        )

    def fading_tco2e(self, result: Balance) -> Array | None:
        """A gain fades as today's practices do, and a loss goes on."""
        flow = result.flows_tco2e_per_year.get(self.key)
        return None if flow is None else np.maximum(flow.sum(axis=0), 0)


def _stock(writer: Writer, position: int) -> Term:
    """The carbon in a class's soil, peat aside, with how it follows from the other inputs."""
    given, key = writer.given, land.KEYS[position]
    area_ha, density = (
        _mineral_ha(given)[:, position],
        writer.balance.stock_tc_per_ha[:, position, SOIL],
    )
    mean, soil_path = float(writer.mean(density, area_ha)), writer.soil_path(key)
    stock = writer.term(f"soil_stock_tc.{key}", area_ha.sum() * mean, "tC", writer.soil_source(key))
    peats = [f"{peat.INPUT}.{kind}" for kind, row in peat.DRAINED.items() if row.land == key]
    peats = [path for path in peats if path in writer.entered]
    stock["note"] = (
        f"{short(area_ha.sum())} ha{' hors tourbe' if peats else ''} × {short(mean)} tC/ha"
    )
    whole_ha = areas.total(given.area_ha)[position] - sum(writer.entered[path] for path in peats)
    if np.isclose(
        whole_ha * writer.mean(density, given.area_ha[:, position]), stock["value"] or 0, rtol=1e-9
    ):
        stock["derived_from"] = {f"areas_ha.{key}": 1.0} | dict.fromkeys(peats, -1.0)
        stock["times"] = soil_path
    return writer.moved(stock, [f"areas_ha.{key}", *peats, soil_path, *writer.zone_of(soil_path)])
