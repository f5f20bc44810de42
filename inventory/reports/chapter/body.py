"""The eight sections that an elected official reads through."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from inventory.engine.french import counted, listing, number, sentences, uncapitalised
from inventory.reports import (
    _building,
    _costs,
    _scenarios,
    maps,
    members,
    narrative,
    potential,
    summary,
)
from inventory.reports._story.themes import FORESTS, LAND_TAKE
from inventory.reports.plans import PlanReport
from inventory.reports.report import Report
from inventory.reports.table import Chart, Table

from . import _essentials, method
from .blocks import Block, Heading, Map, Point, Text, bullets, cite, citing, paragraph, see

Blocks = Iterator[Block | None]
_LAW = (
    "L’article R. 229-51 du code de l’environnement fixe le contenu du diagnostic d’un plan "
    "climat-air-énergie territorial (PCAET). Il demande d’estimer la séquestration nette de dioxyde de "
    "carbone et ses possibilités de développement, au moins pour les sols agricoles et la forêt, compte "
    "tenu des changements d’affectation des terres. Il demande aussi d’estimer la biomasse non alimentaire "
    "qui pourrait être produite et utilisée en plus, avec ses effets de séquestration et de substitution.",
    "La loi n° 2021-1104 du 22 août 2021, dite Climat et résilience, prévoit de diviser par deux la "
    "consommation d’espaces naturels, agricoles et forestiers sur 2021-2031, par rapport aux dix années "
    "précédentes, et vise l’absence d’artificialisation nette en 2050. Ces objectifs sont nationaux : les "
    "schémas régionaux, puis les documents d’urbanisme, les déclinent par territoire.",
    "La troisième stratégie nationale bas-carbone (SNBC 3, décret n° 2026-636 du 16 juillet 2026) vise la "
    "neutralité carbone en 2050 : les puits devront alors absorber tout ce que la France émettra encore. Elle "
    "suppose de réduire d’abord les émissions, et de préserver ce que stockent les sols et les forêts.",
)


def sections(report: Report) -> Blocks:
    yield Heading(f"Séquestration de carbone : {report.title}", 0)
    yield Text(
        " · ".join([report.result["territory"]["name"], *summary.identity(report.result)]), "Note"
    )
    filing = "Le plan d’action et le cadre de dépôt" if report.plans else "Le cadre de dépôt"
    parts = {
        "L’essentiel": _essentials.section(report, main_plan(report)),
        "Ce que demande la loi": map(Text, _LAW),
        "Le territoire et ses stocks": _stocks(report),
        "Les flux annuels": _flows(report),
        "Les enjeux": _stakes(report),
        "Le potentiel": _potential(report),
        filing: chain(_plan(report), _deposit(report)),
        "Méthode et limites": method.section(report),
    }
    for position, (title, blocks) in enumerate(parts.items(), start=1):
        yield Heading(f"{position}. {title}")
        yield from blocks


def main_plan(report: Report) -> PlanReport | None:
    """The adopted plan, or else the only one."""
    alone = report.plans[0] if len(report.plans) == 1 else None
    return next((plan for plan in report.plans if plan.adopted), alone)


def _drawn(report: Report, key: str) -> Chart | None:
    chart = report.charts.get(key)
    return chart if chart and chart.drawn_rows else None


def _stocks(report: Report) -> Blocks:
    ledger, territory, totals = report.ledger, report.result["territory"], report.result["totals"]
    chart = _drawn(report, "families")
    names = [member["name"] for member in territory["members"]]
    subject = "La commune" if territory["kind"] == "commune" else "Le territoire"
    yield paragraph(
        f"{subject} couvre {number(totals['area_ha'])} ha et compte {counted(totals['population'], 'habitant')}.",
        f"Il réunit {listing(names, 12)}." if len(names) > 1 else "",
        territory["note"],
        narrative.land_cover(ledger),
    )
    yield paragraph(
        narrative.stock(ledger),
        citing(narrative.main_holders(ledger), chart),
        narrative.soil_share(ledger),
    )
    yield chart
    yield from _stock_map(report)


def _stock_map(report: Report) -> Blocks:
    if not (drawn := maps._of_result(report.result, maps.THEMES["stock"])):
        return
    title, credit = maps.captions(report.result)["stock"]
    picture = Map("map-stock", title, drawn.drawing)
    is_estimated = any(commune["estimated"] for commune in report.result["communes"])
    yield paragraph(
        citing(drawn.finding, picture),
        "Ces valeurs communales sont des estimations : elles donnent des tendances, pas un classement."
        if is_estimated
        else "",
        style="Chapeau",
    )
    yield picture
    yield Text(credit, "Note")


def _flows(report: Report) -> Blocks:
    story, drawn = report._story, report.charts.get("forest-history")
    yield Text(
        "Un stock ne dit pas ce que le territoire retire de l’atmosphère. C’est son évolution qui le dit : "
        "un gain de carbone est une séquestration, comptée positivement ; une perte est une émission."
    )
    for key in story.flow_keys:
        lead, text = story.flow(key)
        if key == FORESTS:
            chart = drawn if story.tells_forests else None
            shown = f"La {cite(chart)} suit leur bilan d’un inventaire à l’autre." if chart else ""
            yield Point(lead, sentences(text, story.forest_caution, shown))
            yield chart
        elif key == LAND_TAKE:
            yield Point(lead, sentences(text, _building.in_words(report.result)))
        else:
            yield Point(lead, text)
    yield Text(
        narrative.offset(report.ledger)
        or "Le solde est à rapprocher des émissions du territoire, qui relèvent d’un autre volet du diagnostic."
    )
    uncounted = "Certains flux ne sont pas dans le bilan, ou y sont mal comptés."
    yield Text(citing(uncounted, story.left_out), "Chapeau")
    yield story.left_out


def _stakes(report: Report) -> Blocks:
    for stake in report._story.stakes:
        yield Point(stake.title, sentences(f"{stake.finding}.", stake.action, stake.detail))


def _potential(report: Report) -> Blocks:
    if "potential" in report.result["not_saved"]:
        yield Text(
            "Le potentiel hors plan d’action n’a pas été estimé pour cette version de l’étude."
        )
    else:
        yield from _by_scenario(report) if _scenarios.of(report.result) else _by_tenth(report)
        yield Text(potential.wood(report.result))


def _by_scenario(report: Report) -> Blocks:
    result, chart, beside = report.result, report.charts.get("prices"), report.tables.get("beside")
    overview = (table := report.tables.get("scenarios")) and replace(table, source="")
    yield Text(_scenarios.method(result))
    yield paragraph(
        f"Le {cite(overview)} donne leur effet et leur coût." if overview else "",
        _scenarios.findings(result),
    )
    yield overview
    if chart:
        yield paragraph(
            f"La {cite(chart)} range les pratiques par prix.",
            _costs.WHOSE,
            _scenarios.other_gases(result),
        )
        yield chart
    if beside:
        yield paragraph(
            citing("D’autres choix, dont l’ampleur reste à décider, peuvent s’y ajouter.", beside),
            _scenarios.outweighing(result),
        )
        yield beside


def _by_tenth(report: Report) -> Blocks:
    """The potential of a result that was saved before there were scenarios."""
    result, chart = report.result, _drawn(report, "potential")
    if chart:
        gains = result["sequestration_potential"]
        best = [
            f"{uncapitalised(row.label)} ({chart.label(row)}{summary.YEARLY})"
            for row in chart.drawn_rows[:3]
        ]
        subject = "Les actions les plus fortes" if best[1:] else "La seule action qui compte"
        yield paragraph(
            "Pour comparer les actions possibles, on applique chacune d’un coup à un dixième des cultures, "
            "des prairies ou des autres terres qu’elle vise, sans vérifier qu’elles s’y prêtent, et l’on moyenne son "
            "gain sur vingt ans.",
            "Un changement d’occupation à éviter est, lui, réduit de moitié par rapport au bilan."
            if any(map(potential.is_halved, gains))
            else "",
            f"{subject}{see(chart)} : {listing(best)}.",
            "Ce sont des illustrations, et non des objectifs : ces actions se disputent les mêmes terres, "
            "et ne s’additionnent pas.",
            "Leurs réserves figurent en annexe." if any(gain["caution"] for gain in gains) else "",
        )
        yield chart
    else:
        yield Text("Sur les surfaces connues, aucun gain de séquestration ne peut être chiffré.")


def _plan(report: Report) -> Blocks:
    if plan := main_plan(report):
        chart, (_, outcome, *others) = plan.trajectory, plan.sentences
        yield Heading(f"Le plan {'adopté' if plan.adopted else 'à l’étude'} : {plan.name}", 2)
        yield paragraph(citing(outcome, *plan.lever_charts[:1], chart), *others, chart.table.note)
        yield paragraph(report.follow_up.prospect if report.follow_up else "")
        yield from bullets(plan.findings)
        yield from plan.lever_charts[:1]
        yield chart
    elif overview := report.plans_table:
        yield paragraph(
            f"Le {cite(overview)} compare les plans à l’étude, dont les actions sont en annexe.",
            "Chacun s’ajoute à une référence qui prolonge les flux du diagnostic : c’est une convention, "
            "pas une prévision.",
            "L’apport d’une année retombe à 0 quand les actions ont fini de stocker.",
            style="Chapeau",
        )
        yield overview


def _where_parts_are(report: Report, parts: Table) -> str:
    is_here = members.are_few(report.result) or members.are_in_annex(report.result)
    return f"Le {cite(parts) if is_here else 'classeur Excel'} donne la part de chaque membre."


def _where_goals_are(report: Report, plan: PlanReport | None) -> str:
    if plan is None:
        return "Les objectifs de 2030, 2036 et 2050 seront ceux du plan d’action que retiendra la collectivité."
    whose = "adopté" if plan.adopted else "à l’étude, qui restent à arrêter"
    return f"Le {cite(plan.milestones)} donne les objectifs du plan {whose}."


def _deposit(report: Report) -> Blocks:
    table, plan = report.tables["deposit"].without_column("kilotonnes"), main_plan(report)
    goals, parts = plan.milestones if plan else None, report.tables.get("members")
    if plan:
        yield Heading("Le cadre de dépôt", 2)
    yield paragraph(
        f"Le {cite(table)} reprend la séquestration nette dans les postes du cadre de dépôt national, en tonnes "
        "entières. Cette précision est celle du formulaire, pas celle des données. Chaque "
        "ligne comprend les terres qui passent à son occupation.",
        "Un 0 aux sols agricoles n’est pas une mesure."
        if not round(report.result["deposit_tco2e_per_year"]["agricultural"])
        else "",
        _where_parts_are(report, parts) if parts else "",
        _where_goals_are(report, plan),
    )
    yield replace(table, source="")
    yield parts if members.are_few(report.result) else None
    yield goals
