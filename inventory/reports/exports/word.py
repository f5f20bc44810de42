"""Writes text, tables and charts in a Word document, where they stay editable."""

import io
from collections.abc import Mapping
from itertools import count, pairwise
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Emu, Pt, RGBColor

from inventory.engine.french import sentences, typeset
from inventory.reports import maps
from inventory.reports.chapter.blocks import MARK, Exhibit, Map, anchor
from inventory.reports.table import Chart, Table

from . import native_charts, word_charts

_WIDTH = Cm(17)
_GREEN, _GREY = RGBColor(0x14, 0x53, 0x2D), RGBColor(0x51, 0x60, 0x5A)
_LINE_CHARACTERS = 96
_MAP_WIDTH_CM, _MAP_HEIGHT_CM = 11, 8.5


def _element(tag: str, attributes: str = "", inside: str = "") -> Any:
    return parse_xml(f"<w:{tag} {nsdecls('w')} {attributes}>{inside}</w:{tag}>")


def _field(instruction: str, shown: int) -> Any:
    return _element("fldSimple", f'w:instr="{instruction}"', f"<w:r><w:t>{shown}</w:t></w:r>")


def _cell(text: str, width: Emu, placement: str, *, strong: bool, together: bool) -> str:
    """A table's cell, written as XML since python-docx takes ten times as long to fill a table."""
    shade = '<w:shd w:val="clear" w:fill="E8F1E9"/>' if strong else ""
    bold = "<w:rPr><w:b/></w:rPr>" if strong else ""
    keep = "<w:keepNext/>" if together else ""
    lines = "<w:br/>".join(
        f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in text.splitlines()
    )
    return (
        f'<w:tc><w:tcPr><w:tcW w:w="{width.twips}" w:type="dxa"/>{shade}</w:tcPr>'
        f'<w:p><w:pPr><w:pStyle w:val="Cellule"/>{keep}{placement}</w:pPr>'
        f"<w:r>{bold}{lines}</w:r></w:p></w:tc>"
    )


