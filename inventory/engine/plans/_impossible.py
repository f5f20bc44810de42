"""Warnings on progress that cannot have happened as it was entered."""

from collections.abc import Iterator, Sequence

import numpy as np

from inventory.engine import land
from inventory.engine.french import listing, number, percent, short
from inventory.engine.result import Alert, alert

from . import progress
from .levers import LandTake, Plan
from .progress import ProgressEntry
from .site import Site

_ARTIFICIAL = [land.INDEX[key] for key in land.MEMBERS["artificial"]]
# Our own threshold: the share of the land left that can plausibly be taken in one year.
_MOST_TAKEN_SHARE = 0.05
_M2_PER_HA = 10_000


def entries(
    plan: Plan, site: Site, entered: Sequence[ProgressEntry], current_year: int
) -> Iterator[Alert]:
    if to_come := sorted({entry.year for entry in entered if entry.year > current_year}):
        yield alert(
            "progress_in_future",
            f"L’avancement de {listing(list(map(str, to_come)))} était déjà saisi en {current_year} : il est "
            "compté comme réalisé, alors que ce ne pouvait être qu’une prévision.",
            "Vérifiez l’année, et ne saisissez que ce qui est fait.",
        )
    levers = [(entry, plan.levers[entry.lever]) for entry in entered]
    yield from _land_taken([entry for entry, x in levers if isinstance(x, LandTake)], site)
    built_ha = sum(entry.value for entry, x in levers if progress.unit(x) == "m²") / _M2_PER_HA
    if built_ha > (area_ha := site.area_ha.sum()):
        yield alert(
            "progress_exceeds_land",
            f"Les planchers déclarés couvrent {short(built_ha)} ha en tout, alors que le territoire en a "
            f"{number(area_ha)}.",
            "Saisissez les mètres carrés construits dans l’année.",
        )


def _land_taken(taken: list[ProgressEntry], site: Site) -> Iterator[Alert]:
    if not taken:
        return
    left_ha = float(np.delete(site.area_ha, _ARTIFICIAL).sum())
    advice = "Saisissez les hectares de l’année, et non des mètres carrés ou un cumul."
    largest = max(taken, key=lambda entry: entry.value)
    if (total_ha := sum(entry.value for entry in taken)) > left_ha:
        yield alert(
            "progress_exceeds_land",
            f"L’artificialisation déclarée fait {short(total_ha)} ha en tout, alors que le territoire n’a que "
            f"{number(left_ha)} ha non artificialisés.",
            advice,
        )
    elif largest.value > _MOST_TAKEN_SHARE * left_ha:
        yield alert(
            "progress_implausible",
            f"L’artificialisation déclarée pour {largest.year}, {short(largest.value)} ha, ferait "
            f"{percent(largest.value / left_ha)} des terres non artificialisées en un an.",
            advice,
        )
