"""Charts as Plotly figures. They are plain dicts: `plotly.graph_objects` takes 20 ms for each."""

from html import escape
from typing import Any

from . import colours
from .table import Chart, Row

LAYOUT = {
    "separators": ",\u202f",
    "font": {"family": "system-ui, sans-serif", "size": 13, "color": "#1d2a24"},
    "margin": {"l": 8, "r": 16, "t": 8, "b": 44},
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
    "paper_bgcolor": "rgba(0,0,0,0)",
    "plot_bgcolor": "rgba(0,0,0,0)",
    "dragmode": False,
}


def plain(text: str) -> str:
    """Plotly reads a subset of HTML in labels."""
    return escape(text, quote=False)


def value_axis(unit: str) -> dict[str, Any]:
    axis = {"title": {"text": unit, "standoff": 10}, "tickformat": ",~f", "gridcolor": "#dfe5e1"}
    return axis | {"zerolinecolor": "#55635c", "automargin": True, "fixedrange": True}


def _trace(chart: Chart, position: int, rows: list[Row]) -> dict[str, Any]:
    column = chart.table.columns[position]
    values = [row.cells[position].value for row in rows]
    axis = "y" if chart.over_time else "x"
    hover = f"%{{{axis}:,.{column.decimals}f}} {column.unit}" + "<extra></extra>" * (
        not chart.has_legend
    )
    return {
        "name": plain(column.label),
        axis: [round(value, 3) if isinstance(value, float) else None for value in values],
        "hovertemplate": hover,
        "hoverlabel": {"namelength": -1},
    } | ({"x": [int(row.label) for row in rows]} if chart.over_time else {"orientation": "h"})


def figure(chart: Chart) -> dict[str, Any]:
    rows = chart.drawn_rows
    by_row = [colours.of_row(row) for row in rows]
    traces = [
        _trace(chart, position, rows)
        | {"type": "bar", "marker": {"color": colour if chart.has_legend else by_row}}
        for position, colour in colours.of_columns(chart)
        if any(row.cells[position].value for row in rows)
    ]
    traces += [
        _trace(chart, position, rows)
        | {"type": "scatter", "mode": "lines", "line": {"color": colour, "dash": dash}}
        for position, (colour, dash) in colours.of_lines(chart)
    ]
    common = LAYOUT | {"barmode": "relative", "showlegend": chart.has_legend}
    fixed = {"automargin": True, "fixedrange": True, "showgrid": False, "zeroline": False}
    if chart.over_time:
        span = [int(rows[0].label) - 0.6, int(rows[-1].label) + 0.6]
        years = fixed | {
            "tickformat": "d",
            "range": span,
            **({"dtick": 1} if len(rows) < 8 else {}),
        }
        axes = {"xaxis": years, "yaxis": value_axis(chart.unit), "height": 380 + 10 * len(traces)}
        return {"data": traces, "layout": common | axes}
    # Rows are numbered, not named, so that two with the same label keep their own bars.
    labels = {"tickvals": list(range(len(rows))), "ticktext": [plain(row.label) for row in rows]}
    axes = {
        "height": 70 + 32 * len(rows) + 30 * chart.has_legend,
        "xaxis": value_axis(chart.unit),
        "yaxis": fixed | labels | {"autorange": "reversed", "ticklabelstandoff": 6},
    }
    return {"data": traces, "layout": common | axes}
