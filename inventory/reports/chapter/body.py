"""The seven sections that an elected official reads through."""

from collections.abc import Iterator
from dataclasses import replace

from inventory.engine.french import counted, listing, number, percent, rounded, uncapitalised
from inventory.engine.result import LeverSeries
from inventory.reports import flows, maps, narrative, potential, summary
from inventory.reports.plans import PlanReport
from inventory.reports.report import Report
from inventory.reports.saved_warnings import finding_of
from inventory.reports.table import Chart
from refdata import editions

from .blocks import Block, Heading, Map, Text, bullets, cite, citing, paragraph, see

Blocks = Iterator[Block | None]
_SERIOUS = (
    "land_cover_missing",
    "land_cover_mismatch",
    "entered_for_former_perimeter",
    "perimeter_changed",
)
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
        "Le cadre de dépôt": _deposit(report),
        "Méthode et limites": _method(report),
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
    theme = maps.THEMES[name]
    drawing = maps.draw(report.result.get("communes", ()), theme)
    return drawing and Map(f"map-{name}", theme.title, drawing)


def _essentials(report: Report) -> Blocks:
    ledger, chart = report.ledger, _drawn(report, "balance")
    yield Text(report.answer.sentence, "Encadré")
    if ledger.edition.is_example:
        yield Text(
            "Ce chapitre repose sur des données d’exemple, arrondies : il ne peut pas être déposé."
        )
    taken_ha, taken = flows.land_take_of(ledger)
    built = f"L’artificialisation, {rounded(taken_ha)} ha par an, {narrative.moves(taken)}."
    yield from bullets(
        [
            *report.answer.cautions,
            citing(narrative.growth(ledger), chart),
            built if taken <= -0.5 else "",
            narrative.offset(ledger),
            narrative.stock(ledger),
            *(finding_of(w) for w in report.result["warnings"] if w["code"] in _SERIOUS),
            _plan_status(report),
        ]
    )
    yield chart


def _plan_status(report: Report) -> str:
    plan = main_plan(report)
    if plan is None:
        count = len(report.plans)
        return f"{count} plans d’action sont à l’étude ; aucun n’est adopté." if count else ""
    status = "Le plan adopté est" if plan.adopted else "Un plan d’action est à l’étude :"
    return " ".join([f"{status} « {plan.name} ».", *plan.outcome])


def _stocks(report: Report) -> Blocks:
    ledger, territory, totals = report.ledger, report.result["territory"], report.result["totals"]
    chart, picture = _drawn(report, "families"), _map(report, "stock")
    members = [member["name"] for member in territory["members"]]
    subject = "La commune" if territory["kind"] == "commune" else "Le territoire"
    yield paragraph(
        f"{subject} couvre {number(totals['area_ha'])} ha et compte {counted(totals['population'], 'habitant')}.",
        f"Il réunit {listing(members, 12)}." if len(members) > 1 else "",
        territory["note"],
        narrative.land_cover(ledger),
    )
    yield paragraph(
        narrative.stock(ledger),
        citing(narrative.main_holders(ledger), chart),
        narrative.soil_share(ledger),
        "Préserver ce stock compte autant que l’accroître : un sol perd son carbone plus vite qu’il ne le regagne."
        if chart
        else "",
    )
    yield chart
    if picture:
        yield Text(_spread(report, picture))
        yield picture
        yield Text(maps.source(ledger.edition), "Note")


def _spread(report: Report, picture: Map) -> str:
    densities = sorted((c["stock_tc"] / c["area_ha"], c["name"]) for c in report.result["communes"])
    if len(densities) == 1:
        return f"La {cite(picture)} place ce stock par hectare sur une échelle commune à tous les territoires."
    low, high = (rounded(densities[n][0]) for n in (0, -1))
    text = f"D’une commune à l’autre, le stock va d’environ {low} à {high} tonnes par hectare ({cite(picture)})."
    if any(commune["estimated"] for commune in report.result["communes"]):
        text += " Ces valeurs communales sont des estimations : elles donnent des tendances, pas un classement."
    return text


