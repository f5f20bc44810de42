"""The chapter as a Word document."""

from collections import Counter

from inventory.reports.chapter.annexes import annexes
from inventory.reports.chapter.blocks import Heading, Map, Point, Prose, Text, anchor
from inventory.reports.chapter.body import sections
from inventory.reports.report import Report
from inventory.reports.table import Table
from inventory.reports.vocabulary import FOR_READERS

from .word import WordFile


def build(report: Report) -> bytes:
    report = report.in_words(FOR_READERS)
    blocks = [block for block in (*sections(report), *annexes(report)) if block]
    counts, numbers = Counter[str](), {}
    for name in (anchor(block) for block in blocks if not isinstance(block, Prose)):
        counts[name.split()[0]] += 1
        numbers[name] = counts[name.split()[0]]
    document = WordFile(report.title, numbers)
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
