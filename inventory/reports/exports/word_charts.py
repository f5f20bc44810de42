"""A chart for Word: XlsxWriter draws it, and Word takes the same XML, with its data embedded."""

import io
import re
import zipfile
from dataclasses import replace

from inventory.reports.table import Chart

from .native_charts import native_chart
from .sheets import Sheet, new_book, widths_for

# Where an element is absent, Excel assumes 0 and Word 1: it would hide the axes and paint emissions
# white. Each goes where the schema's order wants it.
_EXPLICIT = (
    (r"</c:scaling>(?!<c:delete)", r'\g<0><c:delete val="0"/>'),
    (r"<c:layout/>(?=</c:title>|<c:txPr>|</c:legend>)", r'\g<0><c:overlay val="0"/>'),
    (r"<c:grouping [^>]*/>", r'\g<0><c:varyColors val="0"/>'),
    (r"(<c:dPt><c:idx [^>]*/>)", r'\1<c:invertIfNegative val="0"/>'),
    (
        r"(?<!\"/>)(?=<c:tickLblPos)|(?<=sourceLinked=\"[01]\"/>)(?=<c:tickLblPos)",
        '<c:majorTickMark val="none"/>',
    ),
    (r"<c:minorTickMark [^>]*/>", ""),
    (r"<c:majorTickMark [^>]*/>", r'\g<0><c:minorTickMark val="none"/>'),
    (r"(<c:dLbl>.*?<c:rich><a:bodyPr)", r'\1 wrap="none"'),
    (r"(?=<c:chart>)", '<c:roundedCorners val="0"/>'),
)
_BY_KIND = {
    "barChart": (r"(<c:ser>.*?</c:spPr>)(.*?</c:ser>)", r'\1<c:invertIfNegative val="0"/>\2'),
    "lineChart": ("</c:ser>", r'<c:smooth val="0"/>\g<0>'),
}


def files(chart: Chart) -> tuple[bytes, str]:
    """The two parts that Word stores for a chart: a workbook of its data, and its XML."""
    chart = replace(chart.as_drawn(), title="")
    out = io.BytesIO()
    with new_book(out) as book:
        sheet = Sheet(book, "Graphique", widths_for([chart.table]))
        top = sheet.cells(chart.table)
        native = native_chart(book, chart, sheet.name, top, fixed_labels=True)
        sheet.sheet.insert_chart(sheet.row + 1, 0, native)
    with zipfile.ZipFile(out) as archive:
        return out.getvalue(), _explicit(archive.read("xl/charts/chart1.xml").decode())


def _explicit(xml: str) -> str:
    for pattern, replacement in _EXPLICIT:
        xml = re.sub(pattern, replacement, xml)
    for kind, (pattern, replacement) in _BY_KIND.items():
        if found := re.search(f"<c:{kind}>.*</c:{kind}>", xml, re.DOTALL):
            xml = xml.replace(found[0], re.sub(pattern, replacement, found[0], flags=re.DOTALL))
    # The flags of a data label have the same trap.
    shown = "".join(
        f'<c:show{name} val="{int(name == "Val")}"/>'
        for name in ("LegendKey", "Val", "CatName", "SerName", "Percent", "BubbleSize")
    )
    return xml.replace('<c:showVal val="1"/>', shown)
