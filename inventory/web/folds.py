"""The details of a diagnostic, which a page computes and sends only when they are asked for."""

from typing import NamedTuple

from inventory.reports.layout import Section
from inventory.reports.report import Report
from inventory.reports.sections import SECTIONS
from inventory.reports.table import Chart, Table

ASKED, EVERYTHING = "section", "tout"


class Shown(NamedTuple):
    key: str
    title: str
    url: str
    is_open: bool
    is_filled: bool
    parts: list[tuple[Table, Chart | None]]


def is_asked(key: str, asked: str) -> bool:
    return asked in (key, EVERYTHING)


def shown(
    report: Report, asked: str, url: str, *, has_standing: bool, stored: bool
) -> dict[str, Shown]:
    """The folds of this result's page, by key. A fold's address is `url` followed by its key.

    A `stored` result needs no computing, so all its folds are filled at once.
    """
    folds = {}
    for section in SECTIONS:
        is_possible = has_standing or not section.compares
        matters = section.theme in ("", *report._story.leading)
        if section.fold_title and is_possible and matters and section.applies(report.result):
            key, is_open = section.key, is_asked(section.key, asked)
            is_filled = stored or is_open
            parts = _parts(report, section) if is_filled else []
            folds[key] = Shown(key, section.fold_title, url + key, is_open, is_filled, parts)
    return folds


def _parts(report: Report, section: Section) -> list[tuple[Table, Chart | None]]:
    return [
        (report.tables[d.key], report.telling_chart(d.key) if d.bars and d.bars.on_page else None)
        for d in section.tables
        if d.on_page(report.result) and d.key in report.tables
    ]


def asks_for_comparison(asked: str) -> bool:
    """Whether one of the folds asked for sets the territory beside the others."""
    return any(section.compares and is_asked(section.key, asked) for section in SECTIONS)


def templates(key: str) -> list[str]:
    """The templates for a fold's content: its own, if there is one, or else the usual one."""
    return [f"diagnostic/sections/{key}.html", "diagnostic/_fold_body.html"]
