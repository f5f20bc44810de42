"""A diagnostic in a few lines, for a notebook or a Python prompt."""

from inventory.engine.result import Result
from inventory.geography import newest

from . import terminal
from ._macros import macros
from .report import Report
from .table import Table


def _heading(report: Report) -> str:
    """Says, as a page does, if the figure rests on examples or on former data."""
    result = report.result
    standing = report.answer.heading(superseded=newest.of_result(result) is not None)
    return (
        f"{report.title} ({result['territory']['code']}), édition {result['edition']}. {standing}"
    )


def _deposit(report: Report) -> Table:
    return report.tables["deposit"].with_columns("tonnes", "period")


def _said(report: Report) -> list[str]:
    cautions = (f"Attention : {warning['message']}" for warning in report.result["warnings"])
    return [report.headline, *cautions]


def text(result: Result) -> str:
    report = Report(result)
    return "\n".join([_heading(report), terminal.table_text(_deposit(report)), *_said(report)])


def html(result: Result) -> str:
    report = Report(result)
    return str(macros("notebook").diagnostic(_heading(report), _deposit(report), _said(report)))
