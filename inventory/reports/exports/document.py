"""The sequestration chapter of a PCAET, as a Word document."""

from dataclasses import replace

from inventory.engine.french import listing, number
from inventory.engine.plans.coefficients import LAST_YEAR, MILESTONES
from inventory.reports import narrative, summary
from inventory.reports.report import Report
from inventory.reports.table import Section

from .word import Document


def build(report: Report) -> bytes:
    document, result, tables = Document(report.title), report.result, report.tables

    def show(*keys: str) -> None:
        for key in (key for key in keys if key in tables):
            if key in report.charts:
                document.chart(report.charts[key])
            document.table(tables[key])

    document.heading(f"Séquestration de carbone : {report.title}", 1)
    document.paragraph(_identity(report), "Note")
    document.heading("L’essentiel")
    document.paragraph(report.headline, bold=True)
    document.bullets(report.drivers)
    document.paragraph(report.latest_campaign)
    show("key-figures")
    if result["warnings"]:
        document.heading("Avertissements")
        document.bullets([warning["message"] for warning in result["warnings"]])
    document.heading("Tableaux du cadre de dépôt")
    show("deposit", "detailed", "harvest")
    document.heading("Les stocks de carbone")
    document.paragraph(narrative.stocks(report.ledger))
    show("stocks", "pools", "references")
    document.heading("Les flux annuels")
    document.paragraph(narrative.forests(report.ledger))
    show("flows", *["forests"] * summary.has_forest(result))
    document.paragraph(narrative.conversions(report.ledger))
    show(
        *["conversions"] * (len(tables["conversions"].rows) > 1),
        *["practices"] * report.has_practices,
    )
    document.heading("Sensibilité du résultat")
    show("campaigns", "sensitivity")
    document.heading("Potentiels de séquestration et de biomasse")
    show("potential", "biomass")
    _plans(document, report)
    document.heading("Données propres au territoire")
    document.paragraph(narrative.own_figures(result))
    show("differences", "entered")
    document.heading("Méthode, précautions et sources")
    for paragraph in narrative.method(result):
        document.paragraph(paragraph)
    show("choices", "sources", "communes")
    return document.content()


def _plans(document: Document, report: Report) -> None:
    def show(sections: list[Section]) -> None:
        for table, charts in sections:
            for chart in charts:
                document.chart(chart)
            if charts and charts[0].over_time:  # the workbook has every year
                years = {int(table.rows[0].label), *MILESTONES, *range(2000, LAST_YEAR, 5)}
                table = replace(table, rows=[row for row in table.rows if int(row.label) in years])
            document.table(table)

    if report.plans:
        document.heading("Potentiel de développement de la séquestration")
        show(report.plan_overview * (len(report.plans) > 1))
    for plan in report.plans:
        document.heading(plan.name, 3)
        document.paragraph(" ".join(plan.sentences))
        document.bullets([f"Attention. {warning}" for warning in plan.warnings])
        show(plan.sections)


def _identity(report: Report) -> str:
    territory, totals = report.result["territory"], report.result["totals"]
    members = [member["name"] for member in territory["members"]]
    facts = [
        territory["name"]
        + (f" (SIREN {territory['code']})" if territory["kind"] == "epci" else ""),
        f"{number(totals['population'])} habitants",
        f"{number(totals['area_ha'])} ha",
    ]
    grouped = f" Il réunit {listing(members, 20)}." if len(members) > 1 else ""
    return f"{', '.join(facts)}.{grouped} {territory['note']}".strip()
