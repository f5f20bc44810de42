"""The review of an adopted plan: two or three pages, in the chapter's style."""

from collections.abc import Iterator

from inventory.engine.french import counted
from inventory.reports import plan_wording, summary
from inventory.reports._plan_lines import lines_of
from inventory.reports.follow_up.report import FollowUpReport
from inventory.reports.report import Report

from . import method
from .blocks import Block, Heading, Text, bullets, cite, citing, paragraph

_Blocks = Iterator[Block | None]


def sections(report: Report, review: FollowUpReport) -> _Blocks:
    dated = f" à fin {review.last_year}" if review.last_year else ""
    yield Heading(f"Bilan du plan d’action{dated} : {review.adoption['name']}", 0)
    facts = [report.result["territory"]["name"], *summary.identity(report.result)]
    yield Text(" · ".join([*facts, f"objectifs figés le {review.frozen_on}"]), "Note")
    parts = {
        "L’essentiel": _essentials(report, review),
        "Les actions, prévues et réalisées": _actions(review),
        "Leur effet en tonnes": _tonnes(review),
        "Le territoire, à l’adoption et aujourd’hui": _territory(review),
        f"Ce qui reste à faire pour {review.deadline}": _remainder(review),
    }
    filled = {title: blocks for title, part in parts.items() if (blocks := list(part))}
    for position, (title, blocks) in enumerate(filled.items(), start=1):
        yield Heading(f"{position}. {title}")
        yield from blocks


def _essentials(report: Report, review: FollowUpReport) -> _Blocks:
    yield Text(review.headline, "Encadré")
    if report.ledger.edition.is_example:
        yield Text(
            "Ce bilan repose sur des données d’exemple, arrondies : il ne peut pas être publié."
        )
    serious = [w for w in report.result["warnings"] if w["code"] in method.SERIOUS]
    findings = dict.fromkeys(warning["finding"] for warning in (*review.warnings, *serious))
    yield from bullets(
        [
            review.effect,
            review.tally,
            review.largest_gap,
            review.gaps,
            plan_wording.own_rates(review.adoption["levers"]) if review.tonnes else "",
            review.territory_course,
            review.objective,
            *findings,
        ]
    )


def _actions(review: FollowUpReport) -> _Blocks:
    if table := review.actions:
        count = len(lines_of(review.adoption["levers"]))
        yield paragraph(
            f"Le plan comprend {counted(count, 'action')}.",
            "Celles qui réduisent une même perte sont suivies ensemble."
            if count > len(review.lines)
            else "",
            f"Le {cite(table)} compare ce qui a été déclaré à ce qui était prévu, dans l’unité de chaque action.",
            style="Chapeau",
        )
        yield table


def _tonnes(review: FollowUpReport) -> _Blocks:
    if table := review.tonnes:
        yield paragraph(
            citing(
                "Un effet positif est du carbone séquestré en plus, ou une émission évitée.",
                table,
                review.chart,
            ),
            "" if review.effect else "Il n’est pas chiffré pour toutes les actions.",
            style="Chapeau",
        )
        yield table
        yield review.chart


def _territory(review: FollowUpReport) -> _Blocks:
    yield paragraph(
        f"Le {cite(review.territory_table)} rapproche le diagnostic qui a fondé le plan de celui d’aujourd’hui.",
        f"Le {cite(review.causes)} dit ce qui les sépare." if review.causes else "",
        review.territory_remarks,
        style="Chapeau",
    )
    yield review.territory_table
    yield review.causes


def _remainder(review: FollowUpReport) -> _Blocks:
    if table := review.remainder:
        yield paragraph(
            f"Le {cite(table)} donne l’effort qui reste pour tenir le plan.",
            review.prospect,
            style="Chapeau",
        )
        yield table
