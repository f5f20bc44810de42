"""How sure a result is, and what it leaves out, in words and tables."""

from typing import NamedTuple

from inventory.engine import certainty, land, left_out
from inventory.engine.assumptions import is_another_growth
from inventory.engine.french import listing, sentences, whole
from inventory.engine.result import LeftOut, Result

from .ledger import Ledger
from .summary import YEARLY, has_forest
from .table import ROUGH, Cell, Column, Figure, Row, Table

USUAL_GAP = "écart habituel entre régions forestières voisines"
_LEFT_OUT = {
    "land_take": "Artificialisation non vue",
    "open_water": "Plans d’eau",
    "hedgerow_loss": "Recul des haies",
    "unchanged_soils": "Sols qui gardent leur usage",
    "dead_wood": "Bois mort",
}
_WITHIN_SENTENCE = {
    "land_take": "de l’artificialisation non vue",
    "open_water": "des plans d’eau",
    "hedgerow_loss": "du recul des haies",
}


class Judgement(NamedTuple):
    verdict: certainty.Verdict
    spread_tco2e_per_year: float  # 0 where there is none to show
    floor_tco2e_per_year: float  # under which a flow is negligible on a territory of this size
    is_negligible: bool  # near zero because little moves, not because gains and losses cancel out

    @property
    def margin(self) -> float:
        """How far from 0 a flow must be for its sign to be stated."""
        return max(self.spread_tco2e_per_year, self.floor_tco2e_per_year)

    @property
    def words(self) -> str:
        if self.verdict == "near_zero":
            return "Séquestration négligeable" if self.is_negligible else "Proche de l’équilibre"
        return "Puits net de carbone" if self.verdict == "sink" else "Source nette de carbone"

    @property
    def spread(self) -> str:
        """Such as "± 118 000", or empty."""
        return f"±\u00a0{whole(self.spread_tco2e_per_year)}" if self.spread_tco2e_per_year else ""

    def kind_of(self, flow: float) -> str:
        """Another total of this territory, as "un puits" or "une source"; empty if it is too near 0."""
        return "" if abs(flow) <= self.margin else "un puits" if flow > 0 else "une source"


def own_growth(result: Result) -> list[str]:
    """The forest classes whose growth the user has changed."""
    return [
        entry["input"].partition(".")[2]
        for entry in result["entered"]
        if entry["input"].startswith("forest_growth_tc_per_ha_per_year.")
        and is_another_growth(entry["value"], entry["default"] or 0)
    ]


def judge(result: Result) -> Judgement:
    """A result that an earlier release saved has no verdict: it is judged on the figures that it has."""
    totals = result["totals"]
    flow, area_ha = totals["sequestration_tco2e_per_year"], totals["area_ha"]
    if "verdict" in totals:
        spread, verdict = totals["spread_tco2e_per_year"], totals["verdict"]
    else:
        inventory_ha = [result["forests"][key]["inventory_ha"] for key in land.FORESTS]
        spread = certainty.spread_tco2e_per_year(inventory_ha, own_growth(result), area_ha)
        verdict = certainty.verdict(flow, spread, area_ha)
    shown = spread if spread and round(spread) else 0
    floor = certainty.NEGLIGIBLE_TCO2E_PER_HA * area_ha
    moved = sum(map(abs, result["sequestration_tco2e_per_year"].values()))
    return Judgement(verdict, shown, floor, max(moved, shown) <= floor)


def explanation(result: Result) -> str:
    """What the spread is, and is not."""
    if not judge(result).spread:
        return ""
    return (
        "L’écart donné avec le résultat est celui que les chiffres de l’IGN montrent d’ordinaire entre régions "
        "forestières voisines, appliqué par aldo-web aux forêts du territoire. "
        "Ce n’est pas un intervalle de confiance."
    )


def table(ledger: Ledger) -> Table:
    judged = judge(ledger.result)
    rows = [Row("Séquestration nette", [Cell(ledger.amount(Figure("flow"))), Cell(judged.words)])]
    if judged.spread:
        rows.append(Row(USUAL_GAP.capitalize(), [Cell(judged.spread_tco2e_per_year), Cell("±")]))
    return Table(
        "certainty",
        "La portée du chiffre",
        "Indicateur",
        [Column("Valeur", "tCO₂e/an"), Column("Lecture", decimals=None)],
        rows,
        note=sentences(
            explanation(ledger.result),
            "Un solde qui ne dépasse pas cet écart, ou 50 kg par hectare, est tenu pour proche de zéro."
            if judged.spread
            else "Un solde qui ne dépasse pas 50 kg par hectare est tenu pour proche de zéro.",
        ),
    )


def in_brief(result: Result) -> str:
    judged = judge(result)
    spread = f" ({judged.spread}{YEARLY}, {USUAL_GAP})" if judged.spread else ""
    return f"{judged.words}{spread}."


def _items_left_out(result: Result) -> list[LeftOut]:
    """A result that an earlier release saved has only those that need no computing."""
    usual = [left_out.UNCHANGED_SOILS, *([left_out.DEAD_WOOD] if has_forest(result) else [])]
    return result.get("left_out", usual)


def left_out_amount(result: Result, code: str) -> float | None:
    return next((i["tco2e_per_year"] for i in _items_left_out(result) if i["code"] == code), None)


def left_out_in_brief(result: Result) -> str:
    """What is never counted, then what the items that have a figure would do to the total."""
    text = "Ce solde ignore l’évolution des sols qui gardent leur usage"
    known = {
        i["code"]: i["tco2e_per_year"]
        for i in _items_left_out(result)
        if round(i["tco2e_per_year"] or 0)
    }
    if not round(amount := sum(filter(None, known.values()))):
        return f"{text}."
    judged, totals = judge(result), result["totals"]
    erases = (
        judged.verdict == "sink"
        and totals["sequestration_tco2e_per_year"] + amount <= judged.margin
    )
    return (
        f"{text}. Selon aldo-web, tenir compte {listing([_WITHIN_SENTENCE[code] for code in known])} "
        f"{'l’abaisserait' if amount < 0 else 'le relèverait'} d’environ {whole(abs(amount))}{YEARLY}"
        f"{', assez pour que le puits ne soit plus établi' if erases else ''}."
    )


def left_out_table(ledger: Ledger) -> Table:
    rows = [
        Row(
            _LEFT_OUT[item["code"]],
            [
                Cell("non chiffré" if item["tco2e_per_year"] is None else item["tco2e_per_year"]),
                Cell(item["message"]),
            ],
        )
        for item in _items_left_out(ledger.result)
    ]
    columns = (
        Column("Ordre de grandeur", "tCO₂e/an", ROUGH, signed=True, key="amount"),
        Column("Pourquoi", decimals=None, key="why"),
    )
    return Table("left-out", "Ce que le chiffre laisse de côté", "Poste", columns, rows)
