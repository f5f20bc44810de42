"""Writes slides in a PowerPoint file. Their texts are placeholders, so that another theme applies to them."""

import io
from functools import cache
from typing import Any

from pptx import Presentation
from pptx.enum.lang import MSO_LANGUAGE_ID
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Cm, Emu, Pt

from inventory.engine.french import typeset
from inventory.reports import _slides, maps
from inventory.reports._slides.slide import Slide
from inventory.reports.chapter import _voice
from inventory.reports.report import Report
from inventory.reports.table import Chart
from inventory.reports.vocabulary import FOR_READERS

from . import _slide_charts, _stock_picture

_WIDTH, _HEIGHT = Emu(12_192_000), Emu(6_858_000)  # PowerPoint's 16:9
_LEFT, _INNER = Cm(1.2), Emu(_WIDTH - Cm(2.4))
# Left, top, width and height.
_TITLE = _LEFT, Cm(0.5), _INNER, Cm(2.6)
_SHOWN = _LEFT, Cm(3.1), _INNER, Cm(13.2)
_WORDS = _LEFT, Cm(16.4), _INNER, Cm(2.3)
_WHOLE = _LEFT, Cm(3.3), _INNER, Cm(15.2)  # for a picture that has no words under it
_MAP = Cm(12), Cm(3.1), Cm(20.5), Cm(15.5)
_BESIDE_MAP = _LEFT, Cm(3.1), Cm(10), Cm(15.5)
_TITLE_AND_TEXT = 1  # among the layouts of the library's template


def build(report: Report) -> bytes:
    deck: Any = Presentation(io.BytesIO(_template()))
    properties = deck.core_properties
    properties.title, properties.author, properties.comments = report.title[:250], "aldo-web", ""
    properties.last_modified_by, properties.language = "", "fr-FR"
    for slide in _slides.deck(report.in_words(FOR_READERS)):
        _write(deck.slides.add_slide(deck.slide_layouts[0]), slide)
    # The library makes the notes' master, but leaves it out of the list where PowerPoint looks for it.
    link = deck.part.relate_to(deck.part.notes_master_part, RELATIONSHIP_TYPE.NOTES_MASTER)
    listed = f'<p:notesMasterIdLst {nsdecls("p", "r")}><p:notesMasterId r:id="{link}"/></p:notesMasterIdLst>'
    deck.element.sldMasterIdLst.addnext(parse_xml(listed))
    out = io.BytesIO()
    deck.save(out)
    return out.getvalue()


@cache
def _template() -> bytes:
    """The library's template, made 16:9, with one layout: a title, and a few words at the foot."""
    deck: Any = Presentation()
    layout, stretch = deck.slide_layouts[_TITLE_AND_TEXT], _WIDTH / deck.slide_width
    deck.slide_width, deck.slide_height = _WIDTH, _HEIGHT
    deck.element.sldSz.attrib.pop("type", None)
    for other in [each for each in deck.slide_layouts if each != layout]:
        deck.slide_layouts.remove(other)
    title, words, *footers = deck.slide_master.placeholders
    for footer in footers:
        _place(
            footer,
            (
                round(footer.left * stretch),
                footer.top,
                round(footer.width * stretch),
                footer.height,
            ),
        )
    for holder, box in ((title, _TITLE), (words, _WORDS)):
        _place(holder, box)
        holder.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE
    styles = deck.slide_master.element.find(qn("p:txStyles"))
    for name, points, is_bold in (("p:titleStyle", 24, 1), ("p:bodyStyle", 20, 0)):
        level = (
            f'<a:lvl1pPr {nsdecls("a")} marL="0" indent="0" algn="l"><a:buNone/>'
            f'<a:defRPr sz="{100 * points}" b="{is_bold}"><a:solidFill><a:schemeClr val="tx{1 + is_bold}"/>'
            f'</a:solidFill><a:latin typeface="+{"mj" if is_bold else "mn"}-lt"/></a:defRPr></a:lvl1pPr>'
        )
        style = styles.find(qn(name))
        style.replace(style.find(qn("a:lvl1pPr")), parse_xml(level))
    theme = deck.slide_master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    # The chapter's green for the titles, and its font.
    theme._blob = theme.blob.replace(b'"1F497D"', b'"14532D"').replace(b'"Calibri"', b'"Arial"')
    out = io.BytesIO()
    deck.save(out)
    return out.getvalue()


def _place(shape: Any, box: tuple[int, int, int, int]) -> None:
    shape.left, shape.top, shape.width, shape.height = box


def _say(frame: Any, text: str, lead: str = "") -> None:
    """Writes each line of `text` as a paragraph. The `lead` opens the first, in bold."""
    for position, line in enumerate(text.split("\n")):
        paragraph = frame.add_paragraph() if position else frame.paragraphs[0]
        opening = f"{lead} " if lead and not position else ""
        for part in filter(None, (opening, line)):
            run = paragraph.add_run()
            run.text, run.font.language_id = typeset(_voice.own(part)), MSO_LANGUAGE_ID.FRENCH
            run.font.bold = part is opening or None


def _write(page: Any, slide: Slide) -> None:
    title, words = page.placeholders
    _say(title.text_frame, slide.title)
    _say(words.text_frame, slide.words, slide.lead)
    _say(page.notes_slide.notes_text_frame, slide.notes)
    if isinstance(slide.shown, Chart):
        shape = _slide_charts.add(page.shapes, slide.shown, _SHOWN)
    elif slide.shown:
        shape = _picture(page, maps.png(slide.shown), maps.WIDTH / slide.shown.height, _MAP)
        _place(words, _BESIDE_MAP)
    else:
        words.element.getparent().remove(words.element)
        shape = _stock_and_flows(page)
    next(shape.element.iter(qn("p:cNvPr"))).set("descr", slide.title)


def _picture(page: Any, png: bytes, ratio: float, box: tuple[int, int, int, int]) -> Any:
    """As large as fits in the middle of the box. `ratio` is its width over its height."""
    left, top, width, height = box
    own_width = min(width, round(height * ratio))
    own_height = round(own_width / ratio)
    corner = left + (width - own_width) // 2, top + (height - own_height) // 2
    return page.shapes.add_picture(io.BytesIO(png), *corner, own_width, own_height)


def _stock_and_flows(page: Any) -> Any:
    picture = _picture(page, _stock_picture.png(), _stock_picture.RATIO, _WHOLE)
    for (x, y, width), name, meaning in _stock_picture.LABELS:
        left, top = picture.left + round(x * picture.width), picture.top + round(y * picture.height)
        frame = page.shapes.add_textbox(left, top, round(width * picture.width), Cm(2.2)).text_frame
        frame.word_wrap = True
        _say(frame, f"{name}\n{meaning}")
        for paragraph, points in zip(frame.paragraphs, (24, 20), strict=True):
            paragraph.alignment = PP_ALIGN.CENTER
            font = paragraph.runs[0].font
            font.size, font.bold = Pt(points), paragraph.text == name
    return picture
