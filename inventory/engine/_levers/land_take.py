"""Cutting the yearly land take that the baseline has."""

from collections.abc import Iterator, Sequence
from typing import Literal, Self

import numpy as np

from inventory.engine import land, land_take, sensitivity
from inventory.engine.assumptions import Assumptions
from inventory.engine.french import number, percent, sentences, short
from inventory.engine.plans import coefficients as known
from inventory.engine.plans.site import Site
from inventory.engine.result import Alert, Json, alert
from inventory.engine.validation import described

from .base import BEYOND_ALL, SOILS, Action, Timed, avoidance_in_words
from .effect import Effect, avoidance
from .progress import Ceiling

LAW_PATH_TITLE = "Suivre la trajectoire ZAN"
_ARTIFICIAL = [land.INDEX[key] for key in land.MEMBERS["artificial"]]
# Our own threshold: the share of the land left that can plausibly be taken in one year.
_MOST_TAKEN_SHARE = 0.05


def law_path(first_year: int) -> list[Json]:
    """The levers that lead to no net land take in 2050: two cuts by half, which add up.

    The law of 22 August 2021 halves land take over 2021-2031, so the first cut is whole at once.
    """
    steps = {
        "Diviser l’artificialisation par deux": (first_year, first_year),
        "Atteindre zéro artificialisation nette": (max(2031, first_year), known.LAST_YEAR),
    }
    return [
        {"kind": "land_take", "label": label, "percent": 50, "start": start, "end": end}
        for label, (start, end) in steps.items()
    ]


def law_path_among(levers: Sequence[Json]) -> list[int]:
    """The positions of the law's two cuts, if a plan has both just as `law_path` gives them. Else none."""
    plain = [{key: lever.get(key) for key in law_path(known.LAST_YEAR)[0]} for lever in levers]
    for start in (lever["start"] for lever in plain if lever["kind"] == "land_take"):
        if isinstance(start, int) and all(cut in plain for cut in law_path(start)):
            return sorted(map(plain.index, law_path(start)))
    return []


def land_take_is_comparable(given: Assumptions) -> bool:
    """Whether hectares really taken can be set against the baseline's, and so turned into tonnes.

    Not if these come from a map that misses most of them, nor if there are none to give a cost.
    """
    is_undercounted = given.references.rules.cautions.land_take and not (
        given.has_local_land_take or given.units.described.any()
    )
    return not is_undercounted and land_take.ha_per_year(given.changes) > 0


class LandTake(Timed):
    """Cuts every yearly change from a natural or farmed class to an artificial one."""

    TITLE = "Réduire l’artificialisation"
    ACTIONS = {"land_take": Action(SOILS, TITLE, {"kind": "land_take"}, "percent")}
    AMOUNTS, IS_IN_POTENTIAL = ("percent",), True
    PROGRESS = (
        Ceiling(
            "ha",
            "hectares artificialisés dans l’année, sur tout le territoire",
            usual_loss=lambda site: site.land_take_ha_per_year,
            is_comparable=land_take_is_comparable,
            title="Artificialisation",
            lost="hectares artificialisés",
            name="Plafond d’artificialisation",
            verb="artificialiser",
        ),
    )

    kind: Literal["land_take"]
    percent: float = described("Baisse de l’artificialisation", "%", ge=0, le=100)

    @property
    def extent(self) -> str:
        return f"avec une baisse de {short(self.percent, 4)}\u00a0%"

    def effect(self, site: Site) -> Effect:
        entered = {
            "land_take_ha_per_year",
            "changes_ha_per_year",
        } & site.given.settings.model_fields_set
        cautions = []
        if not site.land_take_ha_per_year:
            cautions.append(
                "Les données ne relèvent aucune artificialisation : le gain n’est pas compté."
            )
        if not (entered or site.given.has_local_land_take):
            cautions.append(site.given.references.rules.cautions.land_take)
        return avoidance(
            "artificial_sealed",  # every artificial class is in one deposit row
            site.trend_ha * land_take.PAIRS,
            site,
            self.percent / 100,
            held=True,
            scales_with=sensitivity.CHANGES,
            caution=sentences(*cautions),
            details={"land_take_ha_per_year": site.land_take_ha_per_year},
        )

    @classmethod
    def plan_warnings(cls, own: Sequence[Self], every: Sequence[Timed], site: Site) -> list[Alert]:
        return [BEYOND_ALL.copy()] if sum(lever.percent for lever in own) > 100 else []

    @classmethod
    def offer_texts(cls, offer: Json) -> tuple[str, str]:
        return avoidance_in_words(offer)

    @classmethod
    def follow_up_warnings(cls, every: Sequence[Timed], given: Assumptions) -> Iterator[Alert]:
        if not land_take_is_comparable(given):
            seen_ha = land_take.ha_per_year(given.changes)
            cause = "La référence du plan ne compte aucune artificialisation"
            if seen_ha:
                is_mixed = given.land_take_is_local is not None and given.land_take_is_local.any()
                cause = (
                    f"La référence du plan, {short(seen_ha, 1)} ha artificialisés par an, vient "
                    f"{'pour certains membres ' if is_mixed else ''}d’une carte qui ne voit pas les petites opérations"
                )
            yield alert(
                "land_take_not_comparable",
                f"{cause} : les hectares réels ne peuvent pas lui être comparés. Le suivi les donne donc "
                "seuls, et laisse cette action hors de ses tonnes.",
                "Pour la suivre en tonnes, saisissez votre artificialisation dans l’étude, puis adoptez le plan ; "
                "s’il l’est déjà, retirez d’abord son adoption.",
            )
            return
        for lever in (lever for lever in every if lever.spares_land_take):
            yield alert(
                "spared_twice",
                f"Les hectares épargnés par « {lever.title} » font aussi baisser l’artificialisation "
                "constatée : le suivi peut les compter deux fois.",
                "Gardez une seule de ces actions, ou ajoutez ces hectares à ceux qui sont artificialisés.",
            )

    @classmethod
    def entry_warnings(cls, entries: Sequence[tuple[int, float]], site: Site) -> Iterator[Alert]:
        left_ha = float(np.delete(site.area_ha, _ARTIFICIAL).sum())
        advice = "Saisissez les hectares de l’année, et non des mètres carrés ou un cumul."
        year, most_ha = max(entries, key=lambda entry: entry[1])
        if (total_ha := sum(area_ha for _, area_ha in entries)) > left_ha:
            yield alert(
                "progress_exceeds_land",
                f"L’artificialisation déclarée fait {short(total_ha)} ha en tout, alors que le territoire n’a que "
                f"{number(left_ha)} ha non artificialisés.",
                advice,
            )
        elif most_ha > _MOST_TAKEN_SHARE * left_ha:
            yield alert(
                "progress_implausible",
                f"L’artificialisation déclarée pour {year}, {short(most_ha)} ha, ferait "
                f"{percent(most_ha / left_ha)} des terres non artificialisées en un an.",
                advice,
            )
