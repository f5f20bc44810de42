"""What a diagnostic's page shows before any fold is opened."""

from typing import Any, NamedTuple

from inventory.engine.french import _euros, sentences, typeset, whole
from inventory.engine.plans._scenarios import LAW_PATH
from inventory.engine.result import Member, Result
from inventory.reports import _beyond, _costs, _platform, members, narrative, summary
from inventory.reports.exports import EXPORTS
from inventory.reports.report import Report


class ScenarioCard(NamedTuple):
    name: str
    gain: str  # in 2050
    cost: str
    url: str  # opens it as a plan; empty for someone who cannot


def of(report: Report, context: dict[str, Any]) -> dict[str, Any]:
    result, ledger, story = report.result, report.ledger, report._story
    superseded = "newer" in context and not ledger.edition.is_example
    urls = {export.label: url for export, url in context.get("exports", ())}
    return {
        "newer": context.get("newer"),  # a template is slow to find that a name is missing
        "told_above": context.get("inherited"),
        "heading": report.answer.heading(superseded),
        "identity": " · ".join(filter(None, [context.get("location"), *summary.identity(result)])),
        "basis": typeset(report.basis),
        "reason": story.reason,
        "forest_caution": (caution := story.forest_caution),
        "caution_count": len(result["warnings"]) + bool(caution),
        "word_url": urls.get(EXPORTS["docx"].label, ""),
        "slides_url": urls.get(EXPORTS["pptx"].label, ""),
        "opening_chart": story.chart,
        "scenario_cards": _scenario_cards(result, context.get("plan_url", "")),
        "deposit": report.tables["deposit"].without_column("kilotonnes"),
        "left_out": story.left_out,
        "platform": _platform.form(ledger),
        "has_objectives": "adoption" in result,
        "has_few_members": members.are_few(result),
        "gathered": _gathered(result),
        "stock_text": sentences(narrative.stock(ledger), _beyond.TOPSOIL_ONLY),
        "stock_figures": summary.key_figures_of(result, "stock"),
        "offset": narrative.offset(ledger),
    }


def _scenario_cards(result: Result, plan_url: str) -> list[ScenarioCard]:
    """One for each scenario or, where they only have the law's path, that one."""
    cards = []
    for each in result["scenario_totals"]:
        gains, first_year = each["tco2e_in_2050_by_action"], each["first_year"]
        cost = f"Coût {_costs.UNKNOWN}"
        if each["whole_eur"] is not None:
            cost = (
                f"{_euros(each['six_years_eur'])} {_costs.six_years(first_year)}, "
                f"{_euros(each['whole_eur'])} en tout"
            )
        url = plan_url and f"{plan_url}&goal.first_year={first_year}&scenario={each['key']}"
        card = ScenarioCard(each["name"], whole(sum(gains.values()), signed=True), cost, url)
        if list(gains) == [LAW_PATH]:
            return [card._replace(name="Trajectoire ZAN, faute de cultures à faire évoluer")]
        cards.append(card)
    return cards


def _gathered(result: Result) -> list[Member]:
    """What a grouping was made from, unless the table of its members says so already."""
    named, parts = result["territory"]["members"], result["by_epci"]
    is_told = {member["code"] for member in named} == {part["code"] for part in parts}
    return [] if is_told or len(named) < 2 else named
