"""The chapter's first section, for whoever reads no further: the verdict, the stakes, the scenarios and the plan."""

from collections.abc import Iterator

from inventory.engine.french import counted
from inventory.reports import _beyond, _scenarios, certainty
from inventory.reports.plans import PlanReport
from inventory.reports.report import Report

from . import method
from .blocks import Block, Text, bullets, cite, citing, paragraph


def section(report: Report, plan: PlanReport | None) -> Iterator[Block | None]:
    """`plan` is the one that the chapter tells of."""
    result, story = report.result, report._story
    verdict, *more = report.answer._sentences
    yield Text(verdict, "Encadré")
    yield paragraph(*more, story.reason if story.is_judged_by_area else "")
    if report.ledger.edition.is_example:
        yield Text(
            "Ce chapitre repose sur des données d’exemple, arrondies : il ne peut pas être déposé."
        )
    yield paragraph(
        report.answer.other_campaigns,
        method.effect_of_own_data(report) if method.own_data_turns_verdict(report) else "",
        _beyond.beside(result),
        citing(certainty.left_out_in_brief(result), story.left_out),
        _beyond.soils_outweigh(result),
        *(w["finding"] for w in result["warnings"] if w["code"] in method.SERIOUS),
    )
    yield Text(
        f"La {cite(story.chart)} montre ce qui pèse ici. Il en ressort ces enjeux :", "Chapeau"
    )
    yield from bullets(f"{stake.title} : {stake.in_brief}." for stake in story.stakes)
    yield Text(_scenarios.in_brief(result))
    yield from _plan_status(report, plan)
    yield story.chart


def _plan_status(report: Report, plan: PlanReport | None) -> Iterator[Block]:
    if plan is None:
        if count := len(report.plans):
            yield Text(f"{count} plans d’action sont à l’étude ; aucun n’est adopté.")
        return
    status = "Le plan adopté est" if plan.adopted else "Un plan d’action est à l’étude :"
    levers = plan.plan["levers"]
    made_of = (
        f"Il comprend {counted(len(plan.actions), 'action')} :"
        if levers
        else "Il n’a pas encore d’action."
    )
    yield paragraph(f"{status} « {plan.name} ».", plan.outcome[0] if levers else "", made_of)
    yield from bullets(plan.actions)
