"""A plan's actions as its readers count them: the law's path is two levers, and one action."""

from collections.abc import Sequence
from typing import NamedTuple

from inventory.engine._levers.land_take import LAW_PATH_TITLE, law_path_among
from inventory.engine.result import LeverSeries

from ._stored import current_lever

_HALF = ": 50 %"  # how the particulars of each of the law's cuts end


class PlanLine(NamedTuple):
    number: int
    lever: LeverSeries
    positions: list[int]  # of the levers that it stands for


def lines_of(saved: Sequence[LeverSeries]) -> list[PlanLine]:
    levers = list(map(current_lever, saved))
    path = law_path_among(
        [{**x, "percent": x["particulars"].endswith(_HALF) and 50} for x in levers]
    )
    groups = [path if n in path else [n] for n in range(len(levers)) if n not in path[1:]]
    return [
        PlanLine(number, _as_one(*(levers[n] for n in own)) if own[1:] else levers[own[0]], own)
        for number, own in enumerate(groups, start=1)
    ]


def _as_one(first: LeverSeries, second: LeverSeries) -> LeverSeries:
    start, sheet = min(first["start"], second["start"]), dict(first["sheet"])
    for key, more in second["sheet"].items():
        own = sheet.setdefault(key, more)
        if own != more:
            sheet[key] = f"{own}\n{more}" if isinstance(own, str) else own + float(more)
    return {
        **first,
        "label": LAW_PATH_TITLE,
        "extent": "en divisant l’artificialisation par deux, puis en la ramenant à zéro",
        "particulars": f"Baisse de moitié dès {start}, puis du reste à parts égales, de {max(start, 2031)} à 2050",
        "start": start,
        "end": max(first["end"], second["end"]),
        "tco2e": [one + other for one, other in zip(first["tco2e"], second["tco2e"], strict=True)],
        "sheet": sheet,
    }
