"""A described chart as one of PowerPoint's own, with its data embedded so that it can be edited."""

import io
from typing import Any

from pptx.chart.data import CategoryChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE, XL_TICK_LABEL_POSITION, XL_TICK_MARK
from pptx.enum.dml import MSO_LINE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt

from inventory.engine.french import _headline, typeset
from inventory.reports import colours
from inventory.reports._chart_kinds import Kind
from inventory.reports.table import Chart

from .native_charts import _bare_axis
from .sheets import new_book

_POINTS = 18
_SHOWN = "".join(
    f'<c:show{name} val="{int(name == "Val")}"/>'
    for name in ("LegendKey", "Val", "CatName", "SerName", "Percent", "BubbleSize")
)
_Box = tuple[int, int, int, int]


class _Data(CategoryChartData):
    @property
    def xlsx_blob(self) -> bytes:
        """The embedded workbook. The library's own would run a name that starts with "=" as a formula."""
        out = io.BytesIO()
        with new_book(out) as book:
            sheet = book.workbook.add_worksheet()
            sheet.set_column(0, 0, 45)
            for row, category in enumerate(self.categories, start=1):
                sheet.write_string(row, 0, category.label)
            for column, series in enumerate(self, start=1):
                sheet.write_column(0, column, [series.name, *series.values])
        return out.getvalue()


def add(shapes: Any, chart: Chart, box: _Box) -> Any:
    """Every chart of a slide is drawn as horizontal bars, which a room can read."""
    frame = _bars(shapes, chart.as_drawn(), box)
    native = frame.chart
    native.font.size = Pt(_POINTS)
    native.chart_title.text_frame.text = typeset(f"{chart.table.title}, en {chart.unit}")
    font = native.chart_title.text_frame.paragraphs[0].runs[0].font
    font.size, font.bold = Pt(_POINTS), False
    native.category_axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    native.category_axis.major_tick_mark = XL_TICK_MARK.NONE
    native.plots[0].vary_by_categories = False
    return frame


def _rgb(colour: str) -> Any:
    return RGBColor(*bytes.fromhex(colour[1:]))


def _three_digits(value: object) -> float | None:
    """A value as the text around it rounds it. Its label then follows the data when that is edited."""
    return _headline(value) if isinstance(value, float) else None


def _bars(shapes: Any, chart: Chart, box: _Box) -> Any:
    rows = chart.rows
    data: Any = _Data()  # type: ignore[no-untyped-call]
    data.categories = [row.label for row in rows]
    columns = [[_three_digits(row.cells[c].value) for row in rows] for c in chart.columns]
    for position, values in zip(chart.columns, columns, strict=True):
        data.add_series(chart.table.columns[position].label, values)
    frame = shapes.add_chart(XL_CHART_TYPE.BAR_CLUSTERED, *box, data)
    native, drawn = frame.chart, [value for values in columns for value in values if value]
    native.has_legend, native.plots[0].overlap, native.plots[0].gap_width = False, 100, 45
    native.category_axis.reverse_order = True
    axis, ends = native.value_axis, _bare_axis(drawn or [1], 0.22)
    axis.visible, axis.has_major_gridlines = False, False
    axis.minimum_scale, axis.maximum_scale = ends["min"], ends["max"]
    _lay_out(native, len(rows), max(len(row.label) for row in rows))
    sign = "+" if min(drawn, default=0) < 0 or chart.kind is Kind.APART else ""
    # In a chart drawn apart, the second series is hollow, and the third mirrors it where its sign is unknown.
    unsigned = {n for values in columns[2:] for n, value in enumerate(values) if value is not None}
    for rank, (series, values) in enumerate(zip(native.plots[0].series, columns, strict=True)):
        series.invert_if_negative = False
        known = {n: value for n, value in enumerate(values) if value is not None}
        for n in known:
            _paint(series.points[n], colours.of_row(rows[n]), is_hollow=rank > 0)
        if rank < 2:
            formats = {n: _format(v, "± " if n in unsigned else sign) for n, v in known.items()}
            series._element.find(qn("c:cat")).addprevious(_labels(formats))
    return frame


def _lay_out(native: Any, count: int, longest: int) -> None:
    """Leaves each name one line, and keeps a few bars from growing as thick as the slide."""
    left, height = min(0.04 + 0.0098 * longest, 0.52), min(0.88, 0.17 * count)
    box = {"x": left, "y": 0.11 + (0.88 - height) / 3, "w": 0.99 - left, "h": height}
    sides = "".join(f'<c:{name} val="{value:.3f}"/>' for name, value in box.items())
    layout = (
        f'<c:layout {nsdecls("c")}><c:manualLayout><c:layoutTarget val="inner"/>'
        f'<c:xMode val="edge"/><c:yMode val="edge"/>{sides}</c:manualLayout></c:layout>'
    )
    native._chartSpace.plotArea.insert(0, parse_xml(layout))


def _paint(point: Any, colour: str, *, is_hollow: bool) -> None:
    look = point.format
    look.fill.solid()
    look.fill.fore_color.rgb = _rgb(colours._shade(colour, 2) if is_hollow else colour)
    if is_hollow:
        look.line.color.rgb, look.line.dash_style = _rgb("#51605A"), MSO_LINE.DASH
    # Without it, PowerPoint paints a negative bar white.
    plain = parse_xml(f'<c:invertIfNegative {nsdecls("c")} val="0"/>')
    look._element.find(qn("c:idx")).addnext(plain)


def _format(value: float, sign: str) -> str:
    """A French number format, whatever the reader's locale: it has a space for each thousand of this value."""
    digits = "\\ ".join([*["###"] * f"{value:,}".count(","), "##0"])
    return f"&quot;{sign}&quot;{digits};&quot;−&quot;{digits};0"


def _labels(formats: dict[int, str]) -> Any:
    """A series' labels, from the number format of each of its points."""
    shown = f'<c:dLblPos val="outEnd"/>{_SHOWN}'
    own = "".join(
        f'<c:dLbl><c:idx val="{n}"/><c:numFmt formatCode="{code}" sourceLinked="0"/>{shown}</c:dLbl>'
        for n, code in formats.items()
    )
    return parse_xml(f"<c:dLbls {nsdecls('c')}>{own}{shown}</c:dLbls>")
