"""Cutting the yearly loss of hedgerows that the settings have."""

from collections.abc import Iterator, Sequence
from typing import Literal, Self

import numpy as np

from inventory.engine._sources import hedgerow_loss as loss, hedgerows
from inventory.engine.arrays import Array
from inventory.engine.assumptions import Assumptions
from inventory.engine.french import number, short
from inventory.engine.plans.site import Site
from inventory.engine.result import Alert, Json, alert
from inventory.engine.terms import CO2_PER_C
from inventory.engine.validation import described

from .base import TREES, Action, Timed, lacks_source
from .effect import Effect
from .progress import Ceiling


def _is_comparable(given: Assumptions) -> bool:
    return bool(loss.lost_km(given)) and not loss.is_our_estimate(given)


class KeepHedges(Timed):
    """Cuts the loss of hedgerows by `percent`, in equal steps, and holds it there."""

    TITLE = "Conserver les haies"
    ACTIONS = {"keep_hedges": Action(TREES, TITLE, {"kind": "keep_hedges"}, "percent")}
    AMOUNTS = ("percent",)
    PROGRESS = (
        Ceiling(
            "km",
            "kilomètres de haies perdus dans l’année, sur tout le territoire",
            usual_loss=lambda site: loss.lost_km(site.given) or 0,
            is_comparable=_is_comparable,
            title="Haies arrachées",
            lost="kilomètres de haies perdus",
            name="Plafond d’arrachage",
            verb="arracher",
        ),
    )

    kind: Literal["keep_hedges"]
    percent: float = described("Baisse des arrachages", "%", ge=0, le=100)

    @property
    def extent(self) -> str:
        return f"avec une baisse des arrachages de {short(self.percent, 4)}\u00a0%"

    def effect(self, site: Site) -> Effect:
        lost_km, by_class = loss.lost_km(site.given) or 0, loss.tc_per_km_lost(site.given)
        return Effect(
            {
                key: lost_km * held_tc * CO2_PER_C * site.at_once
                for key, held_tc in by_class.items()
            },
            self.percent / 100,
            f"{hedgerows.SOURCE.source} ({hedgerows.SOURCE.period})",
            held=True,
            caution="C’est une perte évitée, et non un puits.",
            details={"hedgerow_loss_km_per_year": lost_km},
            scales_with=loss.HedgerowLoss.label,
            is_capped=True,
        )

    @classmethod
    def capped(cls, own: Sequence[Self], cohorts: list[Array], site: Site) -> list[Array]:
        together = np.maximum(np.sum(cohorts, axis=0), 1)
        return [shares / together for shares in cohorts]

    @classmethod
    def plan_warnings(
        cls, own: Sequence[Self], every: Sequence[Timed], site: Site
    ) -> Iterator[Alert]:
        if loss.lost_km(site.given) is None:
            yield from (lacks_source(lever.title, "de haies arrachées") for lever in own)
        elif sum(lever.percent for lever in own) > 100:
            finding = "Ensemble, ces leviers réduisent les arrachages de plus de 100 %. Le calcul s’arrête à 100 %."
            yield alert("levers_exceed_trend", finding, "Gardez-en un.")

    def offered(self, found: Effect, series: Array, site: Site) -> Json:
        lost_km = loss.lost_km(site.given)
        return {
            "tco2e_per_ha_per_year": None,
            "tco2e_per_km_spared": sum(loss.tc_per_km_lost(site.given).values()) * CO2_PER_C,
            "hedgerow_loss_km_per_year": lost_km,
            "lacks_input": loss.INPUT if lost_km is None else None,
        }

    @classmethod
    def offer_texts(cls, offer: Json) -> tuple[str, str]:
        gain = f"{number(offer['tco2e_per_km_spared'])} tCO₂e par kilomètre épargné, une fois"
        if offer["lacks_input"]:
            return gain, "sans effet tant que les haies perdues ne sont pas saisies"
        return gain, f"{short(offer['hedgerow_loss_km_per_year'], 1)} km sont perdus chaque année"

    @classmethod
    def follow_up_warnings(cls, every: Sequence[Timed], given: Assumptions) -> Iterator[Alert]:
        if (lost_km := loss.lost_km(given)) is None or _is_comparable(given):
            return
        cause = f", {short(lost_km, 1)} km de haies perdus par an, est une estimation d’aldo-web"
        yield alert(
            "hedgerow_loss_not_comparable",
            f"La référence du plan{cause if lost_km else ' ne perd aucune haie'} : les kilomètres réels ne peuvent "
            "pas lui être comparés. Le suivi les donne donc seuls, et laisse cette action hors de ses tonnes.",
            "Pour la suivre en tonnes, saisissez une perte mesurée dans l’étude, puis adoptez le plan ; s’il l’est "
            "déjà, retirez d’abord son adoption.",
        )

    @classmethod
    def entry_warnings(cls, entries: Sequence[tuple[int, float]], site: Site) -> Iterator[Alert]:
        held_km = (hedgerows.stock_tc(site.given) / hedgerows.tc_per_km(site.given.units)).sum()
        if (total_km := sum(length_km for _, length_km in entries)) > held_km:
            yield alert(
                "progress_exceeds_hedgerows",
                f"Les haies déclarées perdues font {short(total_km)} km en tout, alors que le diagnostic adopté "
                f"en compte moins : {loss.length_in_words(held_km)}.",
                "Saisissez les kilomètres de l’année, et non des mètres ou un cumul.",
            )
