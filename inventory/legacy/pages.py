"""Parts of the reports and pages of earlier releases."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from django.http import HttpRequest, HttpResponse

from inventory.engine import land_take
from inventory.engine.result import Result
from inventory.reports import summary
from inventory.reports.answer import Answer
from inventory.reports.layout import never
from inventory.reports.ledger import Ledger
from inventory.reports.plans import OUTDATED_WARNING
from inventory.reports.report import Report
from inventory.reports.sections import SECTIONS
from inventory.reports.table import Table


def only(self: Table, *positions: int) -> Table:
    rows = [row._replace(cells=[row.cells[p] for p in positions]) for row in self.rows]
    return replace(self, columns=[self.columns[p] for p in positions], rows=rows)


class Fold(NamedTuple):
    title: str
    tables: tuple[str, ...] = ()


FOLDS = {
    section.key: Fold(
        section.fold_title, tuple(t.key for t in section.tables if t.on_page is not never)
    )
    for section in SECTIONS
    if section.fold_title
}
Annex = tuple[str, str, Sequence[Table], Sequence[str]]


def _has_practices(report: Report) -> bool:
    return summary.has_practices(report.result)


has_practices = property(_has_practices)


OUTDATED = OUTDATED_WARNING["message"]
ARTEFACT = f"{land_take.ARTEFACT_CAUSE} {land_take.ARTEFACT_ADVICE}"


def shortcut_middleware(
    respond: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Does nothing: summaries are answered by their view, as this once did ahead of it."""
    return respond


def headline(result: Result) -> str:
    return Answer(Ledger(result)).sentence


def latest_campaign(result: Result) -> str:
    return Answer(Ledger(result)).other_campaigns
