"""The five example territories' chapters, word for word, so that any change of wording shows in a diff.

After a change that is meant, rewrite them: `ALDO_REWRITE=1 pytest tests/reports/test_chapter_texts.py`.
"""

import io
import os
from datetime import date
from pathlib import Path

import docx
import pytest
from django.utils import timezone
from docx.oxml.ns import qn
from docx.table import Table

from tests.helpers import STARTERS

FOLDER = Path(__file__).parent / "chapters"


def _text(paragraph):
    """With the numbers of tables and figures, which are fields."""
    pieces = (node.text or " " for node in paragraph._p.iter(qn("w:t"), qn("w:br")))
    return " ".join("".join(pieces).split())


def lines_of(content):
    for block in docx.Document(io.BytesIO(content)).iter_inner_content():
        if isinstance(block, Table):
            yield from (
                " | ".join(_text(c.paragraphs[0]) for c in row.cells).rstrip() for row in block.rows
            )
        elif text := _text(block):
            yield f"\n## {text}" if block.style.name.startswith("Heading") else text


@pytest.mark.parametrize("code", STARTERS)
def test_the_chapter_reads_as_it_is_kept(client, starter, code, monkeypatch):
    monkeypatch.setattr(
        timezone, "localdate", lambda: date(2027, 1, 1)
    )  # scenarios start this year
    chapter = client.get(f"/api/v1/territories/{code}/export.docx?edition=starter").content
    text, kept = "\n".join(lines_of(chapter)) + "\n", FOLDER / f"{code}.txt"
    if os.environ.get("ALDO_REWRITE"):
        kept.write_text(text, "utf-8")
    assert text == kept.read_text("utf-8")
