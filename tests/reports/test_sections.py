"""A section is added by declaring it, with no other change."""

import io

import openpyxl
import pytest

from inventory.reports.layout import AnnexHeading, Bars, Section, SectionTable
from inventory.reports.report import Report
from inventory.reports.sections import SECTIONS
from inventory.reports.table import Cell, Column, Row, Table
from tests.helpers import ANNONAY, new_study, run, text_of, words


def hives(ledger):
    columns = [Column("Lieu", decimals=None), Column("Ruches", "ruches", key="count")]
    rows = [Row("Haut", [Cell("Col"), Cell(4321.0)]), Row("Bas", [Cell("Pré"), Cell(900.0)])]
    return Table("hives", "Ruches par rucher", "Rucher", columns, rows)


@pytest.fixture
def bees(starter):
    SECTIONS.append(
        Section(
            "abeilles",
            [SectionTable("hives", hives, Bars(["count"], lambda chart: "Le haut l’emporte"))],
            fold_title="Les abeilles",
            sheet="Abeilles",
            annex=AnnexHeading("Pollinisateurs", "On compte les ruches."),
        )
    )
    yield
    SECTIONS.pop()


def test_the_page_and_its_print_view_follow(bees, client):
    folded = text_of(client.get(f"/epci/{ANNONAY}"))
    assert "Les abeilles" in folded and "4 321" not in folded
    for query in ("section=abeilles&fragment", "section=tout"):
        shown = text_of(client.get(f"/epci/{ANNONAY}?{query}"))
        assert "Le haut l’emporte" in shown and "Haut Col 4 321" in shown
    study = new_study(client)
    assert "Haut Col 4 321" in text_of(
        client.post(f"/etudes/{study['id']}/ouvrir", {"key": study["share_key"]}, follow=True)
    )


def test_the_workbook_the_chapter_and_the_csv_follow(bees, client):
    def exported(name):
        return client.get(f"/api/v1/territories/{ANNONAY}/export.{name}").content

    sheet = openpyxl.load_workbook(io.BytesIO(exported("xlsx")))["Abeilles"]
    assert ("Haut", "Col", 4321) in [row[:3] for row in sheet.iter_rows(values_only=True)]
    assert len(sheet._charts) == 1
    annexes = words(exported("docx")).partition(" Annexes ")[2]
    assert "Pollinisateurs On compte les ruches (tableau" in annexes and "Haut Col 4 321" in annexes
    assert b"hives,Haut,0,Ruches,,4321.0" in exported("csv")


def test_each_table_has_the_key_that_it_is_declared_under(starter):
    report = Report(run(starter, hedgerow_loss_km_per_year=9))
    declared = [table.key for section in SECTIONS for table in section.tables]
    assert len(set(declared)) == len(declared)
    assert [table.key for table in report.tables.values()] == [
        k for k in declared if k not in ("communes", "members")
    ]
