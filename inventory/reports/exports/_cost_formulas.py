"""What a plan or a scenario costs, year by year, as formulas on each action's quantity and unit cost."""

from collections.abc import Mapping, Sequence

from xlsxwriter.utility import xl_col_to_name

from inventory.engine.plans._costs import PLAN_YEARS
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.result import LeverSeries, _LeverCost
from inventory.reports import _costs, plan_wording
from inventory.reports._plan_lines import lines_of

from .sheets import Book, Sheet, number_format

_NOTE = f"Modifiez une valeur en bleu : les euros de cette feuille suivent. {_costs.WHOSE}"
_INPUTS = (
    "Quantité",
    "Première année",
    "Dernière année",
    "Mise en place (€ l’unité)",
    "Chaque année (€ l’unité)",
    "Années payées",
    "Gain en 20 ans (tCO₂e l’unité)",
)
# The columns: B has the unit, C to I the inputs, J to L what follows from them, and the years start in M.
_FIRST_INPUT, _WHOLE, _FIRST_YEAR = 2, 10, 12


class CostSheet:
    def __init__(self, book: Book, name: str, title: str, first_year: int) -> None:
        self._years = range(first_year, max(LAST_YEAR + 1, first_year + PLAN_YEARS))
        self._book, self._sheet = book, Sheet(book, name, [52, 8, *[15] * (10 + len(self._years))])
        self._sheet.sheet.freeze_panes(0, 1)
        self._sheet.put(0, title, book.style("caption"))
        self._sheet.end_row(points=22)
        self._sheet.put(0, _NOTE, book.style("note"))
        self._sheet.end_row([(_NOTE, 56)], 12.5)

    def add(
        self, name: str, levers: Sequence[LeverSeries], linked: Mapping[int, list[str]] = {}
    ) -> None:
        """`linked` has, by lever, the formulas that take its quantity and its years from another sheet."""
        sheet, top = self._sheet, self._sheet.row + 1
        results = (
            "Prix de la tonne (€)",
            "Coût complet (€)",
            f"Coût {_costs.six_years(self._years[0])} (€)",
        )
        sheet.header(
            [
                (name, False),
                ("Unité", False),
                *((str(x), True) for x in (*_INPUTS, *results, *self._years)),
            ]
        )
        paid = []
        for number, lever, positions in lines_of(levers):
            sheet.put(
                0,
                label := f"{number}. {plan_wording.name(lever)}",
                self._book.style("cell", "text"),
            )
            if cost := lever["cost"]:
                paid.append(self._action(lever, cost, linked.get(positions[0], [])))
            else:
                sheet.put(_WHOLE, _costs.UNKNOWN, self._book.style("cell", "right"))
            sheet.end_row([(label, 52)])
        sheet.put(0, "Total des actions chiffrées", self._book.style("cell", "total"))
        look = self._book.style("cell", "right", "total", numbers=number_format(0))
        for column, values in enumerate(zip(*paid, strict=True), _WHOLE):
            letter = xl_col_to_name(column)
            sheet.put(column, sum(values), look, f"=SUM({letter}{top + 1}:{letter}{sheet.row})")
        sheet.row += 2

    def _action(self, lever: LeverSeries, cost: _LeverCost, linked: list[str]) -> list[float]:
        """Writes an action's row. Returns its euros, from its whole cost on."""
        sheet, style, start, end = self._sheet, self._book.style, lever["start"], lever["end"]
        sheet.put(1, cost["unit"], style("cell", "indented"))
        inputs = (
            cost["quantity"],
            start,
            end,
            cost["setup_eur"],
            cost["yearly_eur"],
            cost["paid_years"],
        )
        for n, value in enumerate((*inputs, cost["tco2e_per_unit"])):
            formula, numbers = (
                linked[n] if n < len(linked) else "",
                "0" if n in (1, 2, 5) else number_format(2),
            )
            sheet.put(
                _FIRST_INPUT + n,
                value,
                style("cell", "right", "" if formula else "input", numbers=numbers),
                formula,
            )
        quantity, first, last, setup, yearly, length, gain = (
            f"${x}{sheet.row + 1}" for x in "CDEFGHI"
        )
        unit_eur, look = (
            f"({setup}+{yearly}*{length})",
            style("cell", "right", numbers=number_format(0)),
        )
        price = lever["eur_per_tco2e"]
        sheet.put(
            _WHOLE - 1,
            "sans gain" if price is None else price,
            look,
            f'=IF({gain}>1E-9,{unit_eur}/{gain},"sans gain")',
        )
        six = ":".join(
            f"{xl_col_to_name(_FIRST_YEAR + n)}{sheet.row + 1}" for n in (0, PLAN_YEARS - 1)
        )
        cells = [
            (lever["cost_eur"] or 0, f"={quantity}*{unit_eur}"),
            (cost["six_years_eur"], f"=SUM({six})"),
        ]
        for year, eur in zip(self._years, cost["by_year_eur"], strict=True):
            is_set_up = f"({first}<={year})*({year}<={last})"
            kept_up = f"MAX(0,MIN({year},{last})-MAX({year}-{length}+1,{first})+1)"
            cells.append(
                (eur, f"={quantity}/({last}-{first}+1)*({setup}*{is_set_up}+{yearly}*{kept_up})")
            )
        for column, (eur, formula) in enumerate(cells, _WHOLE):
            sheet.put(column, eur, look, formula)
        return [eur for eur, _ in cells]
