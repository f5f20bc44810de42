"""A result's lines as live formulas: a sheet of inputs, a sheet of products, and sums of those."""

import re
from collections.abc import Iterable
from itertools import groupby

from inventory.engine.entries import entries_by_path
from inventory.engine.french import UNAVAILABLE
from inventory.engine.lines import USER, Line, Term
from inventory.engine.methods import SOIL_YEARS
from inventory.engine.result import by_name
from inventory.reports.explanation import FACTORS
from inventory.reports.ledger import ACCOUNTS, DIVISORS, Ledger, terms_of
from inventory.reports.table import Cell, Figure

from .sheets import Book, Sheet, cell_range, number_format

INPUTS, PRODUCTS = "Hypothèses", "Calcul"
_FIRST_ROW = 4  # under a title, a note and a header
_Key = tuple[str, float | None]


def _key(term: Term) -> _Key:
    """In a grouping one input, such as grassland's soil, has a different mean for each class."""
    return term["input"], term["value"] and float(f"{term['value']:.10g}")


def _sum(sheet: str, column: str, rows: Iterable[int], *, known: bool = True) -> str:
    ordered = sorted(set(rows))
    runs = [
        [row for _, row in run] for _, run in groupby(enumerate(ordered), lambda p: p[1] - p[0])
    ]
    ranges = ",".join(cell_range(sheet, column, run[0], run[-1]) for run in runs)
    if not known:  # SUM alone would take the unknown for 0
        return f"IF(COUNT({ranges})={len(ordered)},SUM({ranges}),NA())"
    return f"SUM({ranges})" if len(ordered) > 1 else ranges or "0"


def _or_unavailable(formula: str, value: object) -> str:
    return f'=IFERROR({formula},"{UNAVAILABLE}")' if value in (None, "") else f"={formula}"


