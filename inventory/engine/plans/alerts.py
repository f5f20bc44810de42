"""Warnings about a plan as a whole."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from inventory.engine import land
from inventory.engine.alerts import Alert
from inventory.engine.french import short

from . import levers
from .coefficients import LAST_YEAR, PRACTICES
from .effects import Effect, ramp
from .site import Site


def alerts(given: Sequence[levers.Lever], effects: Sequence[Effect], site: Site) -> Iterator[Alert]:
    needed_ha: dict[str, float] = defaultdict(float)
    for effect in (effect for effect in effects if effect.land):
        needed_ha[effect.land] += effect.amount
    # Land that already has a practice cannot adopt it again.
    for practice in {lever.practice for lever in given if isinstance(lever, levers.Practice)}:
        needed_ha[PRACTICES[practice].land] += site.given.settings.practices_ha.get(practice, 0)
    for key, area_ha in needed_ha.items():
        if area_ha > (available_ha := site.area_ha[land.INDEX[key]]) + 1e-6:
            message = (
                f"Avec l’existant, les leviers demandent {short(area_ha)} ha de {land.LABELS[key].lower()}, pour "
                f"{short(available_ha)} ha. Réduisez-les : sur une même parcelle, "
                "leurs effets ne s’additionnent pas toujours."
            )
            yield Alert(code="levers_exceed_land", message=message)
    cuts = sum(lever.percent for lever in given if isinstance(lever, levers.LandTake))
    felled = sum(lever.percent for lever in given if isinstance(lever, levers.Harvest))
    if cuts > 100 or felled < -100:
        message = "Ensemble, ces leviers réduisent l’artificialisation ou la récolte de plus de 100 % : gardez-en un."
        yield Alert(code="levers_exceed_trend", message=message)
    yield from _beyond_trend(given, site)


def _beyond_trend(given: Sequence[levers.Lever], site: Site) -> Iterator[Alert]:
    """Land can only be spared if the baseline loses it, and only once."""
    changes = site.given.changes_ha_per_year.sum(axis=0)
    avoided = [lever for lever in given if isinstance(lever, levers.Conversion) and lever.avoided]
    for origin, target in dict.fromkeys((lever.origin, lever.to) for lever in avoided):
        same = [lever for lever in avoided if (lever.origin, lever.to) == (origin, target)]
        years = np.arange(min(lever.start for lever in same), LAST_YEAR + 1.0)
        left = np.ones_like(years)
        if target in land.MEMBERS["artificial"] and origin not in land.MEMBERS["artificial"]:
            left -= sum(
                cut.percent / 100 * ramp(cut, years)
                for cut in given
                if isinstance(cut, levers.LandTake)
            )
        spared_ha, trend_ha = (
            sum(lever.area_ha for lever in same),
            changes[same[0].position] * max(left.sum(), 0),
        )
        if spared_ha > trend_ha + 1e-6:
            message = (
                f"{land.pair_label(origin, target)} : le plan évite {short(spared_ha)} ha, mais il n’en reste que "
                f"{short(trend_ha)} à perdre d’ici {LAST_YEAR}. Réduisez ce levier, ou saisissez le vrai rythme."
            )
            yield Alert(code="avoided_exceeds_trend", message=message)
