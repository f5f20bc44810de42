"""The carbon that hedgerows hold. They are counted by their length, or else by their area."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from inventory.engine import areas, land
from inventory.engine._inputs import AtHand, Entries, Input
from inventory.engine._scopes import Scope
from inventory.engine._state import Assumptions, Balance
from inventory.engine._writer import Writer, line
from inventory.engine.arrays import Array
from inventory.engine.forests import national
from inventory.engine.french import number
from inventory.engine.references import LIVE
from inventory.engine.result import Alert, Line, Stock, alert
from inventory.engine.rules import Provenance
from inventory.engine.units import Units
from inventory.engine.validation import Problem, described

from .base import Booked, Defaults, Published, Source, stock_row

_MIXED_FOREST = land.FORESTS.index("forest_mixed")
_MOST_KM_PER_HA = 0.5  # even dense bocage has under 300 m of hedge a hectare
# This table is here, not in an edition, since editions that are already loaded cannot gain one.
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


def stock_tc(given: Assumptions) -> Array:
    held_tc = given.hedgerows_ha * given.hedgerow_tc_per_ha
    if given.has_hedgerows_in_km:
        held_tc += given.hedgerows_km * tc_per_km(given.units)
    return np.asarray(held_tc)


def length_shares(scope: Scope, usual_km: Array, area_ha: Array) -> Array:
    """How a length of hedgerows is shared between a scope's units: as the published one, or as farmland."""
    return scope.shares(
        usual_km if usual_km[scope.holds].any() else area_ha[:, FARMLAND].sum(axis=1)
    )


def hedgerows_in(
    scopes: list[Scope], usual_ha: Array, usual_km: Array, area_ha: Array
) -> tuple[Array, Array]:
    """Each unit's area and length of hedgerows. An entry in either unit replaces the default in both."""
    hedgerows_ha, hedgerows_km = usual_ha.copy(), usual_km.copy()
    for scope in scopes:
        amounts, held = scope.amounts, scope.holds
        if amounts.hedgerows_km is not None:
            shares = length_shares(scope, usual_km, area_ha)
            hedgerows_ha[held], hedgerows_km[held] = 0, amounts.hedgerows_km * shares
        elif "hedgerows" in amounts.areas_ha:
            shares = scope.shares(usual_km if usual_km[held].any() else usual_ha)
            hedgerows_ha[held], hedgerows_km[held] = amounts.areas_ha["hedgerows"] * shares, 0
    return hedgerows_ha, hedgerows_km


