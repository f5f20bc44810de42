"""Warnings about a plan as a whole."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from inventory.engine import land, land_take
from inventory.engine._levers import positions_by_kind
from inventory.engine._ordering import in_order
from inventory.engine.french import listing, percent, short
from inventory.engine.result import Alert, alert

from . import levers
from .baseline import Baseline
from .coefficients import LAST_YEAR
from .effects import Effect
from .rollout import Rollout
from .site import Site

_GRAVEST = """lever_lacks_source levers_exceed_land levers_exceed_trend avoided_exceeds_trend
forest_depleted harvest_exceeds_forest"""


def rollout_alerts(
    given: Sequence[levers.Lever], effects: Sequence[Effect], rollout: Rollout, baseline: Baseline
) -> Iterator[Alert]:
    site, kinds = rollout.site, positions_by_kind(given)
    together = (
        *_beyond_land(given, effects, site),
        *(
            each
            for kind in kinds
            for each in kind.plan_warnings([given[n] for n in kinds[kind]], given, site)
        ),
        *_beyond_trend(effects, rollout),
        *_depleted(rollout, baseline),
        *_beyond_forests(rollout),
    )
    alone = (
        alert(code, f"« {lever.title} » : {finding}", one.advice.get(code, ""))
        for lever, one in zip(given, effects, strict=True)
        for code, finding in one.warnings.items()
    )
    found = (*in_order(together, _GRAVEST.split(), lambda warning: warning["code"]), *alone)
    return iter({warning["message"]: warning for warning in found}.values())  # each one once


def bound_alerts(effects: Sequence[Effect], done: Rollout) -> Iterator[Alert]:
    """Warns where what was done goes beyond the land, the baseline's changes or the forests."""
    used_ha: dict[str, float] = defaultdict(float)
    for one, cohorts in zip(effects, done.asked, strict=True):
        for key, share in one.land_shares.items():
            used_ha[key] = max(used_ha[key], share * cohorts.sum())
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
    capped = zip(effects, done.asked, done.cohorts, strict=True)
    if any(
        one.is_capped and not one.held and asked.sum() > kept.sum() + 1e-6
        for one, asked, kept in capped
    ):
        yield alert(
            "progress_exceeds_source",
            "Plus d’hectares sont déclarés traités que le diagnostic adopté n’en comptait : le surplus n’est pas "
            "compté en tonnes.",
        )
    yield from _beyond_forests(done)


def _beyond_land(
    given: Sequence[levers.Lever], effects: Sequence[Effect], site: Site
) -> Iterator[Alert]:
    needed_ha: dict[str, float] = defaultdict(float)
    for kind, own in positions_by_kind(given).items():
        by_class = kind.land_needed_ha([given[n] for n in own], [effects[n] for n in own], site)
        for key, area_ha in by_class.items():
            needed_ha[key] += area_ha
    for key, area_ha in needed_ha.items():
        if area_ha > (available_ha := site.area_ha[land.INDEX[key]]) + 1e-6:
            yield alert(
                "levers_exceed_land",
                f"Avec l’existant, les leviers demandent {short(area_ha)} ha de {land.LABELS[key].lower()}, pour "
                f"{short(available_ha)} ha.",
                "Réduisez-les : seules des pratiques différentes peuvent partager une parcelle.",
            )


def _beyond_trend(effects: Sequence[Effect], rollout: Rollout) -> Iterator[Alert]:
    """Warns of levers that together avoid more than the baseline converts.

    Land can only be spared in the year when the baseline loses it, and only once.
    """
    is_told = sum(one.amount for one in effects if one.cuts_trend) > 1 + 1e-12  # by their own kind
    most_ha, trend_ha = rollout.asked_ha.max(axis=-1), rollout.site.trend_ha
    beyond = most_ha > trend_ha + 1e-6
    for origin, target in np.argwhere(beyond & ~(land_take.PAIRS & is_told)):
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
        f"{percent(min(left / stock, 0.49))} pour les {land.LABELS[key].lower()}"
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