class Formulas:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.lines: list[Line] = ledger.result["lines"]
        self.line_rows = {id(line): row for row, line in enumerate(self.lines, _FIRST_ROW)}
        self.inputs: dict[_Key, tuple[str, Term]] = {}
        alone = not ledger.is_averaged
        for side in ("quantity", "coefficient"):
            for line, term in zip(self.lines, terms_of(self.lines, side), strict=True):
                entry = entries_by_path().get(term["input"])
                is_shared = alone or side == "quantity" or term["source"] == USER
                label = entry.label if entry and is_shared else line["label"]
                if term["input"] and term["input"] != "population":
                    self.inputs.setdefault(_key(term), (label, term))
        self.sizes = {key: row for row, (key, _) in enumerate(DIVISORS.values(), _FIRST_ROW)}
        self.rows = {key: row for row, key in enumerate(self.inputs, _FIRST_ROW + len(self.sizes))}
        self.rows_by_path = {path: row for (path, _), row in self.rows.items()} | self.sizes

    def _row(self, term: Term) -> int:
        return self.rows.get(_key(term)) or self.sizes[term["input"]]

    def _figure(self, figure: Figure) -> str:
        lines = self.ledger.lines(figure)
        known = all(line["value"] is not None for line in lines)
        return _sum(PRODUCTS, "H", (self.line_rows[id(line)] for line in lines), known=known)

    def of(self, cell: Cell) -> str:
        """The formula of a table's cell, or an empty text if it depends on no input."""
        figure = cell.figure
        if figure is None or cell.minus is None or cell.value == "":
            return ""
        if cell.side:
            rows = map(self._row, terms_of(self.ledger.lines(figure), cell.side))
            return _or_unavailable(
                _sum(INPUTS, "B", rows, known=cell.value is not None), cell.value
            )
        formula = self._figure(figure) + FACTORS.get(cell.scale, f"*{cell.scale:g}").replace(
            "× ", "*"
        )
        if cell.over:
            formula += f"/{self._figure(cell.over)}"
        if figure.per:
            formula += f"/'{INPUTS}'!B{self.sizes[DIVISORS[figure.per][0]]}"
        if cell.minus:
            formula += f"{-cell.minus:+}"
        return _or_unavailable(formula, cell.value)

    def _derivation(self, term: Term) -> str:
        """The formula of an input that follows from other inputs, or an empty text."""
        name, _, rest = term["input"].partition(".")
        if "derived_from" in term:
            parts = (
                f"{weight:+}" + (f"*B{self.rows_by_path[path]}" if path else "")
                for path, weight in term["derived_from"].items()
            )
            summed = re.sub(r"(?<=[-+])1\.0\*", "", "".join(parts)).removeprefix("+") or "0"
            if years := term.get("rounded_rate_years"):
                return f"={years:g}*ROUND(({summed})/{SOIL_YEARS},2)"
            return (
                f"=MAX(0,{summed})*B{self._row_of_factor(term)}"
                if "times" in term
                else f"={summed}"
            )
        if "per_tc_lost" in term:
            soil, litter = (
                self.rows_by_path[f"conversion_tc_per_ha.{rest}.{p}"] for p in ("soil", "litter")
            )
            return f"=MIN(0,B{soil}+B{litter})*{term['per_tc_lost']}"
        if name == "harvest_m3_per_year" and any(
            x["item"] for x in self.ledger.lines(Figure("harvest", rest))
        ):
            return "=" + self._figure(Figure("harvest", rest))
        return ""

    def _row_of_factor(self, term: Term) -> int:
        """The row of the input that `times` names. A grouping has one for each class: this is the term's own."""
        values = {path: value or 0 for path, value in self.inputs}
        quantity = sum(weight * values[path] for path, weight in term["derived_from"].items())
        rows = {
            row: value or 0 for (path, value), row in self.rows.items() if path == term["times"]
        }
        return min(rows, key=lambda row: abs(max(quantity, 0) * rows[row] - (term["value"] or 0)))

    def write_inputs(self, book: Book) -> None:
        sheet = Sheet(book, INPUTS, (62, 14, 14, 58))
        note = (
            "Modifiez une valeur en bleu : tout le classeur suit. En noir, ce qui découle d’autres "
            "valeurs ; sur fond jaune, ce qui vient d’une saisie."
        )
        if self.ledger.is_averaged:
            note += " Les coefficients sont ici des moyennes pondérées sur le territoire, indépendantes entre elles."
        _open(sheet, "Surfaces et coefficients", note, ("Donnée", "Valeur", "Unité", "Source"), {1})
        totals = self.ledger.result["totals"]
        sizes = [
            (label, by_name(totals, key), unit, "", "", False)
            for label, (key, unit) in zip(
                ("Superficie", "Population"), DIVISORS.values(), strict=True
            )
        ]
        terms = [
            (
                label,
                t["value"],
                t["unit"],
                self.ledger.citation(t["source"]),
                self._derivation(t),
                t["entered"],
            )
            for label, t in self.inputs.values()
        ]
        for label, value, unit, source, formula, entered in (*sizes, *terms):
            decimals = (
                0 if unit == "hab." else 2 if unit in ("ha", "ha/an", "m³/an", "km/an", "tC") else 4
            )
            look = book.style(
                "cell",
                "right",
                "" if formula else "input",
                "entered" if entered else "",
                numbers=number_format(decimals),
            )
            sheet.put(0, label, book.style("cell", "text"))
            sheet.put(1, value, look, formula)
            for column, text in enumerate((unit, source), start=2):
                sheet.put(column, text, book.style("cell", "indented"))
            sheet.end_row([(label, 65)])

    def write_products(self, book: Book) -> None:
        sheet = Sheet(book, PRODUCTS, (14, 62, 14, 9, 13, 16, 9, 16, 12))
        labels = (
            "Compte",
            "Ligne",
            "Quantité",
            "Unité",
            "Coefficient",
            "Unité",
            "Facteur",
            "Résultat",
            "Unité",
        )
        note = "Résultat = quantité × coefficient × facteur. Le facteur 44/12 convertit le carbone en CO₂."
        _open(sheet, "Le calcul, ligne par ligne", note, labels, {2, 4, 6, 7})
        text, unit = book.style("cell", "text"), book.style("cell", "indented")
        coarse, fine = (
            book.style("cell", "right", numbers=number_format(decimals)) for decimals in (1, 4)
        )
        for line in self.lines:
            row, (account, result_unit) = sheet.row + 1, ACCOUNTS[line["account"]]
            sheet.put(0, account, text)
            sheet.put(1, line["label"], text)
            for column, term, look in (
                (2, line["quantity"], coarse),
                (4, line["coefficient"], fine),
            ):
                sheet.put(
                    column,
                    term["value"],
                    look,
                    f"='{INPUTS}'!B{self._row(term)}" if term["input"] else "",
                )
                sheet.put(column + 1, term["unit"], unit)
            sheet.put(6, line["factor"], fine, FACTORS[line["factor"]].replace("× ", "="))
            sheet.put(
                7, line["value"], coarse, _or_unavailable(f"C{row}*E{row}*G{row}", line["value"])
            )
            sheet.put(8, result_unit, unit)
            sheet.end_row([(line["label"], 65)])


def _open(sheet: Sheet, title: str, note: str, labels: tuple[str, ...], numeric: set[int]) -> None:
    sheet.paragraph(title, "title")
    sheet.paragraph(note, "note")
    sheet.header([(label, position in numeric) for position, label in enumerate(labels)])
    sheet.sheet.freeze_panes(sheet.row, 0)
    sheet.sheet.repeat_rows(sheet.row - 1)
