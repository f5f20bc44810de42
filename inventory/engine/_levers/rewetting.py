"""Raising the water in drained peat, which then loses less."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, Self

import numpy as np

from inventory.engine import land
from inventory.engine._sources import peat as peats
from inventory.engine.arrays import Array
from inventory.engine.french import listing, number, short, uncapitalised
from inventory.engine.plans.site import Site
from inventory.engine.result import Alert, Json, alert
from inventory.engine.validation import OneOf, described

from .base import SOILS, Action, OnLand, Timed, lacks_source
from .effect import Effect

_AVOIDED = (
    "C’est une perte évitée, et non un puits : la tourbe remise en eau émet encore du méthane."
)


def _gain_tco2e_per_ha(kind: str) -> float:
    return peats.REWETTED.flow_tco2e - peats.DRAINED[kind].flow_tco2e


class Rewetting(OnLand):
    """Rewets some of the drained peat that the settings have."""

    TITLE = "Remettre en eau des tourbes drainées"
    ACTIONS = {
        "rewetting": Action(SOILS, TITLE, {"kind": "rewetting", "peat": "grassland_shallow"})
    }
    IDENTITY, CHOICE = ("peat",), "peat"
    REMARK = "La remise en eau des tourbes évite une perte : elle ne crée pas de puits."

    kind: Literal["rewetting"]
    peat: Annotated[str, OneOf(peats.LABELS)] = described("Tourbe")

    @property
    def usual_title(self) -> str:
        return f"Remettre en eau : {uncapitalised(peats.LABELS[self.peat])}"

    def effect(self, site: Site) -> Effect:
        key = peats.DRAINED[self.peat].land
        return Effect(
            {key: np.full(len(site.ages), _gain_tco2e_per_ha(self.peat))},
            self.area_ha,
            f"{peats.FACTORS.source} ({peats.FACTORS.period})",
            key,
            caution=_AVOIDED,
            is_capped=True,
        )

    @classmethod
    def capped(cls, own: Sequence[Self], cohorts: list[Array], site: Site) -> list[Array]:
        """Each year, the levers on one kind of peat share what is left of it, in proportion to what they ask."""
        entered_ha, shares = peats.entered_ha(site.given) or {}, {}
        for kind in {lever.peat for lever in own}:
            asked = np.sum([c for x, c in zip(own, cohorts, strict=True) if x.peat == kind], axis=0)
            left_ha = np.maximum(entered_ha.get(kind, 0) - (asked.cumsum() - asked), 0)
            shares[kind] = np.divide(left_ha, asked, out=np.ones_like(asked), where=asked > left_ha)
        return [asked * shares[lever.peat] for lever, asked in zip(own, cohorts, strict=True)]

    @classmethod
    def plan_warnings(
        cls, own: Sequence[Self], every: Sequence[Timed], site: Site
    ) -> Iterator[Alert]:
        if (entered_ha := peats.entered_ha(site.given)) is None:
            yield from (lacks_source(lever.title, "de tourbes drainées") for lever in own)
            return
        for kind, label in peats.LABELS.items():
            asked_ha = sum(lever.area_ha for lever in own if lever.peat == kind)
            if asked_ha > entered_ha[kind] + 1e-6:
                yield alert(
                    "levers_exceed_peat",
                    f"{label} : le plan en remet en eau {short(asked_ha)} ha, mais le diagnostic en compte "
                    f"{short(entered_ha[kind])}. Seuls ceux-ci sont comptés.",
                    "Réduisez ce levier, choisissez une autre tourbe, ou corrigez la surface saisie.",
                )
        hosts = {peats.DRAINED[lever.peat].land for lever in own}
        if named := [
            land.LABELS[key].lower()
            for key in land.KEYS
            if key in hosts & {x.floods for x in every}
        ]:
            yield alert(
                "levers_overlap",
                f"Le plan remet en eau des tourbes, et change aussi des {listing(named)} en zones humides. Sur les "
                "mêmes parcelles, il compte deux fois.",
                "Pour une tourbe, ne gardez que la remise en eau.",
            )

    def offered(self, found: Effect, series: Array, site: Site) -> Json:
        """It offers the kind of peat that the territory has most of."""
        entered_ha = peats.entered_ha(site.given)
        kind = max(entered_ha, key=entered_ha.__getitem__) if entered_ha else self.peat
        return {
            "lever": {"kind": self.kind, "peat": kind},
            "tco2e_per_ha_per_year": _gain_tco2e_per_ha(kind),
            "eligible_ha": entered_ha[kind] if entered_ha else None,
            "land": peats.DRAINED[kind].land,
            "lacks_input": None if entered_ha else peats.INPUT,
        }

    @classmethod
    def offer_texts(cls, offer: Json) -> tuple[str, str]:
        gains = sorted(map(_gain_tco2e_per_ha, peats.DRAINED))
        gain = f"De {number(gains[0], 1)} à {number(gains[-1], 1)} tCO₂e par an et par hectare, selon la tourbe"
        if offer["lacks_input"]:
            return gain, "sans effet tant que les tourbes drainées ne sont pas saisies"
        largest = uncapitalised(peats.LABELS[offer["lever"]["peat"]])
        return gain, f"la plus étendue ici : {largest}, sur {number(offer['eligible_ha'])} ha"
