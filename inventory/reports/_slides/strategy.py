"""The slides on what the territory can do: the scenarios, the price of a tonne, and the plan."""

from dataclasses import replace

from inventory.engine.french import _euros, whole
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.reports import _costs, _scenarios, plan_wording, potential
from inventory.reports._plan_lines import lines_of
from inventory.reports._story.stake import Bar
from inventory.reports.chapter.body import main_plan
from inventory.reports.report import Report

from .slide import Slide, bar_chart, notes, shortened, within_limit

_SHARES = (
    "Tous visent zéro artificialisation nette, et réalisent un quart, la moitié ou la totalité des autres "
    "actions possibles. Seules les pratiques agricoles ont un coût chiffré."
)
_LAW = "Tous visent zéro artificialisation nette, dont le coût n’est pas chiffré."
_MOST_BARS, _LONGEST_NAME = 7, 42


def slides(report: Report) -> list[Slide]:
    return list(filter(None, [_potential(report), _prices(report), _plan(report)]))


def _potential(report: Report) -> Slide | None:
    result = report.result
    if not _scenarios.of(result):  # it was saved before there were any
        chart = report.telling_chart("potential")
        words = "Ce sont des illustrations, et non des objectifs : elles ne s’additionnent pas."
        return Slide(chart.title, chart, words, potential.ILLUSTRATION) if chart else None
    differ = _scenarios.differ(result)
    bars = []
    for each in result["scenario_totals"][: None if differ else 1]:
        cost = "" if each["whole_eur"] is None else f" ({_euros(each['whole_eur'])} en tout)"
        name = each["name"] + cost if differ else "Trajectoire ZAN"
        bars.append(Bar(name, sum(each["tco2e_in_2050_by_action"].values()), "done"))
    bars.append(Bar("Pour comparer : le solde actuel", report.answer.flow, "baseline"))
    table = report.tables.get("scenarios")
    words = _SHARES if differ else _scenarios.method(result)
    if differ and (little := _scenarios.little_farmland(result)):
        words = f"{_LAW} {little}"
    return Slide(
        _scenarios.span(result).removesuffix("."),
        bar_chart(f"Gain en {LAST_YEAR}", "tCO₂e/an", bars),
        words,
        notes(
            _scenarios.method(result),
            _scenarios.findings(result),
            _scenarios.outweighing(result),
            *(table.footnotes if table else ()),
        ),
    )


def _prices(report: Report) -> Slide:
    if not (chart := report.telling_chart("prices")):
        return Slide(
            "Le coût d’une tonne reste à chiffrer ici, puis à comparer à ces repères",
            bar_chart(
                "Prix d’une tonne",
                _costs.PER_TONNE,
                [Bar(*mark, "baseline") for mark in _costs.MARKS.items()],
            ),
            "L’État juge utile une action dont la tonne coûte moins que sa valeur.",
            _costs.MARK_SOURCES,
        )
    rows = [row._replace(label=_costs.action_of(row)) for row in chart.table.rows]
    return Slide(
        chart.title,
        replace(chart, table=replace(chart.table, rows=rows)),
        "Ce sont des coûts avant toute aide, pour qui les supporte. Le carbone reste stocké si la pratique dure.",
        notes(_costs.WHOSE, _scenarios.other_gases(report.result), _costs.MARK_SOURCES),
    )


def _largest(bars: list[Bar]) -> list[Bar]:
    """Those that a slide has room for, and the sum of the others."""
    ordered = sorted(bars, key=lambda bar: -abs(bar.value))
    if len(ordered) > _MOST_BARS:
        rest = ordered[_MOST_BARS - 1 :]
        ordered[_MOST_BARS - 1 :] = [
            Bar(f"{len(rest)} autres actions", sum(bar.value for bar in rest))
        ]
    return sorted(ordered, key=lambda bar: -bar.value)


def _plan(report: Report) -> Slide | None:
    if (plan := main_plan(report)) and plan.actions:
        status = "adopté" if plan.adopted else "à l’étude"
        gain = plan.by_year[LAST_YEAR]["cumulative_levers_tco2e"]
        effect = f"{'ajouterait' if gain >= 0 else 'retirerait'} {whole(abs(gain))} tCO₂e"
        bars = [
            Bar(plan_wording.name(lever, _LONGEST_NAME), sum(lever["tco2e"]), lever["land"])
            for _, lever, _ in lines_of(plan.plan["levers"])
        ]
        lead, cost = f"« {shortened(plan.name, 40)} ».", plan.programme.in_brief
        return Slide(
            f"Le plan {status} {effect} en tout, de {plan.plan['first_year']} à {LAST_YEAR}",
            bar_chart(f"Effet cumulé en {LAST_YEAR}", "tCO₂e", _largest(bars)),
            within_limit(cost and f"{cost}.", beside=lead),
            notes(*plan.sentences, *plan.actions, *plan.findings, plan.trajectory.table.note),
            lead,
        )
    if plan or not report.plans:
        return None
    bars = [
        Bar(
            shortened(each.name, _LONGEST_NAME),
            each.by_year[LAST_YEAR]["cumulative_levers_tco2e"],
            "done",
        )
        for each in report.plans
    ]
    bars.sort(key=lambda bar: -bar.value)
    return Slide(
        f"Le plus fort des plans à l’étude ajouterait {whole(bars[0].value)} tCO₂e d’ici {LAST_YEAR}",
        bar_chart(f"Effet cumulé en {LAST_YEAR}", "tCO₂e", bars[:_MOST_BARS]),
        "Aucun n’est encore adopté.",
        notes(*(f"« {each.name} ». {each.in_brief}." for each in report.plans)),
    )
