"""How sure a result is, and what it leaves out, in words and tables."""

from typing import NamedTuple

from inventory.engine import certainty
from inventory.engine._sources import SOURCES
from inventory.engine.french import listing, sentences, whole
from inventory.engine.result import LeftOut, Result

from ._stored import current, own_growth as own_growth
from .ledger import Ledger
from .summary import YEARLY
from .table import ROUGH, Cell, Column, Figure, Row, Table

USUAL_GAP = "écart habituel entre régions forestières voisines"
_FEW_METRES_TCO2E = 2  # what five metres of hedge hold
_GAPS = {code: gap for source in SOURCES for code, gap in source.gaps.items()}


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
        """The spread as text, such as "± 118 000"; empty if there is none."""
        return f"±\u00a0{whole(self.spread_tco2e_per_year)}" if self.spread_tco2e_per_year else ""

    def kind_of(self, flow: float) -> str:
        """Another total of this territory, as "un puits" or "une source"; empty if it is too near 0."""
        return "" if abs(flow) <= self.margin else "un puits" if flow > 0 else "une source"


def judge(result: Result) -> Judgement:
    totals = current(result)["totals"]
    spread, verdict, area_ha = totals["spread_tco2e_per_year"], totals["verdict"], totals["area_ha"]
    shown = spread if spread and round(spread) else 0
    floor = certainty.NEGLIGIBLE_TCO2E_PER_HA * area_ha
    moved = sum(map(abs, result["sequestration_tco2e_per_year"].values()))
    return Judgement(verdict, shown, floor, max(moved, shown) <= floor)


def explanation(result: Result) -> str:
    """What the spread is, and is not."""
    if not judge(result).spread:
        return ""
    beyond = (
        ", et il ne couvre pas ce qui est compté au-delà d’ALDO"
        if current(result)["beyond_aldo"]
        else ""
    )
    return (
        "L’écart donné avec le résultat est celui que les chiffres de l’IGN montrent d’ordinaire entre régions "
        "forestières voisines, appliqué ici aux forêts du territoire. "
        f"Ce n’est pas un intervalle de confiance{beyond}."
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


def left_out_amount(result: Result, code: str) -> float | None:
    return next(
        (i["tco2e_per_year"] for i in current(result)["left_out"] if i["code"] == code), None
    )


def left_out_in_brief(result: Result) -> str:
    """What is never counted, then what the items that have a figure would do to the total."""
    beyond = current(result)["beyond_aldo"]
    is_partly_known = beyond and {"soil_trend", "peat"} & beyond["sources_tco2e_per_year"].keys()
    text = f"Ce solde ignore l’évolution des {'autres ' if is_partly_known else ''}sols qui gardent leur usage"
    known = _estimates(result)
    if not round(amount := sum(known.values())):
        return f"{text}."
    return (
        f"{text}. D’après une estimation, tenir compte {listing([_GAPS[code].after_taking_account for code in known])} "
        f"{'l’abaisserait' if amount < 0 else 'le relèverait'} d’environ {whole(abs(amount))}{YEARLY}"
        f"{', assez pour que le puits ne soit plus établi' if _is_doubtful_sink(result) else ''}."
    )


def _estimates(result: Result) -> dict[str, float]:
    """The flows that the total leaves out and that have a figure, by code."""
    items = (item for item in current(result)["left_out"] if not _is_unknown(item))
    return {item["code"]: flow for item in items if round(flow := item["tco2e_per_year"] or 0)}


def _is_doubtful_sink(result: Result) -> bool:
    """Whether a sink would no longer be one, once those flows are counted."""
    judged, flow = judge(result), result["totals"]["sequestration_tco2e_per_year"]
    return judged.verdict == "sink" and flow + sum(_estimates(result).values()) <= judged.margin


def _is_unknown(item: LeftOut) -> bool:
    """Where the data sees next to no hedgerows, 1 % of them says nothing of their loss."""
    amount = item["tco2e_per_year"]
    return amount is None or (item["code"] == "hedgerow_loss" and -amount < _FEW_METRES_TCO2E)


def left_out_table(ledger: Ledger) -> Table:
    rows = [
        Row(
            _GAPS[item["code"]].label,
            [
                Cell("non chiffré" if _is_unknown(item) else item["tco2e_per_year"]),
                Cell(item["message"]),
            ],
        )
        for item in ledger.result["left_out"]
    ]
    columns = (
        Column("Ordre de grandeur", "tCO₂e/an", ROUGH, signed=True, key="amount"),
        Column("Pourquoi", decimals=None, key="why"),
    )
    return Table("left-out", "Ce que le chiffre laisse de côté", "Poste", columns, rows)
