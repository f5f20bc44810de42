"""A chart of horizontal bars as HTML: it needs no script, and its labels wrap on a phone."""

from html import escape

from inventory.engine.french import rounded

from . import colours
from .table import Chart


def html(chart: Chart, explain_url: str = "") -> str:
    """`explain_url`, already escaped, makes each value a link to its explanation."""
    if chart.side_by_side:
        return _side_by_side(chart)
    values = list(map(chart.values, chart.drawn_rows))
    low = -min(sum(v for v in own if v < 0) for own in values)
    scale = 100 / (low + max(sum(v for v in own if v > 0) for own in values))
    series = _series(chart) if chart.has_legend else []
    items = []
    for row, own in zip(chart.drawn_rows, values, strict=True):
        text, figure = chart.label(row), row.cells[chart.columns[0]].figure
        if figure and explain_url and not series:
            text = f'<a href="{explain_url}{figure.id}">{text}</a>'
        bars = _bars(own, series or [("", colours.of_row(row))], low * scale, scale)
        items.append(
            f"<div><dt>{escape(row.label)}</dt><dd><span>{bars}</span><b>{text}</b></dd></div>"
        )
    keys = "".join(
        f'<li><i style="background:{colour}"></i>{label}</li>'
        for n, (label, colour) in enumerate(series)
        if any(own[n] for own in values)
    )
    legend = f'<ul class="legend">{keys}</ul>' if keys else ""
    return f'{legend}<dl class="bars" style="--zero:{low * scale:.1f}%">{"".join(items)}</dl>'


def _side_by_side(chart: Chart) -> str:
    """A group of bars for each row, on one scale. A value that is unknown has no bar."""
    values = [value for row in chart.drawn_rows for value in chart.values(row)]
    low = -min(0, *values)
    scale = 100 / (low + max(0, *values) or 1)
    groups, series = [], _series(chart)
    for row in chart.drawn_rows:
        items = (
            f"<div><dt>{label}</dt><dd><span>{_bars([value], [('', colour)], low * scale, scale)}</span>"
            f"<b>{chart.text(value)}</b></dd></div>"
            for position, (label, colour) in zip(chart.columns, series, strict=True)
            if isinstance(value := row.cells[position].value, float)
        )
        groups.append(f'<p>{escape(row.label)}</p><dl class="bars">{"".join(items)}</dl>')
    return f'<div class="groups" style="--zero:{low * scale:.1f}%">{"".join(groups)}</div>'


def _series(chart: Chart) -> list[tuple[str, str]]:
    """The label, escaped, and the colour of each column that is drawn."""
    return [
        (escape(chart.table.columns[c].label), colour) for c, colour in colours.of_columns(chart)
    ]


def _bars(values: list[float], series: list[tuple[str, str]], zero: float, scale: float) -> str:
    """Gains stack to the right of `zero`, and losses to its left."""
    left, right, bars = zero, zero, ""
    for value, (label, colour) in zip(values, series, strict=True):
        width = abs(value) * scale
        start = right if value > 0 else left - width
        left, right = min(left, start), max(right, start + width)
        tip = label and f' title="{label} : {rounded(value)}"'
        style = f"left:{start:.1f}%;width:{width:.1f}%;background-color:{colour}"
        kind = ' class="loss"' if value < 0 else ""
        if value:
            bars += f'<i{kind} style="{style}"{tip}></i>'
    return bars