def _flows(report: Report) -> Blocks:
    ledger, chart = report.ledger, _drawn(report, "conversions")
    yield Text(
        "Un stock ne dit pas ce que le territoire retire de l’atmosphère. C’est son évolution qui le dit : "
        "un gain de carbone est une séquestration, comptée positivement ; une perte est une émission."
    )
    yield paragraph(narrative.growth(ledger), narrative.stands(ledger), narrative.trend(ledger))
    changes = narrative.other_changes(ledger)
    shown = f"La {cite(chart)} donne les principaux changements, en surface." if chart else ""
    yield paragraph(narrative.land_take(ledger), changes, shown)
    yield chart
    yield Text(narrative.wood_products(ledger))
    yield paragraph(
        f"Au total, le territoire {narrative.moves(flow)}."
        if round(flow := report.answer.flow)
        else "Au total, le bilan est nul.",
        narrative.offset(ledger)
        or "Ce bilan est à rapprocher des émissions du territoire, qui relèvent d’un autre volet du diagnostic.",
    )


def _potential(report: Report) -> Blocks:
    result, chart = report.result, _drawn(report, "potential")
    if "biomass_potential" not in result:
        yield Text(
            "Le potentiel hors plan d’action n’a pas été estimé pour cette version de l’étude."
        )
    if chart:
        halves_land_take = any(g["key"] == "land_take" for g in result["sequestration_potential"])
        best = [
            f"{uncapitalised(row.label)} ({chart.label(row)}{summary.YEARLY})"
            for row in chart.drawn_rows[:3]
        ]
        yield paragraph(
            "Pour comparer les actions possibles, chacune est ici appliquée d’un coup à un dixième des terres "
            "qui s’y prêtent, et son gain est moyenné sur vingt ans.",
            "L’artificialisation, elle, est réduite de moitié." if halves_land_take else "",
            f"Les plus fortes{see(chart)} consistent à {listing(best)}.",
            "Ce sont des illustrations, et non des objectifs : ces actions se disputent les mêmes terres, "
            "et ne s’additionnent pas. Leurs réserves figurent en annexe.",
        )
        yield chart
    if "biomass_potential" in result:
        yield Text(potential.wood(result))
    yield from _plan(report)


def _named(lever: LeverSeries) -> str:
    """A lever within a sentence. Its name may be the user's, so it is quoted as it stands."""
    area_ha = lever.get("area_ha") if lever["kind"] not in ("land_take", "harvest") else None
    name = f"« {lever['label']} »"
    return f"{name} sur {rounded(area_ha)} ha" if area_ha else name


def _plan(report: Report) -> Blocks:
    if plan := main_plan(report):
        chart = plan.trajectory
        levers = list(map(_named, plan.plan["levers"]))
        made_of = f" : {listing(list(dict.fromkeys(levers)), 5)}" if levers else ""
        yield Heading(f"Le plan {'adopté' if plan.adopted else 'à l’étude'} : {plan.name}", 2)
        yield paragraph(
            citing(f"Il comprend {counted(len(levers), 'levier')}{made_of}.", chart),
            *plan.sentences,
            chart.table.note,
        )
        yield from bullets(plan.findings)
        yield chart
    elif overview := report.plans_table:
        yield Text(citing(_plan_status(report), overview))
        yield overview


def _deposit(report: Report) -> Blocks:
    table, plan = report.tables["deposit"].without_column("kilotonnes"), main_plan(report)
    goals = plan.milestones if plan and plan.adopted else None
    yield paragraph(
        f"Le {cite(table)} reprend la séquestration nette dans les postes du cadre de dépôt national, en tonnes "
        "entières. Cette précision est celle du formulaire, pas celle des données. Chaque "
        "ligne comprend les terres qui passent à son occupation.",
        f"Le {cite(goals)} y ajoute les échéances du plan adopté." if goals else "",
    )
    yield replace(table, source="")
    yield goals