class WordFile:
    def __init__(self, title: str, numbers: Mapping[str, int]) -> None:
        """`numbers` are those of the tables and figures to come, by anchor."""
        self.word: Any = docx.Document()
        self.numbers, self.charts = numbers, 0
        self._drawing_ids = count(1001)  # Word may call a file corrupt if two drawings share one
        properties = self.word.core_properties
        properties.title, properties.author, properties.comments = title[:250], "aldo-web", ""
        section = self.word.sections[0]
        section.page_width, section.page_height = Cm(21), Cm(29.7)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = (
            Cm(2)
        )
        self._settings()
        self._styles()
        footer = section.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        footer._p.append(_field("PAGE", 1))

    def _settings(self) -> None:
        """The library's template is Word 2010's, which opens in compatibility mode, and has an invalid zoom."""
        settings = self.word.settings.element
        settings.find(qn("w:zoom")).attrib.clear()
        settings.find(qn("w:zoom")).set(qn("w:percent"), "100")
        for setting in settings.iter(qn("w:compatSetting")):
            if setting.get(qn("w:name")) == "compatibilityMode":
                setting.set(qn("w:val"), "15")

    def _styles(self) -> None:
        styles = self.word.styles
        for language in styles.element.iter(qn("w:lang")):
            language.set(qn("w:val"), "fr-FR")
        styles["Normal"].font.name, styles["Normal"].font.size = "Arial", Pt(10.5)
        styles["Normal"].paragraph_format.space_after = Pt(7)
        styles["Normal"].paragraph_format.line_spacing = 1.1
        for name, size, before in (
            ("Title", 22, 0),
            ("Heading 1", 15, 16),
            ("Heading 2", 12, 12),
            ("Caption", 10, 8),
        ):
            style, spacing = styles[name], styles[name].paragraph_format
            style.font.color.rgb, style.font.size, style.font.bold = _GREEN, Pt(size), True
            style.element.rPr._remove_rFonts()
            spacing.space_before = Pt(before)
            spacing.space_after = Pt(5)
            spacing.keep_with_next = True
        for border in styles["Title"].element.findall(f".//{qn('w:pBdr')}"):
            border.getparent().remove(border)
        for name, points, space in (
            ("Note", 8, 4),
            ("Cellule", 8.5, 1),
            ("Encadré", 12, 8),
            ("Chapeau", 10.5, 3),
        ):
            style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            style.base_style, style.font.size = styles["Normal"], Pt(points)
            spacing = style.paragraph_format
            spacing.space_before = Pt(space)
            spacing.space_after = Pt(space)
            spacing.line_spacing = 1
        styles["Note"].font.color.rgb, styles["Encadré"].font.bold = _GREY, True
        styles["Note"].paragraph_format.keep_together = True
        styles["Chapeau"].paragraph_format.keep_with_next = True
        bar = _element(
            "pBdr", inside='<w:left w:val="single" w:sz="24" w:space="8" w:color="14532D"/>'
        )
        styles["Encadré"].element.pPr.insert(0, bar)
        styles["Encadré"].paragraph_format.left_indent = Cm(0.4)
        self.style_ids = {style.name: style.style_id for style in styles}

    def _add(self, style: str | None = None) -> Any:
        paragraph = self.word.add_paragraph()
        paragraph._p.style = style and self.style_ids[style]
        return paragraph

    def heading(self, text: str, level: int, new_page: bool) -> None:
        paragraph = self._add(f"Heading {level}" if level else "Title")
        paragraph.add_run(typeset(text))
        paragraph.paragraph_format.page_break_before = new_page or None

    def paragraph(self, text: str, style: str | None = None) -> None:
        """Citations are fields, which Word renumbers when the chapter joins a longer document."""
        if not text:
            return
        paragraph = self._add(style)
        for position, part in enumerate(text.split(MARK)):
            if position % 2 and part in self.numbers:
                paragraph.add_run(part.split()[0] + "\u00a0")
                paragraph._p.append(_field(f"REF {self._bookmark(part)} \\h", self.numbers[part]))
            else:
                paragraph.add_run(typeset(part))

    def point(self, lead: str, text: str) -> None:
        """A paragraph that opens on a few words in bold."""
        self.paragraph(f" {text}")
        paragraph = self.word.paragraphs[-1]
        opening = paragraph.add_run(typeset(f"{lead}."))
        opening.bold = True
        paragraph.runs[0]._r.addprevious(opening._r)

    def _bookmark(self, name: str) -> str:
        return f"_Ref{name.split()[0]}{self.numbers[name]}"

    def _caption(self, exhibit: Exhibit, title: str) -> None:
        name, paragraph = anchor(exhibit), self._add("Caption")
        kind, mark = name.split()[0].capitalize(), f'w:id="{list(self.numbers).index(name)}"'
        paragraph.add_run(f"{kind}\u00a0")
        paragraph._p.append(_element("bookmarkStart", f'{mark} w:name="{self._bookmark(name)}"'))
        paragraph._p.append(_field(f"SEQ {kind} \\* ARABIC", self.numbers[name]))
        paragraph._p.append(_element("bookmarkEnd", mark))
        paragraph.add_run(typeset(f". {title}"))

    def map(self, picture: Map) -> None:
        self._caption(picture, picture.title)
        width_cm = min(_MAP_WIDTH_CM, _MAP_HEIGHT_CM * maps.WIDTH / picture.drawing.height)
        paragraph = self._figure()
        shape = paragraph.add_run().add_picture(io.BytesIO(maps.png(picture.drawing)), Cm(width_cm))
        shape._inline.docPr.set("descr", picture.title)
        shape._inline.docPr.id = next(self._drawing_ids)

    def _figure(self) -> Any:
        paragraph = self._add()
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        paragraph.paragraph_format.keep_with_next, paragraph.paragraph_format.space_after = True, 0
        return paragraph

    def table(self, table: Table) -> None:
        self._caption(table, table.title)
        grid = self.word.add_table(0, len(table.columns) + 1)
        grid.autofit = False
        lines = "".join(
            f'<w:{side} w:val="single" w:sz="4" w:color="D9E0DB"/>'
            for side in ("bottom", "insideH")
        )
        grid._tbl.tblPr.find(qn("w:tblLayout")).addprevious(_element("tblBorders", inside=lines))
        margins = "".join(f'<w:{side} w:w="70" w:type="dxa"/>' for side in ("left", "right"))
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
        placements = _placements(table)
        for position, (texts, strong) in enumerate(rows):
            together = len(rows) < 22 or position < 2
            cells = "".join(
                _cell(text, width, placement, strong=strong, together=together)
                for text, placement, width in zip(texts, placements, widths, strict=True)
            )
            repeated = "" if position else "<w:tblHeader/>"
            grid._tbl.append(
                _element("tr", inside=f"<w:trPr><w:cantSplit/>{repeated}</w:trPr>{cells}")
            )
        for note in table.footnotes or [" "]:
            self.paragraph(note, "Note")

    def chart(self, chart: Chart) -> None:
        self._caption(chart, chart.title)
        data, xml = word_charts.files(chart)
        height_cm = native_charts._height_cm(chart)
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
            f'<wp:extent cx="{_WIDTH}" cy="{Cm(height_cm)}"/>'
            f'<wp:docPr id="{next(self._drawing_ids)}" name="Graphique {self.charts}" '
            f"descr={quoteattr(chart.title)}/>"
            '<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/chart">'
            f'<c:chart r:id="{self.word.part.relate_to(part, RELATIONSHIP_TYPE.CHART)}"/>'
            "</a:graphicData></a:graphic></wp:inline></w:drawing>"
        )
        self._figure().add_run()._r.append(parse_xml(drawing))
        caveats = chart.table.note if chart.caveat else ""  # no table of its own gives them
        self.paragraph(sentences(f"{chart.table.title}, en {chart.unit}.", caveats), "Note")

    def content(self) -> bytes:
        last = self.word.paragraphs[-1]
        if not last.text.strip():
            # Word needs a paragraph after a closing table. At full height, it may open a blank page.
            spacing = last.paragraph_format
            spacing.space_before, spacing.space_after, spacing.line_spacing = 0, 0, Pt(1)
        out = io.BytesIO()
        self.word.save(out)
        return out.getvalue()


