"""A described chart as one of Excel's own, which Word takes too."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from inventory.reports import colours
from inventory.reports._chart_kinds import Kind
from inventory.reports.table import Chart

_FONT = {"name": "Arial", "size": 8}
_LABELS = {"label_position": "low", "num_font": _FONT, "major_tick_mark": "none"}


class _Book(Protocol):
    workbook: Any


class _Drawing(NamedTuple):
    """How one kind of chart is drawn."""

    type: str
    is_stacked: bool  # where it has several series; if not, each bar has its own label
    # Sets its axes, from the chart, the options of its axis of values, and whether its labels are fixed.
    set_axes: Callable[[Any, Chart, dict[str, Any], bool], None]
    pixels: Callable[[Chart], int]  # its height on a sheet
    centimetres: Callable[[Chart], float]  # its height in a document


def _apart(native: Any, chart: Chart, values: dict[str, Any], fixed_labels: bool) -> None:
    _horizontal(native, chart, values, True)
    native.set_x_axis(_bare_axis([v for row in chart.rows for v in chart.values(row)], 0.25))


def _horizontal(native: Any, chart: Chart, values: dict[str, Any], fixed_labels: bool) -> None:
    bare = _bare_axis(list(map(chart.total, chart.rows)), 0.25)
    native.set_x_axis(bare if fixed_labels else values | {"label_position": "high"})
    native.set_y_axis(_LABELS | {"reverse": True, "interval_unit": 1})
    if fixed_labels:
        native.set_plotarea({"layout": {"x": 0.5, "y": 0.02, "width": 0.49, "height": 0.96}})


def _in_groups(native: Any, chart: Chart, values: dict[str, Any], fixed_labels: bool) -> None:
    bare = _bare_axis([value for row in chart.rows for value in chart.values(row)], 0.1)
    native.set_x_axis(_LABELS)
    native.set_y_axis(bare if fixed_labels else values)


def _by_year(native: Any, chart: Chart, values: dict[str, Any], fixed_labels: bool) -> None:
    crowded = {"interval_unit": 2, "num_font": _FONT | {"rotation": -45}}
    native.set_x_axis(_LABELS | crowded if len(chart.rows) > 12 else _LABELS)
    native.set_y_axis(values)


_BARS = _Drawing(
    "bar",
    True,
    _horizontal,
    lambda chart: 120 + 22 * len(chart.rows) + (30 if len(chart.columns) > 1 else 0),
    lambda chart: 0.4 + 0.7 * len(chart.drawn_rows),
)
_DRAWINGS = {
    Kind.BARS: _BARS,
    Kind.RANKED: _BARS,
    Kind.RANGE: _BARS,
    Kind.APART: _Drawing(
        "bar", False, _apart, _BARS.pixels, lambda chart: 0.4 + 0.6 * len(chart.rows)
    ),
    Kind.SIDE_BY_SIDE: _Drawing("column", False, _in_groups, lambda _: 380, lambda _: 6.5),
    Kind.OVER_TIME: _Drawing(
        "column", True, _by_year, lambda _: 380, lambda chart: 5.5 if chart.is_small else 8
    ),
}


def number_format(decimals: int, signed: bool = False) -> str:
    digits = "#,##0" + ("." + "0" * decimals if decimals else "")
    return f"+{digits};-{digits};0" if signed else digits


def chart_height(chart: Chart) -> int:
    """The height that a chart takes on a sheet, in pixels."""
    return _DRAWINGS[chart.kind].pixels(chart)


def _height_cm(chart: Chart) -> float:
    return _DRAWINGS[chart.kind].centimetres(chart)


def native_chart(
    book: _Book, chart: Chart, sheet: str, top: int, *, fixed_labels: bool = False
) -> Any:
    """Reads the chart's table, whose header is on row `top` of `sheet`.

    `fixed_labels` are rounded like the text around them, and do not follow the cells.
    """
    add, first, last = book.workbook.add_chart, top + 1, top + len(chart.rows)

    def series(position: int) -> dict[str, Any]:
        return {
            "name": [sheet, top, position + 1],
            "categories": [sheet, first, 0, last, 0],
            "values": [sheet, first, position + 1, last, position + 1],
        }

    drawing = _DRAWINGS[chart.kind]
    bars = {"type": drawing.type}
    bars |= {"subtype": "stacked"} if chart.has_legend and drawing.is_stacked else {}
    shown = {"value": True, "font": _FONT, "num_format": number_format(chart.axis_decimals)}
    shown |= {"custom": [{"value": chart.label(row)} for row in chart.rows]} if fixed_labels else {}
    native = add(bars if chart.columns else {"type": "line"})
    by_row = [{"fill": {"color": colours.of_row(row)}} for row in chart.rows]
    for position, colour in colours.of_columns(chart):
        points = {} if chart.has_legend else {"points": by_row, "data_labels": shown}
        if chart.kind is Kind.APART:
            points = _full_or_hollow(chart, position, shown)
        elif not drawing.is_stacked:
            points = {"data_labels": _labels_of_column(chart, position, shown)}
        native.add_series(series(position) | points | {"fill": {"color": colour}, "gap": 40})
    if chart.lines:
        lines = add({"type": "line"}) if chart.columns else native
        for position, (colour, dash) in colours.of_lines(chart):
            line = {
                "color": colour,
                "width": 2,
                "dash_type": "round_dot" if dash == "dot" else dash,
            }
            lines.add_series(series(position) | {"line": line})
        if chart.columns:
            native.combine(lines)
    values: dict[str, Any] = {
        "name": chart.unit,
        "name_font": _FONT | {"bold": False},
        "num_font": _FONT,
    }
    values |= {"num_format": number_format(chart.axis_decimals), "line": {"none": True}}
    values |= {"major_gridlines": {"visible": True, "line": {"color": "#DFE5E1"}}}
    if not any(
        isinstance(v := row.cells[c].value, float) and v < 0
        for row in chart.rows
        for c in chart.series
    ):
        values["min"] = 0
    if fixed_labels and not chart.axis_decimals:  # French, whatever the reader's locale
        values["num_format"] = "# ### ##0"
    drawing.set_axes(native, chart, values, fixed_labels)
    title = {"name": chart.title, "name_font": _FONT | {"size": 11}}
    native.set_title(title if chart.title else {"none": True})
    native.set_legend({"position": "bottom", "font": _FONT} if chart.has_legend else {"none": True})
    native.set_chartarea({"border": {"none": True}})
    return native


def _full_or_hollow(chart: Chart, position: int, shown: dict[str, Any]) -> dict[str, Any]:
    """One column's bars, in a chart whose columns share each row. The last column's have no label."""
    is_full, is_labelled = position == chart.columns[0], position != chart.columns[-1]
    points, labels = [], []
    for row in chart.rows:
        colour, has_bar = colours.of_row(row), isinstance(row.cells[position].value, float)
        hollow = {
            "fill": {"color": colours._shade(colour, 2)},
            "border": {"color": colour, "dash_type": "dash"},
        }
        points.append({"fill": {"color": colour}} if is_full else hollow)
        labels.append({"value": chart.label(row)} if has_bar else {"delete": True})
    labelled = {"data_labels": shown | {"custom": labels}} if is_labelled else {}
    return {"points": points, "overlap": 100} | labelled


def _labels_of_column(chart: Chart, position: int, shown: dict[str, Any]) -> dict[str, Any]:
    """The labels of one column's bars, where each bar has its own."""
    if "custom" not in shown:
        return shown
    values = (row.cells[position].value for row in chart.rows)
    custom = [
        {"value": chart.text(v)} if isinstance(v, float) else {"delete": True} for v in values
    ]
    return shown | {"custom": custom}


def _bare_axis(drawn: list[float], margin: float) -> dict[str, Any]:
    """Bars that carry their values need no scale, only room for them at both ends."""
    totals = [0, *drawn]
    room = margin * (max(totals) - min(totals))
    ends = {"min": min(totals) - room if min(totals) < 0 else 0, "max": max(totals) + room}
    hidden = {"label_position": "none", "line": {"none": True}, "major_tick_mark": "none"}
    return ends | hidden | {"major_gridlines": {"visible": False}}
