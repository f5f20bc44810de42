"""How one figure was computed, line by line."""

from typing import NamedTuple

from inventory.engine.french import UNAVAILABLE, number, short
from inventory.engine.lines import USER, Line, Term
from inventory.engine.result import by_name
from inventory.engine.terms import CO2_PER_C

from . import local_data, summary
from .filing import PARTIAL_NOTE
from .ledger import ACCOUNTS, DIVISORS, Ledger, title
from .table import Figure

FACTORS = {1: "", CO2_PER_C: "× 44/12", 1 / CO2_PER_C: "× 12/44", CO2_PER_C / 1000: "× 44/12/1000"}


class Operand(NamedTuple):
    text: str
    source: str
    note: str
    entered: bool


class Multiplication(NamedTuple):
    label: str
    operands: tuple[Operand, Operand]
    factor: str
    value: str


class Explanation(NamedTuple):
    title: str
    unit: str
    steps: list[Multiplication]
    total: str
    remarks: list[str]


def explain(ledger: Ledger, figure: Figure) -> Explanation:
    lines = ledger.lines(figure)
    # A long sum reads better without its zeros.
    shown = [line for line in lines if line["value"] != 0] if len(lines) > 4 else lines
    value = ledger.cell(figure).value
    total = value if isinstance(value, float) else None
    steps = [_step(ledger, line) for line in shown]
    unit = ACCOUNTS[figure.account][1]
    return Explanation(
        title(figure), unit, steps, number(total, 1), _remarks(ledger, figure, total)
    )


def _step(ledger: Ledger, line: Line) -> Multiplication:
    def operand(term: Term) -> Operand:
        value = term["value"]
        digits = 2 if abs(value or 0) >= 100 else 4 if abs(value or 0) >= 0.1 else 6
        text = UNAVAILABLE if value is None else f"{short(value, digits)}\u00a0{term['unit']}"
        source = ledger.citation(term["source"])
        if term["source"] == USER and local_data.source(ledger.result, term["input"]):
            source += f" ({local_data.credit(ledger.result, term['input'])})"
        return Operand(text, source, term.get("note", ""), term["entered"])

    operands = operand(line["quantity"]), operand(line["coefficient"])
    return Multiplication(
        line["label"], operands, FACTORS[line["factor"]], number(line["value"], 1)
    )


def _remarks(ledger: Ledger, figure: Figure, total: float | None) -> list[str]:
    totals, remarks = ledger.result["totals"], []
    partial = figure.account == "stock" and totals["stock_is_partial"]
    if figure.per:
        key, unit = DIVISORS[figure.per]
        ratio = next(k for k in summary.key_figures(ledger.result) if k.figure == figure)
        basis = "Rapporté aux seuls membres dont le stock est connu"
        if not partial:
            basis = f"Divisé par {number(by_name(totals, key))} {unit}"
        remarks.append(f"{basis} : {ratio.text} {ratio.unit}.")
    elif figure.account == "stock" and total is not None:
        remarks.append(f"Soit {number(total * CO2_PER_C)} tCO₂e (× 44/12).")
    if figure.account == "flow":
        remarks.append("Positif : séquestration. 44/12 convertit le carbone en CO₂.")
    if ledger.is_averaged:
        remarks.append(
            "Chaque coefficient est la moyenne pondérée de ceux des parties du territoire."
        )
    if partial:
        remarks.append(PARTIAL_NOTE)
    return remarks
