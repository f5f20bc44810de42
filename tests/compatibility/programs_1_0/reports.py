import io

import docx

from inventory.reports import narrative, own_figures, summary
from inventory.reports.exports.word import Document
from inventory.reports.ledger import Ledger
from inventory.reports.table import Cell, Chart, Column, Figure, Row, Table
from inventory.web import tags

from .common import ANNONAY, RENNES, result


def _results():
    own = {"areas_ha": {"vineyard": 900}, "emissions_tco2e_per_year": 300_000}
    later = {"forest_campaign": "2020-2024", "wood_approach": "consumption"}
    return result(ANNONAY), result(RENNES, method="corrected", **own, **later)


def _table(value):
    return Table(
        "areas", "Surfaces", "Classe", [Column("Aire", "ha")], [Row("Vignes", [Cell(value)])]
    )


def the_chapter_is_written():
    tell = narrative.stocks, narrative.forests, narrative.conversions
    return [
        [*(write(Ledger(one)) for write in tell), narrative.own_figures(one), narrative.method(one)]
        for one in _results()
    ]


def a_result_is_summed_up():
    return [
        [summary.headline(one), summary.drivers(Ledger(one)), summary.latest_campaign(one)]
        for one in _results()
    ]


def own_figures_are_tabled():
    return [
        [[t.key, [[r.label, *t.texts(r)] for r in t.rows]] for t in own_figures.tables(Ledger(one))]
        for one in _results()
    ]


def a_cell_is_built():
    cell = Cell(1.5, Figure("stock"), True, 2, Figure("flow"), 3, "quantity")
    return [cell[:7], cell.minus, cell.side, Column("Aire", decimals=1).text(cell)]


def a_document_is_written():
    document = Document("Essai")
    document.heading("Titre", 1)
    document.heading("Partie")
    document.paragraph("En gras", bold=True)
    document.paragraph("")
    document.bullets(["un", "deux"])
    document.table(_table(12.0))
    document.chart(Chart("areas", "Rien", _table(0.0), [0]))
    written = docx.Document(io.BytesIO(document.content()))
    paragraphs = [[p.style.name, p.text, p.runs[0].bold] for p in written.paragraphs]
    document.chart(Chart("areas", "Aires", _table(12.0), [0]))
    return [paragraphs, [cell.text for cell in written.tables[0].rows[1].cells], document.charts]


def a_chart_is_plotted():
    drawn = tags.plot(described=Chart("areas", "Aires", _table(12.0), [0]))
    return [tags.plot(Chart("areas", "Rien", _table(0.0), [0])), "Vignes" in drawn, "12" in drawn]
