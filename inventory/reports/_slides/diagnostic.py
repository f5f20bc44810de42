"""The slides on the diagnostic itself: the stock, the flows and the map, then the limits."""

from inventory.engine import land
from inventory.engine.french import sentences, whole
from inventory.reports import _beyond, certainty, maps, narrative, summary
from inventory.reports._story import themes
from inventory.reports._story.stake import Bar, Stake
from inventory.reports.report import Report
from inventory.reports.summary import YEARLY
from inventory.reports.table import Chart, Figure

from .slide import Slide, bar_chart, notes, shortened, within_limit

_MOST_DENSITIES = 6
_LEAST_SHARE = 0.02  # of the territory, for a class to be shown


def opening(report: Report) -> list[Slide]:
    """The second is the one on the stock."""
    return [
        _stock_and_flow(report),
        _stock(report),
        _weights(report),
        *filter(None, [_map(report)]),
    ]


def sources(report: Report, figure: Figure) -> str:
    return f"Sources : {cited}." if (cited := report.ledger.sources(figure)) else ""


def _stock_and_flow(report: Report) -> Slide:
    answer, totals = report.answer, report.result["totals"]
    kind = "une source" if answer.is_source else "un puits"
    kind += " incertain" if certainty._is_doubtful_sink(report.result) else ""
    flow = f"{kind} de {whole(abs(answer.flow))}{YEARLY}"
    if answer.judged.verdict == "near_zero":
        flow = "un bilan annuel proche de zéro"
    stock = "un stock inconnu"
    if totals["stock_tc"] is not None:
        least = "au moins " if totals["stock_is_partial"] else ""
        stock = f"{least}{summary.tonnes(totals['stock_tc'])} de carbone en stock"
    example = " (données d’exemple)" if report.ledger.edition.is_example else ""
    return Slide(
        f"{shortened(report.result['territory']['name'], 70)}{example} : {stock}, et {flow}",
        None,
        "",
        notes(
            "Le stock se compte en tonnes de carbone, et les flux en tonnes de CO₂ : une tonne de carbone en "
            "fait 3,67. Un grand stock ne compense rien : seule sa hausse retire du CO₂ de l’air.",
            answer.sentence,
            answer.other_campaigns,
            report.basis,
        ),
    )


def densities(report: Report) -> Chart:
    """What a hectare holds: in the territory's largest classes of land, and once it is sealed."""
    stocks, table = report.result["stocks"], report.tables["references"]
    largest = sorted(land.KEYS, key=lambda key: -(stocks[key]["area_ha"] or 0))[:_MOST_DENSITIES]
    least_ha = _LEAST_SHARE * report.result["totals"]["area_ha"]
    small = {
        key
        for key in largest
        if (area_ha := stocks[key]["area_ha"]) is not None and area_ha < least_ha
    }
    shown = {*largest} - small | {"artificial_sealed"}
    bars = [
        Bar(row.label, density, row.key)
        for row in table.rows
        if row.key in shown and isinstance(density := row.cells[-1].value, float)
    ]
    return bar_chart("Stock d’un hectare", "tC/ha", sorted(bars, key=lambda bar: -bar.value))


def _stock(report: Report) -> Slide:
    ledger, chart = report.ledger, report.charts["families"]
    told = notes(
        narrative.stock(ledger), narrative.holders(ledger), sources(report, Figure("stock"))
    )
    words = "Le sol n’est compté que sur 30 cm : ce qui est plus profond n’est pas dans ce stock."
    if not chart.drawn_rows:
        title = "Le stock ne peut pas être réparti, mais celui d’un hectare est connu"
        return Slide(title, densities(report), words, told)
    is_alone = len(chart.drawn_rows) < 3  # one family has nearly all, and its classes tell more
    return Slide(chart.title, report.charts["stocks"] if is_alone else chart, words, told)


def with_stake(slide: Slide, stake: Stake) -> Slide:
    """The slide on the stock, speaking for a stake that has none of its own."""
    told = sentences(f"{stake.title}.", f"{stake.finding}.", stake.action, stake.detail)
    words = within_limit(stake.action, beside=stake.title)
    return slide._replace(lead=f"{stake.title}.", words=words, notes=notes(told, slide.notes))


def _weights(report: Report) -> Slide:
    story, answer = report._story, report.answer
    figure = f"{answer.verdict} : {whole(answer.flow, signed=True)}{YEARLY}."
    has_aside = any(row.cells[1].value for row in story.chart.rows)
    flows = (" : ".join(story.flow(key)) for key in story.flow_keys)
    return Slide(
        story.chart.title,
        story.chart,
        sentences(
            "Les barres en pointillé sont hors de ce chiffre." if has_aside else "",
            "Avec les flux estimés, le puits ne serait plus établi."
            if certainty._is_doubtful_sink(report.result)
            else "",
        ),
        notes(
            story.reason,
            certainty.left_out_in_brief(report.result),
            *flows,
            narrative.offset(report.ledger),
            sources(report, Figure("flow")),
        ),
        figure,
    )


def _map(report: Report) -> Slide | None:
    captions = maps.captions(report.result)
    name = report._story.map_name if report._story.map_name in captions else "occupation"
    if not (drawn := maps._of_result(report.result, maps._ALL[name])):
        return None
    title, credit = captions[name]
    trend = "La carte donne des tendances, et non un classement."
    words = within_limit(f"{title}.", maps._unplaced(report.result), trend)
    return Slide(drawn.finding, drawn.drawing, words, credit)


def limits(report: Report) -> Slide:
    """The figure, beside what is known of its errors."""
    result, story = report.result, report._story
    doubts = {
        "L’incertitude sur les forêts": report.answer.judged.spread_tco2e_per_year,
        "Les sols agricoles, s’ils varient de 1 ‰": themes.per_mille(result),
        "Les flux estimés qu’il ne compte pas": abs(sum(certainty._estimates(result).values())),
    }
    bars = [Bar(label, size, "baseline") for label, size in doubts.items() if round(size)]
    bars.sort(key=lambda bar: -bar.value)
    title = "Ce solde est un ordre de grandeur, et non une mesure"
    if bars and round(bars[0].value) > round(abs(report.answer.flow)):
        title = "Ce solde est plus petit que ce qui pourrait le déplacer"
    more = "Les barres grises sont des écarts possibles, sans leur signe." if bars else ""
    if _beyond.flows(result):
        more = "L’incertitude des postes ajoutés à la méthode ALDO n’est pas chiffrée."
    own = Bar(
        "Le solde, sans son signe" if report.answer.is_source else "Le solde",
        abs(report.answer.flow),
    )
    return Slide(
        title,
        bar_chart("Le solde, et ce qui pourrait le déplacer", "tCO₂e/an", [own, *bars]),
        sentences("Ce sont des moyennes régionales, que le terrain peut démentir.", more),
        notes(
            certainty.explanation(result),
            story.forest_caution,
            *(warning["finding"] for warning in result["warnings"]),
            *(f"{row.label} : {row.cells[-1].value}" for row in story.left_out.rows),
            "Calcul selon la méthode ALDO de l’ADEME, au moyen d’aldo-web, qui en est une réalisation indépendante.",
        ),
    )
