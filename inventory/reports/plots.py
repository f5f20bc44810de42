"""Charts over time as Plotly figures. They are plain dicts: `plotly.graph_objects` takes 20 ms for each."""

from html import escape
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
# Shades what is left between the emissions and the line before them, the sink.
_GAP = {"fill": "tonexty", "fillcolor": "rgba(184,100,30,0.12)"}


def plain(text: str) -> str:
    """Plotly reads a subset of HTML in labels."""
    return escape(text, quote=False)


def value_axis(unit: str) -> dict[str, Any]:
    axis = {"title": {"text": unit, "standoff": 10}, "tickformat": ",~f", "gridcolor": "#dfe5e1"}
    return axis | {
        "zerolinecolor": "#55635c",
        "automargin": True,
        "fixedrange": True,
        "rangemode": "tozero",
    }


def _trace(chart: Chart, position: int) -> dict[str, Any]:
    column = chart.table.columns[position]
    values = [row.cells[position].value for row in chart.rows]
    return {
        "name": plain(column.label),
        "x": [int(row.label) for row in chart.rows],
        "y": [round(value, 3) if isinstance(value, float) else None for value in values],
        "hovertemplate": f"%{{y:,.{column.decimals}f}} {column.unit}",
        "hoverlabel": {"namelength": -1},
    }


def figure(chart: Chart) -> dict[str, Any]:
    rows = chart.rows
    traces = [
        _trace(chart, position) | {"type": "bar", "marker": {"color": colour}}
        for position, colour in colours.of_columns(chart)
        if any(row.cells[position].value for row in rows)
    ]
    traces += [
        _trace(chart, position)
        | {"type": "scatter", "mode": "lines", "line": {"color": colour, "dash": dash}}
        | (_GAP if chart.table.columns[position].key == "emissions" else {})
        for position, (colour, dash) in colours.of_lines(chart)
    ]
    years = {"automargin": True, "fixedrange": True, "showgrid": False, "tickformat": "d"}
    years |= {"range": [int(rows[0].label) - 0.6, int(rows[-1].label) + 0.6]}
    layout = LAYOUT | {
        "barmode": "relative",
        "showlegend": True,
        "height": (230 if chart.is_small else 320) + 14 * len(traces),
        "xaxis": years | ({"dtick": 1} if len(rows) < 8 else {}),
        "yaxis": value_axis(chart.unit),
    }
    return {"data": traces, "layout": layout}