def _method(report: Report) -> Blocks:
    result, edition, bridge = report.result, report.ledger.edition, report.tables.get("bridge")
    corrected = ""
    if result["assumptions"]["method"] == "corrected":
        first = "arrondi des flux du sol"
        if edition.rules.derives_classes:
            first = "double compte des sols qui cessent d’être bâtis"
        corrected = (
            f" Sa variante corrigée en rectifie les incohérences connues : {first}, conversion du "
            "protoxyde d’azote, conversions absentes."
        )
    yield Text(
        "Le calcul suit la méthode ALDO de l’ADEME (Perez, Buitrago et Eglin, 2018), dans sa version de "
        f"{edition.method_date}, au moyen d’aldo-web, qui en est une réalisation indépendante.{corrected} Chaque "
        "chiffre est une surface multipliée par une valeur de référence à l’hectare."
    )
    yield paragraph(_dates(report), _own_data(report))
    yield paragraph(edition.cautions.comparison_with_ademe)
    yield paragraph(citing(report.answer.why, bridge), edition.cautions.ademe_site)
    yield bridge
    yield paragraph(
        "Ces résultats sont des ordres de grandeur. Ils appliquent des moyennes régionales, que la situation "
        "locale peut démentir, et dont la marge d’erreur n’est pas publiée. Ils décrivent le passé récent et ne "
        "prévoient rien.",
        "Ils appellent aussi les réserves suivantes." if result["warnings"] else "",
    )
    yield from bullets(map(finding_of, result["warnings"]))


def _dates(report: Report) -> str:
    result, edition = report.result, report.ledger.edition
    period, publisher = edition.period, edition.publishers
    campaign, is_described = (
        result["assumptions"]["forest_campaign"],
        result["territory"]["description"],
    )
    dates = []
    if not is_described:
        dates.append(
            f"l’occupation des sols de {period('land_cover')} et ses changements de "
            f"{period('cover_changes')} ({publisher['land_cover']})"
        )
    dates.append(f"les stocks des sols de {period('soil')} ({publisher['soil']})")
    dates.append(f"{edition.dated('les produits bois', 'wood_sink')} ({publisher['wood_sink']})")
    if summary.has_forest(result):
        growth = f"la croissance des forêts de {campaign} ({publisher['forest_inventory']})"
        areas_are_older = edition.is_dated("forest_inventory") and campaign != period(
            "forest_inventory"
        )
        if areas_are_older and not is_described:
            growth += f", appliquée aux surfaces de {period('forest_inventory')}"
        dates.append(growth)
    sealed = percent(result["assumptions"]["sealed_share"], 2)
    text = f"Les données nationales décrivent {listing(dates)}."
    if edition.rules.derives_classes:
        text += f" Les sols artificiels sont supposés imperméabilisés à {sealed}."
    elif summary.uses_sealed_share(result):
        text += f" L’artificialisation saisie au-delà de ces données est supposée imperméabilisée à {sealed}."
    if editions.is_succeeded(edition):
        text += f" Le périmètre est celui de {edition.perimeter.year}."
    return text


def _own_data(report: Report) -> str:
    result, entered = report.result, report.tables.get("entered")
    if result["territory"]["description"]:
        return citing("Les surfaces ont toutes été fournies localement.", entered)
    if not result["default"]:
        return "Aucune valeur n’a été remplacée par une donnée locale."
    usual = rounded(result["default"]["totals"]["sequestration_tco2e_per_year"])
    effect = f"Sans elles, la séquestration nette serait de {usual}{summary.YEARLY}."
    if usual == report.answer.figure:
        effect = "Elles ne changent pas la séquestration nette."
    return f"{citing('Des données locales les complètent ou les remplacent.', entered)} {effect}"
