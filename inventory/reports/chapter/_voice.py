"""A chapter or a slide is the authority's own text: what a page credits to the tool, it credits to the diagnostic.

These phrases are also in saved results, so they are changed as a document is written.
"""

import re
from dataclasses import replace

from inventory.reports.table import Cell, Chart, Table

from .blocks import Block, Heading, Map, Point, Text

_PHRASES = (
    (re.compile("([Ee]stimation|[Hh]ypothèse|Illustrations) d’aldo-web"), r"\1 de ce diagnostic"),
    (re.compile("estimée par aldo-web"), "estimée"),
    (re.compile("aldo-web n’a pas vérifié ce taux"), "Ce taux n’a pas été vérifié"),
)


def own(text: str) -> str:
    for phrase, replacement in _PHRASES if "aldo-web" in text else ():
        text = phrase.sub(replacement, text)
    return text


def of_block(block: Block) -> Block:
    if isinstance(block, Text | Point):
        return block._replace(text=own(block.text))
    if isinstance(block, Table):
        return _of_table(block)
    if isinstance(block, Chart):
        return replace(block, table=_of_table(block.table))
    assert isinstance(block, Heading | Map)
    return block


def _of_table(table: Table) -> Table:
    def of_cell(cell: Cell) -> Cell:
        return cell._replace(value=own(cell.value)) if isinstance(cell.value, str) else cell

    rows = [row._replace(cells=list(map(of_cell, row.cells))) for row in table.rows]
    return replace(table, rows=rows, source=own(table.source), note=own(table.note))
