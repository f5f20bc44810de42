"""The map of a ranking, as a Plotly figure that needs no base map."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from inventory.comparison.ranking import Ranked
from inventory.engine.french import number
from inventory.engine.indicators import INDICATORS

from .colours import GAINS, LOSSES
from .comparison import gaps_of
from .plots import LAYOUT, plain

_MOST_NAMES, _MARK = 14, "#A3210F"


def _scale(values: list[float]) -> dict[str, Any]:
    """Brown under 0 and green above. It stops at the 97th percentile, or one giant would pale the rest."""
    losses, gains = [-v for v in values if v < 0], [v for v in values if v > 0]
    high = float(np.percentile(gains or [1], 97))
    if not losses:
        return {"zmin": 0, "zmax": high, "colorscale": _stops(GAINS, 0, 1)}
    low = max(float(np.percentile(losses, 97)), high / 10)
    zero = low / (low + high)
    stops = _stops(LOSSES, 0, zero) + _stops(GAINS, zero, 1)
    return {"zmin": -low, "zmax": high, "colorscale": stops}


def _stops(colours: Sequence[str], start: float, end: float) -> list[tuple[float, str]]:
    return list(zip(np.linspace(start, end, len(colours)).tolist(), colours, strict=True))


def _names(rows: Sequence[Ranked], seats: Mapping[str, str], outlines_url: str) -> dict[str, Any]:
    """The most populous places, one for each region or département, by their main commune."""
    regions, departments = (
        {getattr(r.place, key) for r in rows} for key in ("region", "department")
    )
    level = "region" if len(regions) > 1 else "department" if len(departments) > 1 else "code"
    largest: dict[str, Ranked] = {}
    for row in sorted(rows, key=lambda row: -row.place.population):
        largest.setdefault(getattr(row.place, level), row)
    places = [row.place for row in largest.values()][:_MOST_NAMES]
    return {
        "type": "scattergeo",
        "mode": "text",
        "geojson": outlines_url,
        "locations": [place.code for place in places],
        "text": [plain(seats.get(place.code, place.name)) for place in places],
        "textfont": {"size": 12, "weight": 600, "color": "#1D2A24"},  # the style sheet outlines it
        "hoverinfo": "skip",
    }


def _ring(row: Ranked, outlines_url: str) -> dict[str, Any]:
    """Rings and names one EPCI, which may be too small to see on a map of France."""
    return {
        "type": "scattergeo",
        "mode": "markers+text",
        "geojson": outlines_url,
        "locations": [row.place.code],
        "marker": {"symbol": "circle-open", "size": 44, "color": _MARK, "line": {"width": 3}},
        "text": [plain(row.place.name)],
        "textposition": "top center",
        "textfont": {"size": 14, "weight": 700, "color": _MARK},
        "hoverinfo": "skip",
    }


def figure(
    rows: Sequence[Ranked],
    indicator: str,
    outlines_url: str,
    seats: Mapping[str, str] | None = None,
    marked: str = "",
) -> dict[str, Any]:
    """`marked` is the code of the EPCI that was looked for."""
    _, unit, decimals = INDICATORS[indicator]

    def label(row: Ranked) -> str:
        value = row.values[indicator]
        gaps = "".join(f"<br>{gap}" for gap in gaps_of(row))
        return f"<b>{plain(row.place.name)}</b><br>{number(value, decimals)} {'' if value is None else unit}{gaps}"

    def trace(shown: list[Ranked], **look: Any) -> dict[str, Any]:
        return {
            "type": "choropleth",
            "geojson": outlines_url,
            "locations": [row.place.code for row in shown],
            "z": [row.values[indicator] or 0 for row in shown],
            "text": list(map(label, shown)),
            "hoverinfo": "text",
            "marker": {"line": {"color": "#8B9891", "width": 0.25}},
            **look,
        }

    rows = sorted(rows, key=lambda row: row.place.kind == "EPT")  # drawn over their metropolis
    ranked, unknown = [row for row in rows if row.rank], [row for row in rows if not row.rank]
    bar = {"title": {"text": unit, "side": "top"}, "orientation": "h", "y": 1, "yanchor": "bottom"}
    bar |= {"thickness": 12, "len": 0.7, "tickformat": ",~f", "outlinewidth": 0, "nticks": 6}
    traces = [
        trace(ranked, colorbar=bar, **_scale([row.values[indicator] or 0 for row in ranked])),
        trace(unknown, showscale=False, colorscale=_stops(("#C4C4C4",) * 2, 0, 1)),
        _names([row for row in rows if row.place.code != marked], seats or {}, outlines_url),
    ]
    for row in (row for row in rows if row.place.code == marked):
        clear = _stops(("rgba(0,0,0,0)",) * 2, 0, 1)
        outline = {"line": {"color": _MARK, "width": 3}}
        traces += [
            trace([row], showscale=False, colorscale=clear, marker=outline),
            _ring(row, outlines_url),
        ]
    geo = {"visible": False, "fitbounds": "locations", "projection": {"type": "mercator"}}
    layout = LAYOUT | {
        "geo": geo,
        "dragmode": "pan",
        "modebar": {"bgcolor": "#FFFFFF", "color": "#14532D", "activecolor": "#14532D"},
        "margin": {"l": 0, "r": 0, "t": 70, "b": 0},
        "showlegend": False,
    }
    return {"data": [trace for trace in traces if trace["locations"]], "layout": layout}
