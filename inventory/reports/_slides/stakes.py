"""One slide for each stake."""

import re
from dataclasses import replace

from inventory.engine.french import whole
from inventory.reports import forest_story
from inventory.reports._story.stake import Bar, Stake
from inventory.reports._story.standing_stakes import EMISSIONS, STOCK, WETLANDS
from inventory.reports._story.themes import CLEARING, FORESTS, GROWTH, LAND_TAKE
from inventory.reports.ledger import TAKEN_LAND
from inventory.reports.report import Report
from inventory.reports.table import Chart, Figure

from . import diagnostic
from .slide import Slide, bar_chart, notes, within_limit

_FRANCE_KG_PER_INHABITANT = 1000 * 367 / 68.5
_FRANCE_SOURCE = (
    "En 2024, la France a émis 367 millions de tCO₂e, pour environ 68,5 millions d’habitants."
)
_FIGURES = {
    FORESTS: GROWTH,
    LAND_TAKE: TAKEN_LAND,
    CLEARING: Figure("flow", "agricultural", "conversion"),
    STOCK: Figure("stock", "land"),
    WETLANDS: Figure("stock", "wetland"),
}


def slide(report: Report, stake: Stake) -> Slide | None:
    """None for a stake that has nothing to draw."""
    if (chart := _chart(report, stake)) is None:
        return None
    story, told = report._story, [f"{stake.title} : {stake.in_brief}.", stake.detail]
    if stake.key in story.flow_keys:
        told.append(story.flow(stake.key)[1])
    if stake.key == FORESTS:
        told += [story.forest_caution, forest_story.caveats(report.result)]
    figure = _FIGURES.get(stake.key, Figure("flow", "all", stake.key))
    cited = diagnostic.sources(report, figure) or diagnostic.sources(
        report, Figure("stock", "land")
    )
    told += [_FRANCE_SOURCE if stake.key == EMISSIONS else cited]
    words = within_limit(*re.split(r"(?<=\.) ", stake.action), beside=stake.title)
    title, spoken = stake.finding, notes(stake.action, *told)
    if stake.classes and (by_hectare := _against_sealed(report, stake, chart)):
        (title, chart), spoken = by_hectare, notes(f"{stake.finding}.", spoken)
    return Slide(title, chart, words, spoken, f"{stake.title}.")


def _against_sealed(report: Report, stake: Stake, densities: Chart) -> tuple[str, Chart] | None:
    """A title and a chart that set a hectare of the land to protect against one that is sealed."""
    by_class = {row.key: row for row in densities.rows}
    if not (own := [key for key in by_class if key in stake.classes]):
        return None
    main = by_class[max(own, key=lambda key: report.result["stocks"][key]["area_ha"] or 0)]
    held, left = (whole(densities.total(row)) for row in (main, by_class["artificial_sealed"]))
    title = f"Un hectare de {main.label.lower()} garde {held} tonnes de carbone, et {left} une fois imperméabilisé"
    rows = [row for key, row in by_class.items() if key in (*own, "artificial_sealed")]
    return title, replace(densities, table=replace(densities.table, rows=rows))


def _chart(report: Report, stake: Stake) -> Chart | None:
    if stake.bars:
        return bar_chart(stake.bars_title, stake.unit, stake.bars)
    if stake.key == FORESTS:
        history = forest_story.history(report.result).items()
        bars = [Bar(f"Inventaire {period}", flows["net"], "forest") for period, flows in history]
        return bar_chart("Bilan des forêts", "tCO₂e/an", bars)
    if stake.key == EMISSIONS:
        return _by_inhabitant(report)
    if stake.key == LAND_TAKE and (table := report.tables.get("building")):
        bars = [Bar(row.label, float(row.cells[0].value or 0), row.key) for row in table.rows]
        bars.sort(key=lambda bar: -bar.value)
        return bar_chart("Ce qu’émettrait en vingt ans un hectare construit", "tCO₂e/ha", bars)
    return diagnostic.densities(report)


def _by_inhabitant(report: Report) -> Chart | None:
    if (own := report.result["totals"]["sequestration_tco2e_per_inhabitant_per_year"]) is None:
        return None
    bars = [
        Bar("Émissions moyennes en France, en 2024", _FRANCE_KG_PER_INHABITANT, "baseline"),
        Bar("Séquestration nette ici", 1000 * own),
    ]
    return bar_chart("Par habitant", "kgCO₂e/an", bars)
