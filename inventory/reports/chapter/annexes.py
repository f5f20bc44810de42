"""The tables behind the chapter, for the reader who checks it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from string import ascii_uppercase
from typing import NamedTuple

from inventory.engine.french import sentences
from inventory.engine.plans.coefficients import LAST_YEAR, MILESTONES
from inventory.reports import _costs
from inventory.reports.layout import AnnexHeading, Section
from inventory.reports.plans import PlanReport
from inventory.reports.report import Report
from inventory.reports.sections import SECTIONS
from inventory.reports.table import Cell, Table

from .blocks import Block, Heading, Text, bullets, citing
from .body import main_plan
from .method import entries_in_body


class _Annex(NamedTuple):
    heading: AnnexHeading
    tables: Sequence[Table]
    remarks: Sequence[str] = ()


def annexes(report: Report) -> Iterator[Block]:
    listed = (
        *_of_sections([s for s in SECTIONS if not s.comes_last], report),
        *_of_plans(report),
        *_of_sections([s for s in SECTIONS if s.comes_last], report),
    )
    filled = (annex for annex in listed if annex.tables)
    yield Heading("Annexes")  # on a new page, they could leave the last of the body nearly empty
    letters = chain(ascii_uppercase, (f"A{letter}" for letter in ascii_uppercase))
    for letter, annex in zip(letters, filled, strict=False):
        yield Heading(f"{letter}. {annex.heading.title}", 2)
        yield Text(citing(annex.heading.lead, *annex.tables), "Chapeau")
        yield from bullets(annex.remarks)
        yield from annex.tables


def _of_sections(sections: list[Section], report: Report) -> Iterator[_Annex]:
    for section in sections:
        if section.annex:
            heading, tables = section.annex, list(_tables(section, report))
            if any(table.key == "bridge" for table in tables):
                heading = heading._replace(lead=sentences(report.answer.why, heading.lead))
            yield _Annex(heading, tables)


def _tables(section: Section, report: Report) -> Iterator[Table]:
    for declared in section.tables:
        table = report.tables.get(declared.key) if declared.in_annex(report.result) else None
        if table and table is not entries_in_body(report):
            table = _without_caution(table, report)
            if declared.shorten_for_annex:
                table = declared.shorten_for_annex(table)
            if any(not row.total for row in table.rows):
                yield replace(table, source="")  # the last annex gives all the sources


def _of_plans(report: Report) -> Iterator[_Annex]:
    """The body tells of the main plan or, where there is none, compares them all."""
    main = main_plan(report)
    if main and len(report.plans) > 1 and report.plans_table:
        heading = AnnexHeading("Plans étudiés", "Plusieurs plans ont été comparés.")
        yield _Annex(heading, [report.plans_table])
    noted = {main.milestones.note} if main else set()  # a note is given once
    noted |= {_costs.WHOSE} if "prices" in report.charts else set()
    for plan in report.plans:
        heading = AnnexHeading(
            f"Le détail de « {plan.name} »", f"« {plan.name} » est chiffré levier par levier."
        )
        tables = [_without_caution(table, report) for table in _plan_tables(plan, plan is main)]
        for position, table in enumerate(tables):
            tables[position] = replace(table, note="") if table.note in noted else table
            noted.add(table.note)
        told = [text for text in (*plan.sentences, *plan.findings) if text != plan.stress]
        yield _Annex(heading, tables, [] if plan is main else told)
        if plan is main or plan.programme.has_filled_sheet:
            lead = f"Chaque action de « {plan.name} » a sa fiche."
            yield _Annex(
                AnnexHeading(f"Fiches actions de « {plan.name} »", lead), plan.programme.sheets
            )


def _without_caution(table: Table, report: Report) -> Table:
    """Removes the edition's caution on land take, which the body has given, from a table and its cells."""
    if not (caution := report.ledger.edition.cautions.land_take):
        return table

    def cleared(cell: Cell) -> Cell:
        is_text = isinstance(cell.value, str)
        return Cell(str(cell.value).removesuffix(caution).strip()) if is_text else cell

    rows = [row._replace(cells=list(map(cleared, row.cells))) for row in table.rows]
    return replace(table, rows=rows, note=table.note.removesuffix(caution))


def _plan_tables(plan: PlanReport, is_main: bool) -> list[Table]:
    """A plan's tables for its annex. Those that go year by year are left to the workbook."""
    tables = [] if is_main else [plan.milestones]  # the body has those of the main plan
    tables += plan.lever_tables
    tables += [plan.programme.costs] if plan.programme.costs else []
    for outcome, curves in plan.simulations:
        rows = curves.table.rows
        years = {int(rows[0].label), *MILESTONES, *range(2000, LAST_YEAR, 5)}
        tables += [outcome, replace(curves.table, rows=[r for r in rows if int(r.label) in years])]
    return tables
