"""A share, or a gap from the default, is one step further than its figure's lines. Its explanation gives that step."""

from collections.abc import Mapping
from typing import Any

from inventory.engine.french import number

from . import own_figures
from .ledger import ACCOUNTS, Ledger, parse_figure, title
from .table import Cell, Figure

_OVER, _GAP = "sur", "ecart"


def address(cell: Cell) -> str:
    """The end of the address that explains a cell that has a figure."""
    assert cell.figure
    if cell.over:
        return f"{cell.figure.id}&{_OVER}={cell.over.id}"
    return f"{cell.figure.id}&{_GAP}=1" if cell.minus else cell.figure.id


def last_step(ledger: Ledger, figure: Figure, query: Mapping[str, Any]) -> list[str]:
    """A sentence, if the address asks for that step and its terms are known."""
    value, unit = ledger.cell(figure).value, ACCOUNTS[figure.account][1]
    if not isinstance(value, float):
        return []
    whole = parse_figure(query.get(_OVER, ""))
    if whole and isinstance(share := ledger.share(figure, whole).value, float):
        total = number(ledger.amount(whole), 1)
        return [
            f"Sa part : {number(value, 1)} ÷ {total} {unit} ({title(whole)}) = {number(share, 1)} %."
        ]
    if _GAP in query and (default := ledger.result["default"]):
        _, usual = own_figures._headline_figures(default).get(figure, ("", None))
        if usual is not None:
            gap = number(value - usual, 1, signed=True)
            return [f"L’écart : {number(value, 1)} − {number(usual, 1)} par défaut = {gap} {unit}."]
    return []
