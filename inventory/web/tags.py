"""Template tags for figures. Tables are written here: a template would be ten times slower."""

import json
from collections.abc import Iterable
from html import escape

from django import template
from django.utils.safestring import SafeString, mark_safe

from inventory.engine import french
from inventory.reports import _derived, bars, colours, plots
from inventory.reports.table import Cell, Chart, Column, Row, Table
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
    link = escape(context.get("explain_url") or "")
    headings = "".join(map(_heading, described.columns))
    rows = "".join(_row(row, described, link) for row in described.rows)
    title = escape(described.title)
    notes = [f'<p class="note">{escape(french.typeset(note))}</p>' for note in described.footnotes]
    if described.source and folded:
        notes[-1] = f'<details class="note"><summary>Sources</summary>{notes[-1]}</details>'
    return mark_safe(
        f'<div class="scroll" tabindex="0" role="group" aria-label="{title}">'
        f'<table id="table-{escape(described.key)}"><caption>{title}</caption>'
        f'<thead><tr><th scope="col" class="text">{escape(described.corner)}</th>{headings}</tr></thead>'
        f"<tbody>{rows}</tbody></table></div>" + "".join(notes)
    )


@register.simple_tag
def annotated_table(described: Table) -> SafeString:
    """A table of one figure and one sentence a row. The sentence goes under the label, to fit a phone."""
    figure = described.columns[0]
    rows = "".join(
        f'<tr><th scope="row">{escape(row.label)}<small>{escape(french.typeset(text))}</small></th>'
        f"<td>{value}</td></tr>"
        for row in described.rows
        for value, text in [described.texts(row)]
    )
    return mark_safe(
        f'<table id="table-{described.key}" class="annotated"><caption>{escape(described.title)}</caption>'
        f'<thead><tr><th scope="col" class="text">{escape(described.corner)}</th>{_heading(figure)}</tr></thead>'
        f"<tbody>{rows}</tbody></table>"
    )


def _heading(column: Column) -> str:
    unit = f" <small>{escape(column.unit)}</small>" if column.unit else ""
    kind = ' class="text"' if column.decimals is None else ""
    return f'<th scope="col"{kind}>{escape(column.label)}{unit}</th>'


def _row(row: Row, described: Table, link: str) -> str:
    label = escape(row.label)
    if row.link:
        label = f'<a href="{escape(row.link)}">{label}</a>'
    if row.key in colours.LAND and described.key not in ("deposit", "detailed"):
        label = f'<i style="background:{colours.LAND[row.key]}"></i>{label}'
    cells = "".join(
        _cell(c, column, link) for c, column in zip(row.cells, described.columns, strict=True)
    )
    kind = ' class="total"' if row.total else ""
    if row.link and row.key:
        kind += f' id="{escape(described.key)}-{escape(row.key)}"'
    return f'<tr{kind}><th scope="row">{label}</th>{cells}</tr>'


def _cell(cell: Cell, column: Column, link: str) -> str:
    text = escape(cell.value) if isinstance(cell.value, str) else column.text(cell)
    if cell.figure and link:
        text = f'<a href="{link}{escape(_derived.address(cell))}">{text}</a>'
    if cell.entered:
        text = f'<mark title="Dépend d’une valeur saisie">{text}</mark>'
    return f'<td class="text">{text}</td>' if column.decimals is None else f"<td>{text}</td>"


@register.simple_tag(takes_context=True, name="plot")
def plot_in_page(context: template.Context, described: Chart) -> SafeString:
    if not described.drawn_rows:
        return mark_safe('<p class="note">Aucune valeur à représenter.</p>')
    if not described.over_time:
        return mark_safe(bars.html(described, escape(context.get("explain_url") or "")))
    figure = plots.figure(described)
    label = escape(f"Graphique : {described.title}. Les valeurs sont dans le tableau associé.")
    # Only a "<" could end the element.
    data = json.dumps(figure, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return mark_safe(
        f'<div class="plot" role="img" aria-label="{label}" style="height:{figure["layout"]["height"]}px">'
        f'<script type="application/json">{data}</script></div>'
    )


@register.simple_tag(takes_context=True, name="figure")
def _figure(context: template.Context, chart: Chart, only_on: str = "") -> SafeString:
    """A chart under its finding. `only_on` is "desk" or "phone", for one that a phone shows in a fold."""
    title, subject = (escape(french.typeset(text)) for text in (chart.title, chart.table.title))
    unit = escape(chart.unit)
    subtitle = f"En {unit}" if subject == title else f"{subject}, en {unit}"
    caveat = "Publié à part, le bilan peut s’écarter de la somme." if chart.side_by_side else ""
    return mark_safe(
        f'<figure class="card {only_on}"><figcaption><strong>{title}</strong> '
        f"<span>{subtitle}</span></figcaption>{plot_in_page(context, chart)}"
        + (f'<p class="note">{caveat}</p></figure>' if caveat else "</figure>")
    )


@register.simple_tag
def copied_column(described: Table, key: str) -> str:
    return clipboard(described, described.position(key))


def bare_numbers(rows: Iterable[Iterable[float | None]], decimals: int) -> str:
    """With no label, as a form takes them. An unknown number leaves its cell empty."""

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
