"""A described chart as one of Excel's own, which Word takes too."""

from typing import TYPE_CHECKING, Any

from inventory.reports import colours
from inventory.reports.table import Chart

if TYPE_CHECKING:
    from .sheets import Book


def number_format(decimals: int, signed: bool = False) -> str:
    digits = "#,##0" + ("." + "0" * decimals if decimals else "")
    return f"+{digits};-{digits};0" if signed else digits


def chart_height(chart: Chart) -> int:
    """The height that a chart takes on a sheet, in pixels."""
    legend = 30 if len(chart.columns) > 1 else 0
    return 380 if chart.over_time or chart.side_by_side else 120 + 22 * len(chart.rows) + legend


def native_chart(
    book: "Book", chart: Chart, sheet: str, top: int, *, fixed_labels: bool = False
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

    font = {"name": "Arial", "size": 8}
    is_upright = chart.over_time or chart.side_by_side
    bars = {"type": "column" if is_upright else "bar"}
    bars |= {"subtype": "stacked"} if chart.has_legend and not chart.side_by_side else {}
    shown = {"value": True, "font": font, "num_format": number_format(chart.axis_decimals)}
    shown |= {"custom": [{"value": chart.label(row)} for row in chart.rows]} if fixed_labels else {}
    native = add(bars if chart.columns else {"type": "line"})
    by_row = [{"fill": {"color": colours.of_row(row)}} for row in chart.rows]
    for position, colour in colours.of_columns(chart):
        points = {} if chart.has_legend else {"points": by_row, "data_labels": shown}
        if chart.side_by_side:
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
        "name_font": font | {"bold": False},
        "num_font": font,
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
    labels = {"label_position": "low", "num_font": font, "major_tick_mark": "none"}
    if chart.over_time:
        crowded = {"interval_unit": 2, "num_font": font | {"rotation": -45}}
        native.set_x_axis(labels | crowded if len(chart.rows) > 12 else labels)
        native.set_y_axis(values)
    elif chart.side_by_side:
        native.set_x_axis(labels)
        native.set_y_axis(_bare_axis(chart) if fixed_labels else values)
    else:
        native.set_x_axis(
            _bare_axis(chart) if fixed_labels else values | {"label_position": "high"}
        )
        native.set_y_axis(labels | {"reverse": True, "interval_unit": 1})
    if fixed_labels and not is_upright:
        native.set_plotarea({"layout": {"x": 0.5, "y": 0.02, "width": 0.49, "height": 0.96}})
    title = {"name": chart.title, "name_font": font | {"size": 11}}
    native.set_title(title if chart.title else {"none": True})
    native.set_legend({"position": "bottom", "font": font} if chart.has_legend else {"none": True})
    native.set_chartarea({"border": {"none": True}})
    return native


def _labels_of_column(chart: Chart, position: int, shown: dict[str, Any]) -> dict[str, Any]:
    """The labels of one column's bars, where each bar has its own."""
    if "custom" not in shown:
        return shown
    values = (row.cells[position].value for row in chart.rows)
    custom = [
        {"value": chart.text(v)} if isinstance(v, float) else {"delete": True} for v in values
    ]
    return shown | {"custom": custom}


def _bare_axis(chart: Chart) -> dict[str, Any]:
    """Bars that carry their values need no scale, only room for them at both ends."""
    totals = [0, *map(chart.total, chart.rows)]
    if chart.side_by_side:
        totals = [0, *(value for row in chart.rows for value in chart.values(row))]
    room = (0.1 if chart.side_by_side else 0.25) * (max(totals) - min(totals))
    ends = {"min": min(totals) - room if min(totals) < 0 else 0, "max": max(totals) + room}
    hidden = {"label_position": "none", "line": {"none": True}, "major_tick_mark": "none"}
    return ends | hidden | {"major_gridlines": {"visible": False}}
