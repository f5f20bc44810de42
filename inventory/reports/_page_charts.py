"""Draws each kind of chart on a page. Bars need no script, and their labels wrap on a phone."""

import json
from collections.abc import Iterator

from inventory.engine.french import rounded

from . import colours, plots
from ._chart_kinds import HEADING, Kind
from ._macros import macros
from .table import Chart


def drawn(chart: Chart, explain_url: str = "") -> str:
    """`explain_url` makes each value a link to its explanation."""
    if not chart.drawn_rows:
        return str(macros("charts").nothing())
    return str(_DRAWINGS[chart.kind](chart, explain_url))


def _stacked(chart: Chart, explain_url: str) -> object:
    values = list(map(chart.values, chart.drawn_rows))
    low = -min(sum(v for v in own if v < 0) for own in values)
    scale = 100 / (low + max(sum(v for v in own if v > 0) for own in values))
    series, bars = _series(chart) if chart.has_legend else [], []
    for row, own in zip(chart.drawn_rows, values, strict=True):
        figure = row.cells[chart.columns[0]].figure
        link = explain_url + figure.id if figure and explain_url and not series else ""
        segments = _segments(own, series or [("", colours.of_row(row))], low * scale, scale)
        bars.append((row.label, chart.label(row), link, segments))
    legend = [each for n, each in enumerate(series) if any(own[n] for own in values)]
    return macros("charts").stacked(bars, legend, f"{low * scale:.1f}")


def _grouped(chart: Chart, explain_url: str) -> object:
    """A group of bars for each row, on one scale. A value that is unknown has no bar."""
    values = [value for row in chart.drawn_rows for value in chart.values(row)]
    low = -min(0, *values)
    scale = 100 / (low + max(0, *values) or 1)
    groups, series = [], _series(chart)
    for row in chart.drawn_rows:
        bars = [
            (label, chart.text(value), "", _segments([value], [("", colour)], low * scale, scale))
            for position, (label, colour) in zip(chart.columns, series, strict=True)
            if isinstance(value := row.cells[position].value, float)
        ]
        groups.append((row.label, bars))
    return macros("charts").grouped(groups, f"{low * scale:.1f}")


def _apart(chart: Chart, explain_url: str) -> object:
    values = [value for row in chart.rows for value in chart.values(row)]
    low = -min(values)
    scale = 100 / (low + max(values) or 1)
    groups: list[tuple[str, list[object]]] = []
    for row in chart.rows:
        if row.key == HEADING:
            groups.append((row.label, []))
            continue
        figure, fill = row.cells[0].figure, [("", colours.of_row(row))] * len(chart.columns)
        link = explain_url + figure.id if figure and explain_url else ""
        segments = _segments(chart.values(row), fill, low * scale, scale)
        groups[-1][1].append((row.label, chart.label(row), link, segments))
    return macros("charts").apart(groups, f"{low * scale:.1f}")


def _plotted(chart: Chart, explain_url: str) -> object:
    figure = plots.figure(chart)
    # Only a "<" could end the script element.
    data = json.dumps(figure, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return macros("charts").plot(chart.title, figure["layout"]["height"], data)


_DRAWINGS = {
    Kind.BARS: _stacked,
    Kind.RANKED: _stacked,
    Kind.RANGE: _stacked,
    Kind.SIDE_BY_SIDE: _grouped,
    Kind.OVER_TIME: _plotted,
    Kind.APART: _apart,
}


def _series(chart: Chart) -> list[tuple[str, str]]:
    """The label and the colour of each column that is drawn."""
    return [(chart.table.columns[c].label, colour) for c, colour in colours.of_columns(chart)]


def _segments(
    values: list[float], series: list[tuple[str, str]], zero: float, scale: float
) -> Iterator[tuple[bool, str, str]]:
    """For each part of a bar: whether it is a loss, its style and its tip. Losses stack left of `zero`."""
    left, right = zero, zero
    for value, (label, colour) in zip(values, series, strict=True):
        width = abs(value) * scale
        start = right if value > 0 else left - width
        left, right = min(left, start), max(right, start + width)
        if value:
            style = f"left:{start:.1f}%;width:{width:.1f}%;background-color:{colour}"
            yield value < 0, style, label and f"{label} : {rounded(value)}"
