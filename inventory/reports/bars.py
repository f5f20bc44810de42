"""A chart of horizontal bars as HTML: it needs no script, and its labels wrap on a phone."""

from html import escape

from inventory.engine.french import rounded

from . import colours
from .table import Chart, Row

_LOSS = ' class="loss"'


def html(chart: Chart, explain_url: str = "") -> str:
    """`explain_url`, already escaped, makes each value a link to its explanation."""
    rows = chart.drawn_rows
    low = max(-sum(v for v in chart.values(row) if v < 0) for row in rows)
    high = max(sum(v for v in chart.values(row) if v > 0) for row in rows)
    scale = 100 / (low + high)
    items = "".join(_item(chart, row, low * scale, scale, explain_url) for row in rows)
    return f'{_legend(chart)}<dl class="bars" style="--zero:{low * scale:.1f}%">{items}</dl>'


def _legend(chart: Chart) -> str:
    keys = "".join(
        f'<li><i style="background:{colour}"></i>{escape(chart.table.columns[c].label)}</li>'
        for c, colour in colours.of_columns(chart)
        if any(row.cells[c].value for row in chart.drawn_rows)
    )
    return f'<ul class="legend">{keys}</ul>' * chart.has_legend


def _item(chart: Chart, row: Row, zero: float, scale: float, explain_url: str) -> str:
    values, left, right, bars = chart.values(row), zero, zero, ""
    for (position, colour), value in zip(colours.of_columns(chart), values, strict=True):
        width = abs(value) * scale
        start = right if value > 0 else left - width
        left, right = min(left, start), max(right, start + width)
        fill = colour if chart.has_legend else colours.of_row(row)
        tip = escape(f"{chart.table.columns[position].label} : {rounded(value)} {chart.unit}")
        style = f"left:{start:.1f}%;width:{width:.1f}%;background-color:{fill}"
        bars += f'<i{_LOSS * (value < 0)} style="{style}" title="{tip}"></i>' * bool(value)
    text, figure = chart.label(row), row.cells[chart.columns[0]].figure
    if figure and explain_url and not chart.has_legend:
        text = f'<a href="{explain_url}{figure.id}">{text}</a>'
    return f"<div><dt>{escape(row.label)}</dt><dd><span>{bars}</span><b>{text}</b></dd></div>"
