"""A plan's levers as live formulas, wherever one is an area × a rate."""

from xlsxwriter.utility import xl_col_to_name

from inventory.engine.plans.coefficients import TRANSITION_YEARS
from inventory.engine.result import Projection, by_name
from inventory.reports import plan_wording
from inventory.reports._plan_lines import lines_of
from inventory.reports._stored import current_plan
from inventory.reports.table import Cell

from .sheets import Book, Sheet, cell_range, number_format

_INPUTS = {
    "area_ha": ("Surface (ha)", 1),
    "tco2e_per_ha_per_year": (f"Taux, pendant {TRANSITION_YEARS} ans (tCO₂e/ha/an)", 4),
    "start": ("Première année", None),
    "end": ("Dernière année", None),
}
# The rows of the sheet, which start under its title, its note and its header.
_AREA, _RATE, _START, _END, _FIRST_YEAR = range(4, 9)
NOTE = (
    "Modifiez une valeur en bleu : la feuille du plan suit. Une conversion, une rotation simulée ou une "
    "action locale ne suit que sa surface. Ce qui est évité, la récolte et le défrichement sont bornés "
    "par la référence et par la forêt, et restent des valeurs, comme la référence, les fourchettes et la sensibilité."
)


class PlanFormulas:
    def __init__(self, plan: Projection, name: str) -> None:
        self.plan, self.name = current_plan(plan), name
        self.live = {
            n
            for n, lever in enumerate(self.plan["levers"])
            if lever["proportional"] and lever["area_ha"]
        }

    def of(self, cell: Cell) -> str:
        """The formula of a table's cell: the sum of the levers that have formulas, plus the rest as a number."""
        if not (
            cell.levers
            and isinstance(cell.value, float)
            and self.live.intersection(cell.levers.levers)
        ):
            return ""
        first, last = (year - self.plan["first_year"] for year in cell.levers[1:])
        live = sorted(self.live.intersection(cell.levers.levers))
        rest = cell.value - sum(
            sum(self.plan["levers"][n]["tco2e"][first : last + 1]) for n in live
        )
        ranges = (
            cell_range(self.name, column, _FIRST_YEAR + first, _FIRST_YEAR + last)
            for column in (xl_col_to_name(n + 1) for n in live)
        )
        constant = f"{rest:+.15g}" if abs(rest) > 1e-6 else ""
        return f"=SUM({','.join(ranges)}){constant}"

    def _links(self) -> dict[int, list[str]]:
        """By lever: the formulas that give its quantity, in the unit of its cost, and its years if they are live."""
        found = {}
        for n in self.live:
            lever, column = self.plan["levers"][n], xl_col_to_name(n + 1)
            area, *years = (
                f"={cell_range(self.name, column, row, row)}" for row in (_AREA, _START, _END)
            )
            if cost := lever["cost"]:
                quantity = f"{area}*{cost['quantity'] / (lever['area_ha'] or 1):.15g}"
                found[n] = [quantity, *(years if "tco2e_per_ha_per_year" in lever else ())]
        return found

    def _yearly(self, position: int, row: int, value: float) -> str:
        lever, column = self.plan["levers"][position], xl_col_to_name(position + 1)
        area, rate, start, end = (f"{column}${n}" for n in (_AREA, _RATE, _START, _END))
        if position not in self.live:
            return ""
        if "tco2e_per_ha_per_year" not in lever:
            return f"={area}*{value / (lever['area_ha'] or 1):.15g}"
        cohorts = f"MAX(0,MIN({end},$A{row})-MAX({start},$A{row}-{TRANSITION_YEARS - 1})+1)"
        return f"={area}*{rate}*{cohorts}/({end}-{start}+1)"

    def write(self, book: Book) -> None:
        levers = self.plan["levers"]
        numbers = {n: line.number for line in lines_of(levers) for n in line.positions}
        sheet = Sheet(book, self.name, [36, *[20] * max(len(levers), 4)])
        sheet.paragraph(f"{self.plan['name']} : effet de chaque levier (tCO₂e/an)", "title")
        sheet.paragraph(NOTE, "note")
        sheet.header(
            [
                ("", False),
                *((f"{numbers[n]}. {plan_wording.name(x)}", True) for n, x in enumerate(levers)),
            ]
        )
        for key, (label, decimals) in _INPUTS.items():
            sheet.put(0, label, book.style("cell", "total"))
            for n, lever in enumerate(levers):
                editable = n in self.live and (key == "area_ha" or "tco2e_per_ha_per_year" in lever)
                digits = number_format(decimals) if decimals else "0"
                look = book.style(
                    "cell", "right", "total", "input" if editable else "", numbers=digits
                )
                sheet.put(n + 1, "" if lever.get(key) is None else by_name(lever, key), look)
            sheet.end_row()
        look = book.style("cell", "right", numbers=number_format(1))
        for position, year in enumerate(self.plan["years"]):
            sheet.put(0, year["year"], book.style("cell", "indented"))
            for n, lever in enumerate(levers):
                value = lever["tco2e"][position]
                sheet.put(n + 1, value, look, self._yearly(n, sheet.row + 1, value))
            sheet.end_row()
        sheet.sheet.freeze_panes(3, 1)
