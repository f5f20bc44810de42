"""The first chart: the flows that the figure counts and, on the same scale, what it leaves out."""

from inventory.engine import land
from inventory.engine.french import uncapitalised
from inventory.reports import _beyond, certainty, flows, forest_story
from inventory.reports._chart_kinds import HEADING, Kind
from inventory.reports.ledger import Ledger
from inventory.reports.table import Cell, Chart, Column, Row, Table

from . import standing_stakes, themes
from .themes import CLEARING, FORESTS, GROWTH, HEDGES, LAND_TAKE, SOILS, Theme

_SMALL_SHARE = 0.02  # of the largest bar
_MOST_COUNTED = 5
_COLOURS = {LAND_TAKE: "artificial", HEDGES: "hedgerows", "open_water": "wetland"}
_COLUMNS = [
    Column("Dans le chiffre", "tCO₂e/an", key="counted"),
    Column("Hors du chiffre", "tCO₂e/an", key="aside"),
    Column("Hors du chiffre, dans l’autre sens", "tCO₂e/an", key="opposite"),
]


def chart(ledger: Ledger, ranked: list[Theme], leading: list[str]) -> Chart:
    counted, aside, past = _counted(ledger), _aside(ledger), _past(ledger, leading)
    least = max(_SMALL_SHARE * max(map(_size, [*counted, *aside, *past]), default=0), 0.5)
    aside = sorted((row for row in aside if _size(row) >= least), key=_size, reverse=True)
    if standing_stakes.has_wetlands(ledger) and _lacks_peat(ledger):
        aside.append(Row("Tourbes drainées : non chiffrées", [Cell()] * 3, "wetland"))
    rows = [
        Row("Dans le chiffre", [Cell()] * 3, HEADING),
        *_gathered(counted, least, FORESTS in leading),
    ]
    rows += [Row("Hors du chiffre", [Cell()] * 3, HEADING), *aside] if aside else []
    rows += [Row("Évolution passée", [Cell()] * 3, HEADING), *past] if past else []
    table = Table("weights", "Ce qui pèse ici : gains (+) et pertes (−)", "Poste", _COLUMNS, rows)
    title = _finding(ledger, ranked[0] if leading else None, counted)
    return Chart(table.key, title, table, (0, 1, 2), kind=Kind.APART)


def _size(row: Row) -> float:
    return max((abs(cell.value) for cell in row.cells if isinstance(cell.value, float)), default=0)


def _lacks_peat(ledger: Ledger) -> bool:
    return any(item["code"] == "peat" for item in ledger.result["left_out"])


def _counted(ledger: Ledger) -> list[Row]:
    """The rows of the balance, with the forests as one, the largest first."""
    others = (r for r in flows.balance(ledger).rows if not r.total and r.key not in land.FORESTS)
    rows = [Row("Forêts", [ledger.cell(GROWTH)], "forest"), *others]
    moving = [row._replace(cells=[*row.cells, Cell(), Cell()]) for row in rows if _size(row) >= 0.5]
    return sorted(moving, key=_size, reverse=True)


def _gathered(rows: list[Row], least: float, names_forests: bool) -> list[Row]:
    if not rows:
        return [Row("Aucun flux relevé", [Cell(0.0), Cell(), Cell()])]
    count = min(sum(_size(row) >= least for row in rows), _MOST_COUNTED)
    large = rows[:count] + [
        r for r in rows[count:] if names_forests and r.cells[0].figure == GROWTH
    ]
    small = [row for row in rows if row not in large]
    if len(small) < 2:
        return rows
    flow = sum(float(row.cells[0].value or 0) for row in small)
    label = f"{len(small)} autres postes" if large else "Tous les postes"
    return [*large, Row(f"{label}, en net", [Cell(flow), Cell(), Cell()])]


def _aside(ledger: Ledger) -> list[Row]:
    result = ledger.result
    rows = [
        Row(
            f"{certainty._GAPS[item['code']].label} (estimation)",
            [Cell(), Cell(amount), Cell()],
            _COLOURS.get(item["code"], ""),
        )
        for item in result["left_out"]
        if (amount := item["tco2e_per_year"])
    ]
    if weight := themes.per_mille(result):
        cells = [Cell(), Cell(weight), Cell(-weight)]
        rows.append(Row("Sols agricoles, s’ils varient de 1 ‰", cells, "cropland"))
    return rows


def _past(ledger: Ledger, leading: list[str]) -> list[Row]:
    """The forests' change over the inventories, where that is what they weigh by."""
    if not (FORESTS in leading and _has_moved_most(ledger)):
        return []
    first, *_, last = forest_story.history(ledger.result)
    cells = [Cell(), Cell(themes.forest_change(ledger.result)), Cell()]
    return [Row(f"Forêts, de {first} à {last}", cells, "forest")]


def _has_moved_most(ledger: Ledger) -> bool:
    """Whether the forests weigh by their change over the inventories, more than by their growth."""
    return abs(themes.forest_change(ledger.result)) > abs(ledger.amount(GROWTH))


def _finding(ledger: Ledger, first: Theme | None, counted: list[Row]) -> str:
    if counted and _size(counted[0]) > (first.weight_tco2e_per_year + 0.5 if first else 0):
        if not first and certainty.judge(ledger.result).is_negligible:
            return "Tous les flux sont infimes, pour un territoire de cette taille"
        return f"Le poste qui pèse le plus : {uncapitalised(counted[0].label)}"
    if first is None:
        return "Tous les flux sont infimes, pour un territoire de cette taille"
    return _of_theme(ledger, first.key)


def _of_theme(ledger: Ledger, key: str) -> str:
    result = ledger.result
    entered = {source.key: source for source in _beyond.flows(result)}
    if key in entered:
        return f"{entered[key].subject} pèsent le plus"
    if key == FORESTS and _has_moved_most(ledger):
        way = "La chute" if themes.forest_change(result) < 0 else "La hausse"
        return f"{way} du bilan des forêts pèse le plus"
    if key == LAND_TAKE and themes.left_out(result, LAND_TAKE):
        return "L’artificialisation, avec celle qui n’est pas vue, pèse le plus"
    if key == SOILS and -themes.ploughed(ledger) > themes.per_mille(result):
        return "Les sols agricoles pèsent le plus, par les prairies retournées"
    return {
        FORESTS: "Les forêts pèsent le plus",
        LAND_TAKE: "L’artificialisation pèse le plus",
        CLEARING: "Les forêts défrichées pour l’agriculture pèsent le plus",
        SOILS: "Les sols agricoles pourraient peser le plus, mais ne sont pas mesurés",
        HEDGES: "Le recul des haies pourrait peser le plus, mais n’est pas mesuré",
    }[key]
