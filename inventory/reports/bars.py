"""A chart of horizontal bars as HTML."""

from html import unescape

from ._page_charts import drawn
from .table import Chart


def html(chart: Chart, explain_url: str = "") -> str:
    """`explain_url`, already escaped, makes each value a link to its explanation."""
    return drawn(chart, unescape(explain_url))