class Hedgerows(Source):
    """Hedgerows counted by area take the biomass of mixed forests, unless the user gives another."""

    key, label, is_in_aldo = "hedgerows", "Haies", True
    has_flow, has_own_row = False, True
    inputs = (
        Input(
            "hedgerows_km",
            Annotated[float, Field(ge=0, le=10_000_000)] | None,
            described("Linéaire de haies", "km", default=None),
            at_hand=AtHand(
                "haies",
                "km",
                "Linéaire de haies",
                "Dans la BD Haie de l’IGN, ou l’inventaire bocager de votre chambre d’agriculture.",
                "2023",
            ),
        ),
    )
    citations = {"hedgerows_per_km": SOURCE}

    def other_way(self, path: str) -> str:
        return "hedgerows_km" if path == "areas_ha.hedgerows" else ""

    def clashes(self, amounts: Entries) -> Iterator[Problem]:
        if amounts.hedgerows_km is not None and "hedgerows" in amounts.areas_ha:
            message = "Donnez les haies en kilomètres ou en hectares, mais pas les deux."
            yield Problem("hedgerows_km", message)

    def published(self, data: Published) -> dict[str, Any]:
        density = data.forests[:, _MIXED_FOREST, LIVE]
        if data.units.profiles.mixed_forests is not None:  # a record with no forest takes France's
            france = national(data.references, data.campaign)[_MIXED_FOREST, LIVE]
            density = np.where(density == 0, france, density)
        length_km = (
            np.zeros(len(data.units))
            if data.units.hedgerows_km is None
            else data.units.hedgerows_km
        )
        return {
            "hedgerows_ha": data.units.hedgerows_ha,
            "hedgerows_km": length_km,
            "hedgerow_tc_per_ha": density,
        }

    def with_amounts(self, base: Assumptions, given: Assumptions) -> Assumptions:
        area_ha, length_km = hedgerows_in(
            base.scopes, base.hedgerows_ha, base.hedgerows_km, given.area_ha
        )
        return replace(given, hedgerows_ha=area_ha, hedgerows_km=length_km)

    def with_references(self, base: Assumptions, given: Assumptions) -> Assumptions:
        own = given.settings.biomass_tc_per_ha
        if (density := own.get("hedgerows", own.get("forest_mixed"))) is None:
            return given
        return replace(given, hedgerow_tc_per_ha=np.full(len(given.units), density))

    def defaults(self, base: Assumptions, given: Assumptions, unentered: Assumptions) -> Defaults:
        density = base.settings.biomass_tc_per_ha.get("forest_mixed")
        if density is None:
            density = areas.mean(base.hedgerow_tc_per_ha, given.hedgerows_ha, base.extent_ha)
        is_length = base.units.hedgerows_km is not None
        return {
            "areas_ha.hedgerows": [np.nan if is_length else base.hedgerows_ha.sum()],
            "hedgerows_km": [base.hedgerows_km.sum() if is_length else np.nan],
            "biomass_tc_per_ha.hedgerows": [density],
        }

    def book(self, given: Assumptions, stock_tc_per_ha: Array) -> Booked:
        return Booked(fields={"hedgerow_stock_tc": stock_tc(given)})

    def stocks(self, result: Balance) -> dict[str, Stock]:
        given = result.assumptions
        area_ha = float(given.hedgerows_ha.sum()) if given.has_hedgerows_in_ha else None
        row = stock_row(area_ha, (0, float(result.hedgerow_stock_tc.sum()), 0, 0))
        if given.has_hedgerows_in_km:
            row["length_km"] = given.hedgerow_length_km
        return {self.key: row}

    def lines(self, writer: Writer) -> Iterator[Line]:
        given = writer.given
        path = "biomass_tc_per_ha.hedgerows"
        density = writer.term(
            path if path in writer.entered else "biomass_tc_per_ha.forest_mixed",
            writer.mean(given.hedgerow_tc_per_ha, given.hedgerows_ha),
            "tC/ha",
            writer.forest_source("forest_mixed", "live"),
        )
        if path not in writer.entered:
            density["note"] = "biomasse des forêts mixtes"
        source = writer.published("hedgerows")
        area = writer.term("areas_ha.hedgerows", given.hedgerows_ha.sum(), "ha", source)
        place = "stock", "land", "hedgerows", "", "biomass"
        if given.has_hedgerows_in_ha:
            yield line(place, "Haies", area, density)
        if given.has_hedgerows_in_km:
            length = writer.term("hedgerows_km", given.hedgerow_length_km, "km", source)
            rate = writer.mean(tc_per_km(given.units), given.hedgerows_km)
            density = writer.term("hedgerows_tc_per_km", rate, "tC/km", "hedgerows_per_km")
            yield line(place, "Haies", length, density)

    def claimed_ha(self, given: Assumptions) -> dict[str, Array]:
        return {"Les haies": given.hedgerows_ha}

    def warnings(self, base: Assumptions, given: Assumptions, room_ha: float) -> Iterator[Alert]:
        if (length_km := given.settings.hedgerows_km or 0) > _MOST_KM_PER_HA * room_ha:
            yield alert(
                "area_exceeds_territory",
                f"{number(length_km)} km de haies font plus de 500 m par hectare du territoire.",
                "Vérifiez qu’il s’agit bien de kilomètres.",
            )
        if "hedgerows" in given.settings.biomass_tc_per_ha and not given.has_hedgerows_in_ha:
            yield alert(
                "hedgerow_biomass_ignored",
                "Les haies sont comptées en kilomètres : leur stock par hectare, saisi, ne sert pas.",
                "Saisissez aussi leur surface en hectares, ou retirez ce stock.",
            )
