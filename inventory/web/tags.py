"""Template tags for numbers, tables and charts."""

from collections.abc import Iterable, Mapping

from django import template
from django.utils.safestring import SafeString

from inventory.engine import french
from inventory.reports import _page_charts, colours
from inventory.reports._macros import macros
from inventory.reports.table import Chart, Row, Table
from refdata import editions

_PLAIN = str.maketrans({"\u202f": "", "−": "-"})  # a number as a spreadsheet or a form takes it

register = template.Library()
register.filter("number", french.number)
register.filter("counted", french.counted)
register.filter("rounded", french.rounded)
register.filter("whole", french.whole)
register.filter("short", french.short)
register.filter("typeset", french.typeset)
register.filter("edition", lambda code: editions.declared(code).label)


@register.simple_tag(takes_context=True)
def table(context: template.Context, described: Table, *, folded: bool = False) -> SafeString:
    """Figures link to their explanation when the page gives an `explain_url`. Sources may be `folded`."""
    keyed = {} if described.key in ("deposit", "detailed") else colours.LAND
    return SafeString(macros("tables").table(described, context.get("explain_url"), keyed, folded))


@register.simple_tag
def annotated_table(described: Table) -> SafeString:
    return SafeString(macros("tables").annotated(described))


@register.simple_tag(takes_context=True, name="plot")
def plot_in_page(context: template.Context, described: Chart) -> SafeString:
    return SafeString(_page_charts.drawn(described, context.get("explain_url") or ""))


@register.simple_tag(takes_context=True, name="figure")
def _figure(context: template.Context, chart: Chart) -> SafeString:
    return SafeString(macros("charts").figure(chart, plot_in_page(context, chart)))


@register.simple_tag(name="map")
def _map(shown: Mapping[str, str]) -> SafeString:
    return SafeString(macros("maps").figure(shown, False))


@register.simple_tag(name="atlas")
def _atlas(shown: Iterable[Mapping[str, str]], credit: str, only_on: str) -> SafeString:
    return SafeString(macros("maps").atlas(shown, credit, only_on))


@register.simple_tag
def copied_column(described: Table, key: str) -> str:
    return clipboard(described, described.position(key))


@register.simple_tag(name="copiable_table")
def _copiable_table(described: Table) -> SafeString:
    rows = [(row.label, _to_copy(described, row)) for row in described.rows]
    return SafeString(macros("tables").copiable(described, rows))


def _to_copy(table: Table, row: Row) -> list[tuple[str, str, str]]:
    """For each cell: its heading, its text, and its number as a form takes it. That is empty if it has none."""
    return [
        (column.label, column.text(cell), bare_numbers([[cell.value]], column.decimals or 0))
        if isinstance(cell.value, float)
        else (column.label, "", "")
        for column, cell in zip(table.columns, row.cells, strict=True)
    ]


def bare_numbers(rows: Iterable[Iterable[float | None]], decimals: int) -> str:
    """Rows of numbers with no label, as a form takes them. An unknown number leaves its cell empty."""

    def text(value: float | None) -> str:
        return "" if value is None else french.number(value, decimals).translate(_PLAIN)

    return "\n".join("\t".join(map(text, row)) for row in rows)


def clipboard(described: Table, position: int) -> str:
    """A column as a French spreadsheet or form takes it: decimal comma, no spaces."""
    column = described.columns[position]
    lines = [
        f"{row.label}\t{column.text(row.cells[position]).translate(_PLAIN)}"
        for row in described.rows
    ]
    return "\n".join([f"{described.corner}\t{column.heading}", *lines])
