"""Building on some land, beyond the land take that the baseline has."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np

from inventory.engine import land, land_take
from inventory.engine.arrays import Array
from inventory.engine.assumptions import Assumptions
from inventory.engine.french import number, percent, short
from inventory.engine.plans.coefficients import KINETICS, LAST_YEAR, TRANSITION_YEARS
from inventory.engine.plans.site import Site
from inventory.engine.result import Alert, Json, _BuildingCost, alert
from inventory.engine.validation import OneOf, Problem, described

from .base import OTHER, Action, OnLand, Timed
from .effect import Effect
from .progress import Additions, Ceiling

BUILDABLE = {each.key: each.label for each in land.CLASSES if each.family != "artificial"}
MIX = "Mélange habituel de terres"
_NO_LAND = Problem(
    "from",
    "Ce territoire n’a ni terres agricoles ni forêts connues : choisissez le terrain, ou saisissez ses surfaces.",
)
_HINT = (
    "hectares construits dans l’année pour ce projet, à ne pas recompter dans l’artificialisation"
)


class Development(OnLand):
    """Builds on land of the class `from` or, with none, on the territory's usual mix."""

    TITLE = "Construire sur des terres naturelles ou agricoles"
    ACTIONS = {"development": Action(OTHER, TITLE, {"kind": "development"})}
    PROGRESS = (Additions("ha", _HINT, is_a_cost=True),)
    IDENTITY, CHOICE = ("origin",), "from"

    kind: Literal["development"]
    origin: Annotated[str, OneOf(BUILDABLE)] | None = described(
        "Terrain", default=None, alias="from", description=MIX
    )
    sealed_share: float | None = described("Part imperméabilisée", default=None, ge=0, le=1)

    @property
    def usual_title(self) -> str:
        return f"Construire sur des {BUILDABLE[self.origin].lower()}" if self.origin else self.TITLE

    @property
    def may_be_refused(self) -> bool:
        return self.origin is None

    def _sealed(self, site: Site) -> float:
        return float(
            site.given.settings.sealed_share if self.sealed_share is None else self.sealed_share
        )

    def _taken_from(self, site: Site) -> dict[str, float]:
        return {self.origin: 1.0} if self.origin else land_take._usual_mix(site.area_ha)

    def _as_conversions(self, site: Site) -> Effect:
        """What the conversions that it is made of give, whatever their sign."""
        taken_from, sealed = self._taken_from(site), self._sealed(site)
        targets = {"artificial_sealed": sealed, "artificial_grass": 1 - sealed}
        responses = {key: np.zeros((len(site.stocks), len(site.ages))) for key in targets}
        draw = np.zeros(len(land.KEYS))
        for key, share in taken_from.items():
            origin = land.INDEX[key]
            for name, part in targets.items():
                target, hectares = land.INDEX[name], site.weights[:, origin]
                responses[name] += share * part * site.conversion_tco2e(origin, target, 1, hectares)
                draw[origin] += share * part * site.cleared_tco2e(origin, target, hectares)
        return Effect(
            responses,
            self.area_ha,
            f"Stocks de référence du territoire, imperméabilisé à {percent(sealed)}. Rythme du sol : "
            f"{KINETICS[site.kinetics]}",
            draw_tco2e=draw[land.FOREST] if taken_from.keys() & land.FORESTS else None,
            caution="Ce sont des moyennes régionales : elles ne valent ni étude d’un site, ni base de compensation.",
            taken_from=taken_from,
            refusal=None if taken_from else _NO_LAND,
        )

    def flow_tco2e(self, site: Site) -> float:
        """Its flow over 20 years if it is all built in the first, with the growth that cleared forests lose."""
        if len(site.ages) < TRANSITION_YEARS:
            site = Site(site.result, site.kinetics, TRANSITION_YEARS, varied=False)
        found = self._as_conversions(site)
        flow = self.area_ha * sum(
            each[0, :TRANSITION_YEARS].sum() for each in found.responses.values()
        )
        for key, share in found.cleared_shares.items():
            forest = land.FORESTS.index(key)
            if (growth := site.result.growth_tco2e_per_year[:, forest].sum()) > 0:
                gone = min(self.area_ha * share / site.given.inventory_ha[:, forest].sum(), 1)
                flow -= growth * gone * (TRANSITION_YEARS - 1)
        return float(flow)

    def effect(self, site: Site) -> Effect:
        found = self._as_conversions(site)
        if self.flow_tco2e(site) <= 0:
            return found
        finding = "construire semblerait stocker du carbone, par la pousse de ses pelouses. Il est compté pour 0."
        return replace(
            found,
            responses={key: np.zeros_like(response) for key, response in found.responses.items()},
            draw_tco2e=None,
            warnings={"artificialisation_gains": finding},
            advice={"artificialisation_gains": "Vérifiez la part imperméabilisée."},
        )

    @classmethod
    def plan_warnings(
        cls, own: Sequence[Self], every: Sequence[Timed], site: Site
    ) -> Iterator[Alert]:
        if (area_ha := sum(lever.area_ha for lever in own)) and _cuts_land_take(every):
            yield alert(
                "development_beyond_law_path",
                f"Le plan construit {short(area_ha)} ha en plus de l’artificialisation qu’il prévoit : il ne peut "
                "pas être dit conforme à la trajectoire de la loi.",
            )

    def offered(self, found: Effect, series: Array, site: Site) -> Json:
        cost = None if found.refusal else min(self.flow_tco2e(site), 0)
        return {"tco2e_per_ha_per_year": cost and cost / TRANSITION_YEARS, "tco2e_per_ha": cost}

    @classmethod
    def offer_texts(cls, offer: Json) -> tuple[str, str]:
        where = "en plus de l’artificialisation de référence : une zone d’activités, un lotissement"
        if (cost := offer["tco2e_per_ha"]) is None:
            return "Effet selon le terrain", where
        return (
            f"{number(cost)} tCO₂e par hectare, en tout sur 20 ans, pour le mélange habituel de terres",
            where,
        )

    @classmethod
    def follow_up_warnings(cls, every: Sequence[Timed], given: Assumptions) -> Iterator[Alert]:
        if _cuts_land_take(every):
            yield alert(
                "built_twice",
                "Les hectares construits en plus se suivent sur leur propre ligne, et non une seconde fois parmi "
                "les hectares artificialisés.",
                "Retirez-les du total du territoire avant de le saisir.",
            )


def _cuts_land_take(levers: Sequence[Timed]) -> bool:
    return any(isinstance(x.progress, Ceiling) and x.progress.unit == "ha" for x in levers)


def cost_tco2e(site: Site, area_ha: float, origin: str = "") -> float | None:
    """What building on that land gives over 20 years: negative, or 0. None if there is no land to mix."""
    given = {"kind": "development", "area_ha": area_ha, "start": LAST_YEAR, "end": LAST_YEAR}
    lever = Development.parse(given | ({"from": origin} if origin else {}))
    return min(lever.flow_tco2e(site), 0) if lever._taken_from(site) else None


def usual_costs(site: Site) -> list[_BuildingCost]:
    """The cost of a hectare of cropland, of grassland, of the forest that covers most, and of the mix."""
    forest_ha = np.nan_to_num(site.area_ha[land.FOREST])
    forests = (
        [land.FORESTS[int(forest_ha.argmax())]]
        if forest_ha.sum() >= land_take._LEAST_MIXED_HA
        else []
    )
    costs = {
        key: cost_tco2e(site, 1, key) for key in ("cropland", "grassland_herbaceous", *forests, "")
    }
    return [{"land": key, "tco2e_per_ha": cost} for key, cost in costs.items() if cost is not None]
