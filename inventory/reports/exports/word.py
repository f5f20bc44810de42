"""Writes described tables and charts in a Word document, where they stay editable."""

import io
import zipfile
from dataclasses import replace
from typing import Any
from xml.sax.saxutils import quoteattr

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Emu, Pt, RGBColor

from inventory.engine.french import typeset
from inventory.reports.table import Chart, Table

from .sheets import Sheet, chart_height, native_chart, new_book, widths_for

_WIDTH = Cm(17)
_GREEN, _GREY = RGBColor(0x14, 0x53, 0x2D), RGBColor(0x51, 0x60, 0x5A)
_EMU_PER_PIXEL = 8500


def _element(tag: str, attributes: str = "", inside: str = "") -> Any:
    return parse_xml(f"<w:{tag} {nsdecls('w')} {attributes}>{inside}</w:{tag}>")


class Document:
    def __init__(self, title: str) -> None:
        self.word: Any = docx.Document()
        self.charts = 0
        properties = self.word.core_properties
        properties.title, properties.author, properties.comments = title[:250], "aldo-web", ""
        section = self.word.sections[0]
        section.page_width, section.page_height = Cm(21), Cm(29.7)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = (
            Cm(2)
        )
        self._styles()
        footer = section.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        footer._p.append(_element("fldSimple", 'w:instr="PAGE"', "<w:r><w:t>1</w:t></w:r>"))

    def _styles(self) -> None:
        styles = self.word.styles
        for language in styles.element.iter(qn("w:lang")):
            language.set(qn("w:val"), "fr-FR")
        styles["Normal"].font.name, styles["Normal"].font.size = "Calibri", Pt(11)
        styles["Normal"].paragraph_format.space_after = Pt(7)
        for name in ("Heading 1", "Heading 2", "Heading 3", "Caption"):
            styles[name].font.color.rgb = _GREEN
        for name, size in (("Heading 1", 20), ("Heading 2", 14), ("Caption", 10)):
            styles[name].font.size = Pt(size)
            styles[name].paragraph_format.space_after = Pt(5)
        styles["Caption"].paragraph_format.keep_with_next = True
        styles["Caption"].paragraph_format.space_before = Pt(8)
        for name, size, before, after in (("Note", 8, 3, 3), ("Cellule", 9, 1, 1)):
            style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            style.base_style, style.font.size, spacing = (
                styles["Normal"],
                Pt(size),
                style.paragraph_format,
            )
            spacing.space_before, spacing.space_after, spacing.line_spacing = (
                Pt(before),
                Pt(after),
                1,
            )
        styles["Note"].font.color.rgb = _GREY

    def heading(self, text: str, level: int = 2) -> None:
        self.word.add_heading(text, level)

    def paragraph(self, text: str, style: str | None = None, *, bold: bool = False) -> None:
        if text:
            self.word.add_paragraph(style=style).add_run(typeset(text)).bold = bold or None

    def bullets(self, texts: list[str]) -> None:
        for text in texts:
            self.paragraph(text, "List Bullet")

    def table(self, table: Table) -> None:
        self.paragraph(table.title, "Caption")
        grid = self.word.add_table(len(table.rows) + 1, len(table.columns) + 1)
        grid.autofit = False
        lines = "".join(
            f'<w:{side} w:val="single" w:sz="4" w:color="D9E0DB"/>'
            for side in ("bottom", "insideH")
        )
        grid._tbl.tblPr.find(qn("w:tblLayout")).addprevious(_element("tblBorders", inside=lines))
        margins = "".join(f'<w:{side} w:w="50" w:type="dxa"/>' for side in ("left", "right"))
        grid._tbl.tblPr.find(qn("w:tblLayout")).addnext(_element("tblCellMar", inside=margins))
        weights = _weights(table)
        widths = [Emu(_WIDTH * weight // sum(weights)) for weight in weights]
        for column, width in zip(grid.columns, widths, strict=True):
            column.width = width
        header = [table.corner, *(f"{c.label}\n{c.unit}".strip() for c in table.columns)]
        rows = [
            (header, True),
            *(([row.label, *table.texts(row)], row.total) for row in table.rows),
        ]
        numeric = [False, *(column.decimals is not None for column in table.columns)]
        for position, (line, (texts, strong)) in enumerate(zip(grid.rows, rows, strict=True)):
            line._tr.get_or_add_trPr().append(_element("cantSplit"))
            if not position:
                line._tr.trPr.append(_element("tblHeader"))
            for cell, text, right, width in zip(line.cells, texts, numeric, widths, strict=True):
                cell.width = width
                self._fill(cell, text, right=right, strong=strong, together=len(rows) < 22)
        for note in table.footnotes or [" "]:
            self.paragraph(note, "Note")

    def _fill(self, cell: Any, text: str, *, right: bool, strong: bool, together: bool) -> None:
        paragraph = cell.paragraphs[0]
        paragraph._p.style = "Cellule"
        paragraph.paragraph_format.keep_with_next = together or None
        paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if right else None
        paragraph.add_run(text).bold = strong or None
        if strong:
            cell._tc.get_or_add_tcPr().append(_element("shd", 'w:val="clear" w:fill="E8F1E9"'))

    def chart(self, chart: Chart) -> None:
        """A native chart with its data embedded: XlsxWriter draws it, and Word takes the same XML."""
        if not chart.drawn_rows:
            return
        chart = replace(chart, table=replace(chart.table, rows=chart.drawn_rows))
        data, xml = _chart_files(chart)
        self.charts += 1
        package = self.word.part.package
        embedded = PackURI(f"/word/embeddings/chart{self.charts}.xlsx")
        part = Part(
            PackURI(f"/word/charts/chart{self.charts}.xml"), CONTENT_TYPE.DML_CHART, b"", package
        )
        link = part.relate_to(
            Part(embedded, CONTENT_TYPE.SML_SHEET, data, package), RELATIONSHIP_TYPE.PACKAGE
        )
        external = f'<c:externalData r:id="{link}"><c:autoUpdate val="0"/></c:externalData><c:printSettings>'
        part._blob = xml.replace("<c:printSettings>", external).encode()
        drawing = (
            f"<w:drawing {nsdecls('w', 'wp', 'a', 'c', 'r')}><wp:inline>"
            f'<wp:extent cx="{_WIDTH}" cy="{chart_height(chart) * _EMU_PER_PIXEL}"/>'
            f'<wp:docPr id="{self.charts}" name="Graphique {self.charts}" descr={quoteattr(chart.title)}/>'
            '<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/chart">'
            f'<c:chart r:id="{self.word.part.relate_to(part, RELATIONSHIP_TYPE.CHART)}"/>'
            "</a:graphicData></a:graphic></wp:inline></w:drawing>"
        )
        self.word.add_paragraph().add_run()._r.append(parse_xml(drawing))

    def content(self) -> bytes:
        out = io.BytesIO()
        self.word.save(out)
        return out.getvalue()


def _weights(table: Table) -> list[int]:
    """In characters: room for each column's longest word, and some more for long texts."""
    headings = [table.corner, *(column.heading for column in table.columns)]
    columns = zip(*([row.label, *table.texts(row)] for row in table.rows), strict=True)
    return [
        2
        + max(
            7,
            *map(len, heading.split()),
            *(min(len(text), 26 if len(headings) > 5 else 42) for text in texts),
        )
        for heading, texts in zip(headings, columns, strict=True)
    ]


def _chart_files(chart: Chart) -> tuple[bytes, str]:
    out = io.BytesIO()
    with new_book(out) as book:
        sheet = Sheet(book, "Graphique", widths_for([chart.table]))
        top = sheet.cells(chart.table)
        sheet.sheet.insert_chart(sheet.row + 1, 0, native_chart(book, chart, sheet.name, top))
    with zipfile.ZipFile(out) as archive:
        return out.getvalue(), archive.read("xl/charts/chart1.xml").decode()
