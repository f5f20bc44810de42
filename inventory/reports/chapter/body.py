"""The eight sections that an elected official reads through."""

from collections.abc import Iterator
from dataclasses import replace

from inventory.engine.french import counted, listing, number, sentences, uncapitalised, whole
from inventory.reports import (
    _beyond,
    _building,
    _costs,
    _scenarios,
    certainty,
    forest_story,
    maps,
    members,
    narrative,
    potential,
    stakes,
    summary,
)
from inventory.reports.plans import PlanReport
from inventory.reports.report import Report
from inventory.reports.table import Chart, Table

from . import method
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
)


def sections(report: Report) -> Blocks:
    yield Heading(f"Séquestration de carbone : {report.title}", 0)
    yield Text(
        " · ".join([report.result["territory"]["name"], *summary.identity(report.result)]), "Note"
    )
    parts = {
        "L’essentiel": _essentials(report),
        "Ce que demande la loi": map(Text, _LAW),
        "Le territoire et ses stocks": _stocks(report),
        "Les flux annuels": _flows(report),
        "Le potentiel": _potential(report),
        "Les enjeux": (Point(stake.title, stake.text) for stake in stakes.of(report.ledger)),
        "Le cadre de dépôt": _deposit(report),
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


def _map(report: Report, name: str) -> Map | None:
    if not (caption := maps.captions(report.result).get(name)):
        return None
    drawing = maps.of_result(report.result, maps.THEMES[name])
    return drawing and Map(f"map-{name}", caption[0], drawing)


def _essentials(report: Report) -> Blocks:
    result, chart = report.result, next(iter(report.flow_charts), None)
    yield Text(report.answer.sentence, "Encadré")
    if report.ledger.edition.is_example:
        yield Text(
            "Ce chapitre repose sur des données d’exemple, arrondies : il ne peut pas être déposé."
        )
    stock_tc = result["totals"]["stock_tc"]
    yield from bullets(
        [
            citing(forest_story.course(result), report.charts.get("forest-history")),
            report.answer.other_campaigns,
            method.effect_of_own_data(report) if method.own_data_turns_verdict(report) else "",
            _beyond.beside(result),
            _beyond.soils_outweigh(result),
            citing(certainty.left_out_in_brief(result), report.tables["left-out"]),
            f"Avant tout flux, il y a un stock à préserver : {summary.tonnes(stock_tc)} de carbone."
            if stock_tc and not result["totals"]["stock_is_partial"]
            else "",
            *(w["finding"] for w in result["warnings"] if w["code"] in method.SERIOUS),
        ]
    )
    yield from _plan_status(report)
    if chart and chart.key == "balance":
        yield Text(f"La {cite(chart)} montre de quoi le solde est fait.", "Chapeau")
    yield chart


def _plan_status(report: Report) -> Blocks:
    if (plan := main_plan(report)) is None:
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


def _stocks(report: Report) -> Blocks:
    ledger, territory, totals = report.ledger, report.result["territory"], report.result["totals"]
    chart, picture = _drawn(report, "families"), _map(report, "stock")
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
    if picture:
        yield Text(_spread(report, picture))
        yield picture
        yield Text(maps.captions(report.result)["stock"][1], "Note")


def _spread(report: Report, picture: Map) -> str:
    if not report.result["communes"]:
        return f"La {cite(picture)} montre ce stock par hectare, d’un EPCI à l’autre."
    known = (c for c in report.result["communes"] if not c.get("has_no_data"))
    densities = sorted(c["stock_tc"] / c["area_ha"] for c in known)
    low, high = (whole(densities[n]) for n in (0, -1))
    extent = f"reste proche de {low}" if low == high else f"va d’environ {low} à {high}"
    text = f"D’une commune à l’autre, le stock {extent} tonnes par hectare ({cite(picture)})."
    if any(commune["estimated"] for commune in report.result["communes"]):
        text += " Ces valeurs communales sont des estimations : elles donnent des tendances, pas un classement."
    return text


def _flows(report: Report) -> Blocks:
    ledger, later = report.ledger, {chart.key: chart for chart in report.flow_charts[1:]}
    yield Text(
        "Un stock ne dit pas ce que le territoire retire de l’atmosphère. C’est son évolution qui le dit : "
        "un gain de carbone est une séquestration, comptée positivement ; une perte est une émission."
    )
    yield from (Point(*pair) for pair in narrative._beyond_aldo(ledger).items())
    yield Point(
        "Forêts",
        sentences(narrative.growth(ledger), narrative.stands(ledger), narrative.trend(ledger)),
    )
    yield later.get("forest-history")
    yield Point(
        "Artificialisation",
        sentences(narrative.land_take(ledger), _building.in_words(report.result)),
    )
    yield Point("Sols agricoles et autres changements", narrative.other_changes(ledger))
    yield Point("Produits bois", narrative.wood_products(ledger))
    balance = later.get("balance")
    yield paragraph(
        f"La {cite(balance)} réunit ces flux." if balance else "",
        narrative.offset(ledger)
        or "Le solde est à rapprocher des émissions du territoire, qui relèvent d’un autre volet du diagnostic.",
    )
    yield balance


def _potential(report: Report) -> Blocks:
    if "potential" in report.result["not_saved"]:
        yield Text(
            "Le potentiel hors plan d’action n’a pas été estimé pour cette version de l’étude."
        )
    else:
        yield from _by_scenario(report) if _scenarios.of(report.result) else _by_tenth(report)
        yield Text(potential.wood(report.result))
    yield from _plan(report)


def _by_scenario(report: Report) -> Blocks:
    result, chart, beside = report.result, report.charts.get("prices"), report.tables.get("beside")
    overview = (table := report.tables.get("scenarios")) and replace(table, source="")
    yield Text(_scenarios.method(result))
    yield paragraph(citing(_scenarios.span(result), overview), _scenarios.findings(result))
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
            citing("D’autres choix, qu’aucune surface ne borne, peuvent s’y ajouter.", beside),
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
            "Pour comparer les actions possibles, aldo-web applique chacune d’un coup à un dixième des cultures, "
            "des prairies ou des autres terres qu’elle vise, sans vérifier qu’elles s’y prêtent, et moyenne son "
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
            "Chacun s’ajoute à une référence qui prolonge les flux du diagnostic : c’est une convention "
            "d’aldo-web, pas une prévision.",
            "L’apport d’une année retombe à 0 quand les actions ont fini de stocker.",
            style="Chapeau",
        )
        yield overview


def _where_parts_are(report: Report, parts: Table) -> str:
    is_here = members.are_few(report.result) or members.are_in_annex(report.result)
    return f"Le {cite(parts) if is_here else 'classeur Excel'} donne la part de chaque membre."


def _deposit(report: Report) -> Blocks:
    table, plan = report.tables["deposit"].without_column("kilotonnes"), main_plan(report)
    goals, parts = plan.milestones if plan and plan.adopted else None, report.tables.get("members")
    yield paragraph(
        f"Le {cite(table)} reprend la séquestration nette dans les postes du cadre de dépôt national, en tonnes "
        "entières. Cette précision est celle du formulaire, pas celle des données. Chaque "
        "ligne comprend les terres qui passent à son occupation.",
        "Un 0 aux sols agricoles n’est pas une mesure."
        if not round(report.result["deposit_tco2e_per_year"]["agricultural"])
        else "",
        _where_parts_are(report, parts) if parts else "",
        f"Le {cite(goals)} donne les échéances du plan adopté." if goals else "",
    )
    yield replace(table, source="")
    yield parts if members.are_few(report.result) else None
    yield goals
