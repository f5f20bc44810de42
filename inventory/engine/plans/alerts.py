"""Warnings about a plan as a whole."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from inventory.engine import land
from inventory.engine.alerts import Alert
from inventory.engine.french import short

from . import levers
from .coefficients import LAST_YEAR
from .effects import Effect
from .site import Site


def alerts(given: Sequence[levers.Lever], effects: Sequence[Effect], site: Site) -> Iterator[Alert]:
    needed_ha: dict[str, float] = defaultdict(float)
    for effect in (effect for effect in effects if effect.land):
        needed_ha[effect.land] += effect.amount
    for key, area_ha in needed_ha.items():
        if area_ha > (available_ha := site.area_ha[land.INDEX[key]]) + 1e-6:
            message = (
                f"Les leviers demandent ensemble {short(area_ha)} ha de {land.LABELS[key].lower()}, pour "
                f"{short(available_ha)} ha. Réduisez-les : sur une même parcelle, "
                "leurs effets ne s’additionnent pas toujours."
            )
            yield Alert(code="levers_exceed_land", message=message)
    cuts = sum(lever.percent for lever in given if isinstance(lever, levers.LandTake))
    felled = sum(lever.percent for lever in given if isinstance(lever, levers.Harvest))
    if cuts > 100 or felled < -100:
        message = "Ensemble, ces leviers réduisent l’artificialisation ou la récolte de plus de 100 % : gardez-en un."
        yield Alert(code="levers_exceed_trend", message=message)
    changes = site.given.changes_ha_per_year.sum(axis=0)
    for lever in (
        lever for lever in given if isinstance(lever, levers.Conversion) and lever.avoided
    ):
        if (
            lever.area_ha
            > (trend_ha := changes[lever.position] * (LAST_YEAR - lever.start + 1)) + 1e-6
        ):
            message = (
                f"{land.pair_label(lever.origin, lever.to)} : le plan évite {short(lever.area_ha)} ha, mais la "
                f"référence n’en perd que {short(trend_ha)} d’ici {LAST_YEAR}. Saisissez ce rythme dans l’étude."
            )
            yield Alert(code="avoided_exceeds_trend", message=message)
