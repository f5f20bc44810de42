"""The chapter and the review as Word documents."""

from collections import Counter
from collections.abc import Iterable

from inventory.reports.chapter import _voice, review
from inventory.reports.chapter.annexes import annexes
from inventory.reports.chapter.blocks import Block, Heading, Map, Point, Prose, Text, anchor
from inventory.reports.chapter.body import sections
from inventory.reports.report import Report
from inventory.reports.table import Table
from inventory.reports.vocabulary import FOR_READERS

from .word import WordFile


def build(report: Report) -> bytes:
    report = report.in_words(FOR_READERS)
    return _written(report.title, [*sections(report), *annexes(report)])


def build_review(report: Report) -> bytes:
    """The report must have an adopted plan."""
    assert report.follow_up
    return _written(f"Bilan : {report.title}", review.sections(report, report.follow_up))


def _written(title: str, parts: Iterable[Block | None]) -> bytes:
    blocks = [_voice.of_block(block) for block in parts if block]
    counts, numbers = Counter[str](), {}
    for name in (anchor(block) for block in blocks if not isinstance(block, Prose)):
        counts[name.split()[0]] += 1
        numbers[name] = counts[name.split()[0]]
    document = WordFile(title, numbers)
    for block in blocks:
        if isinstance(block, Heading):
            document.heading(*block)
        elif isinstance(block, Text):
            document.paragraph(*block)
        elif isinstance(block, Point):
            document.point(*block)
        elif isinstance(block, Table):
            document.table(block)
        elif isinstance(block, Map):
            document.map(block)
        else:
            document.chart(block)
    return document.content()