def _placements(table: Table) -> list[str]:
    """Figures are set right. A text that follows one is indented, or the two would run together."""
    is_figure = [False, *(column.decimals is not None for column in table.columns)]
    return [
        '<w:jc w:val="right"/>' if own else '<w:ind w:left="200"/>' if previous else ""
        for previous, own in pairwise([False, *is_figure])
    ]


def _weights(table: Table) -> list[int]:
    """Each column's width in characters: its longest word, and some more for long texts."""
    headings = [table.corner, *(column.heading for column in table.columns)]
    columns = zip(*([row.label, *table.texts(row)] for row in table.rows), strict=True)
    has_one_text = (
        len(headings) <= 3 and sum(column.decimals is None for column in table.columns) == 1
    )
    most = 26 if len(headings) > 5 else 66 if has_one_text else 42
    # A wide column of remarks beside two of figures would leave long labels a word a line.
    is_crowded = len(headings) > 3 and any(len(row.label) > 26 for row in table.rows)
    caps = [most, *[26 if is_crowded else most] * len(table.columns)]
    label, *others = (
        2 + max(8, *map(len, heading.split()), *(min(len(text), cap) for text in texts))
        for heading, texts, cap in zip(headings, columns, caps, strict=True)
    )
    others = [
        weight + (3 if "w:ind" in placement else 0)
        for weight, placement in zip(others, _placements(table)[1:], strict=True)
    ]
    # Labels can wrap; figures and their headings cannot.
    return [min(label, max(_LINE_CHARACTERS - sum(others), 20)), *others]
