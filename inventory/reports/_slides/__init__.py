"""Slides for a workshop of elected officials: their words and their order, whatever writes the file."""

from inventory.reports._story.standing_stakes import STOCK, WETLANDS
from inventory.reports.report import Report

from . import diagnostic, stakes, strategy
from .slide import Slide

_MOST = 12


def deck(report: Report) -> list[Slide]:
    opening = diagnostic.opening(report)
    closing = [*strategy.slides(report), diagnostic.limits(report)]
    by_key = {stake.key: stake for stake in report._story.stakes}
    told = {key: slide for key, stake in by_key.items() if (slide := stakes.slide(report, stake))}
    # Where there would be too many, the slide on the stock speaks for the stakes that protect it.
    for key in (STOCK, WETLANDS):
        if key in told and len(opening) + len(told) + len(closing) > _MOST:
            del told[key]
            opening[1] = diagnostic.with_stake(opening[1], by_key[key])
    return [*opening, *told.values(), *closing]
