"""Charts as Plotly figures. They are plain dicts: `plotly.graph_objects` takes 20 ms for each."""

from html import escape
from itertools import cycle
from typing import Any

from . import colours
from .table import Chart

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
    axis = {"title": {"text": unit}, "tickformat": ",~f", "gridcolor": "#dfe5e1"}
    return axis | {"zerolinecolor": "#55635c", "automargin": True, "fixedrange": True}


def figure(chart: Chart) -> dict[str, Any]:
    rows, stacked = chart.drawn_rows, len(chart.columns) > 1
    traces = []
    for position, colour in zip(chart.columns, cycle(colours.SERIES)):
        column = chart.table.columns[position]
        values = [row.cells[position].value for row in rows]
        by_row = [colours.LAND.get(row.key, colours.NEUTRAL) for row in rows]
        trace = {
            "type": "bar",
            "orientation": "h",
            "name": plain(column.label),
            "x": [round(v, 3) if isinstance(v, float) else None for v in values],
            "marker": {"color": colour if stacked else by_row},
            "hovertemplate": f"%{{x:,.{column.decimals}f}} {column.unit}"
            + ("" if stacked else "<extra></extra>"),
        }
        if any(values):
            traces.append(trace)
    # Rows are numbered, not named, so that two with the same label keep their own bars.
    labels = {"tickvals": list(range(len(rows))), "ticktext": [plain(row.label) for row in rows]}
    layout = LAYOUT | {
        "barmode": "relative",
        "showlegend": stacked,
        "height": 70 + 32 * len(rows) + 30 * stacked,
        "xaxis": value_axis(chart.unit),
        "yaxis": labels
        | {"autorange": "reversed", "automargin": True, "fixedrange": True}
        | {"showgrid": False, "zeroline": False, "ticklabelstandoff": 6},
    }
    return {"data": traces, "layout": layout}
