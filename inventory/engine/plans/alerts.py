"""Warnings about a plan as a whole."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from inventory.engine import land, land_take
from inventory.engine.alerts import Alert
from inventory.engine.french import listing, percent, short
from inventory.engine.result import alert

from . import levers, wording
from .baseline import Baseline
from .coefficients import LAST_YEAR, PRACTICES
from .effects import Effect
from .rollout import Rollout
from .site import Site

_IN_HIGH_INPUTS = ("cover_crops", "manure", "compost", "slurry")


def rollout_alerts(
    given: Sequence[levers.Lever], effects: Sequence[Effect], rollout: Rollout, baseline: Baseline
) -> Iterator[Alert]:
    # For the findings of a lever's own effect, by code.
    advice = {
        "artificialisation_gains": land_take.artefact_advice(rollout.site.given.references.rules),
        "amg_seine_unsound": "Prenez AMG v2.",
        "own_rate_implausible": "Vérifiez qu’il s’agit d’un taux annuel, et non du total du projet.",
    }
    found = (
        *_beyond_land(given, effects, rollout.site),
        *_beyond_trend(given, rollout),
        *_depleted(rollout, baseline),
        *_beyond_forests(rollout),
        *_overlaps(given),
        *(
            alert(code, f"« {wording.title(lever)} » : {finding}", advice.get(code, ""))
            for lever, one in zip(given, effects, strict=True)
            for code, finding in one.warnings.items()
        ),
    )
    return iter({warning["message"]: warning for warning in found}.values())  # each one once


def bound_alerts(effects: Sequence[Effect], done: Rollout) -> Iterator[Alert]:
    """Where what was done goes beyond the land, the baseline's changes or the forests."""
    used_ha: dict[str, float] = defaultdict(float)
    for one, cohorts in zip(effects, done.cohorts, strict=True):
        if one.land:
            used_ha[one.land] = max(used_ha[one.land], cohorts.sum())
    for key, area_ha in used_ha.items():
        if area_ha > (available_ha := done.site.area_ha[land.INDEX[key]]) + 1e-6:
            yield alert(
                "progress_exceeds_land",
                f"Une action est déclarée sur {short(area_ha)} ha de {land.LABELS[key].lower()} en tout, "
                f"alors que le territoire en a {short(available_ha)}.",
                "Saisissez ce qui s’ajoute chaque année, et non le cumul.",
            )
    if any(
        one.spares is not None
        and not one.held
        and cohorts.max() > done.site.trend_ha[one.spares > 0].sum() + 1e-6
        for one, cohorts in zip(effects, done.cohorts, strict=True)
    ):
        yield alert(
            "progress_exceeds_trend",
            "Plus d’hectares sont déclarés épargnés en un an que la référence n’en perd : le surplus "
            "n’est pas compté en tonnes.",
        )
    yield from _beyond_forests(done)


def _beyond_land(
    given: Sequence[levers.Lever], effects: Sequence[Effect], site: Site
) -> Iterator[Alert]:
    needed_ha: dict[str, float] = defaultdict(float)
    for one in (one for one in effects if one.land):
        needed_ha[one.land] += one.amount
    # Land that already has a practice cannot adopt it again.
    entered = site.given.settings.entered_in_all()
    for practice in {lever.practice for lever in given if isinstance(lever, levers.Practice)}:
        needed_ha[PRACTICES[practice].land] += entered.get(f"practices_ha.{practice}", 0)
    for key, area_ha in needed_ha.items():
        if area_ha > (available_ha := site.area_ha[land.INDEX[key]]) + 1e-6:
            yield alert(
                "levers_exceed_land",
                f"Avec l’existant, les leviers demandent {short(area_ha)} ha de {land.LABELS[key].lower()}, pour "
                f"{short(available_ha)} ha.",
                "Réduisez-les : sur une même parcelle, leurs effets ne s’additionnent pas toujours.",
            )


def _beyond_trend(given: Sequence[levers.Lever], rollout: Rollout) -> Iterator[Alert]:
    """Warns of levers that together avoid more than the baseline converts or fells.

    Land can only be spared in the year when the baseline loses it, and only once.
    """
    cuts = sum(lever.percent for lever in given if isinstance(lever, levers.LandTake))
    felled = sum(lever.percent for lever in given if isinstance(lever, levers.Harvest))
    if cuts > 100 or felled < -100:
        yield alert(
            "levers_exceed_trend",
            "Ensemble, ces leviers réduisent l’artificialisation ou la récolte de plus de 100 %. "
            "Le calcul s’arrête à 100 %.",
            "Gardez-en un.",
        )
    most_ha, trend_ha = rollout.asked_ha.max(axis=-1), rollout.site.trend_ha
    beyond = most_ha > trend_ha + 1e-6
    for origin, target in np.argwhere(beyond & ~(land_take.PAIRS & (cuts > 100))):
        yield alert(
            "avoided_exceeds_trend",
            f"{land.pair_label(land.KEYS[origin], land.KEYS[target])} : le plan évite jusqu’à "
            f"{short(most_ha[origin, target])} ha par an, mais la référence n’en perd que "
            f"{short(trend_ha[origin, target])}. Seuls ceux-ci sont comptés.",
            "Réduisez ce levier, étalez-le, ou saisissez le vrai rythme.",
        )


def _depleted(rollout: Rollout, baseline: Baseline) -> Iterator[Alert]:
    stocks = zip(land.FORESTS, baseline.stock_tco2e, rollout.account.left_tco2e, strict=True)
    named = [
        f"{percent(left / stock)} pour les {land.LABELS[key].lower()}"
        for key, stock, left in stocks
        if left < stock / 2
    ]
    if named:
        yield alert(
            "forest_depleted",
            f"En {LAST_YEAR}, il resterait moins de la moitié de la biomasse vivante : {listing(named)}. "
            "Le calcul arrête une perte quand il n’y a plus d’arbres.",
            "Revoyez la récolte, ou l’évolution du puits forestier.",
        )


def _beyond_forests(rollout: Rollout) -> Iterator[Alert]:
    is_bounded = rollout.account.lever_share < 1 - 1e-9  # forest class × year
    named = [
        f"les {land.LABELS[key].lower()} à partir de {rollout.calendar.years[years.argmax()]}"
        for key, years in zip(land.FORESTS, is_bounded, strict=True)
        if years.any()
    ]
    if named:
        yield alert(
            "harvest_exceeds_forest",
            f"Il n’y a plus assez de bois pour toute la hausse de récolte dans {listing(named)}. Ce qui ne peut "
            "pas être coupé n’est pas compté, ni en perte, ni en produits.",
            "Réduisez cette hausse.",
        )


def _overlaps(given: Sequence[levers.Lever]) -> Iterator[Alert]:
    managed = (lever for lever in given if isinstance(lever, levers.CroplandManagement))
    included = {
        PRACTICES[lever.practice].label.lower(): None
        for lever in given
        if isinstance(lever, levers.Practice) and lever.practice in _IN_HIGH_INPUTS
    }
    if included and any(lever.inputs_after.startswith("high") for lever in managed):
        yield alert(
            "levers_overlap",
            "Des apports importants aux cultures comprennent déjà les couverts et les effluents. Sur "
            f"les mêmes parcelles, le plan compte deux fois : {listing(list(included))}.",
        )
