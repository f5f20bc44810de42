"""Template tags. What repeats, such as tables, is written here: a template would be ten times slower."""

import json
from collections.abc import Iterable, Mapping
from functools import cache
from html import escape
from typing import Any

from django import template
from django.contrib.staticfiles.storage import staticfiles_storage
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe
from django.utils.text import capfirst

from inventory.engine import french
from inventory.engine.validation import Problem
from inventory.reports import bars, colours, plots
from inventory.reports.exports import Export
from inventory.reports.summary import EDITIONS, KeyFigure
from inventory.reports.table import Cell, Chart, Column, Row, Table
from inventory.studies.models import Study

register = template.Library()
register.filter("number", french.number)
register.filter("counted", french.counted)
register.filter("rounded", french.rounded)
register.filter("short", french.short)
register.filter("typeset", french.typeset)
register.filter("edition", lambda code: EDITIONS.get(code, code))

_FOLD_BODY = "diagnostic/_fold_body.html"
# Each page of the menu, and whether its link names today's edition.
_MENU = (
    ("Rechercher", "home", False),
    ("Comparer", "compare", True),
    ("Carte et classement", "explorer", True),
    ("Grille annuelle", "grid-new", True),
    ("Mes études", "studies", False),
    ("Méthode", "method", True),
)
# The reader's own options, whose problems make sense without their name.
_UNNAMED = {
    "",
    "file",
    "sheet",
    "column",
    "territory",
    "years",
    "roles",
    "mapping",
    "select",
    "period",
    "first_year",
}


@register.simple_tag
@cache
def static(path: str) -> str:
    """Django's works the address out anew each time."""
    return staticfiles_storage.url(path)


@register.filter
def located(problem: Problem) -> str:
    return (
        problem.message
        if problem.field in _UNNAMED
        else f"{capfirst(problem.field)} : {problem.message}"
    )


@register.simple_tag
@cache
def menu(suffix: str) -> SafeString:
    links = ((reverse(name) + suffix * dated, label) for label, name, dated in _MENU)
    return format_html_join("", '<a href="{}">{}</a>', links)


@register.simple_tag
def tabs(study: Study, current: str, owner: bool) -> SafeString:
    """A reader's data tab lists what was entered."""
    diagnostic, data, plans, history = (
        reverse(f"study{name}", args=[study.pk]) for name in ("", "-edit", "-plans", "-history")
    )
    pages = (
        ("diagnostic", "Diagnostic", diagnostic),
        ("data", "Données", data if owner else f"{diagnostic}?section=saisies#detail-saisies"),
        ("plans", "Plans d’action", plans),
        ("history", "Historique", history),
    )
    links = ((url, "page" if key == current else "false", label) for key, label, url in pages)
    inside = format_html_join("", '<a href="{}" aria-current="{}">{}</a>', links)
    return format_html('<nav class="tabs screen" aria-label="Étude">{}</nav>', inside)


@register.simple_tag(takes_context=True)
def fold(context: template.Context, key: str) -> SafeString:
    """A diagnostic's folded section: its content if it is at hand, or else the link that fetches it."""
    if (shown := context["folds"].get(key)) is None:
        return mark_safe("")
    state = " open" if shown.is_open else "" if shown.is_filled else " data-fetch"
    body = f'<p><a rel="nofollow" href="{escape(shown.url)}#detail-{key}">Afficher cette section</a></p>'
    if shown.is_filled:
        assert context.template
        with context.push(fold=shown):
            body = context.template.engine.get_template(_FOLD_BODY).render(context)
    return mark_safe(
        f'<details class="fold" id="detail-{key}"{state}><summary>{shown.title}</summary><div>{body}</div></details>'
    )


@register.simple_tag(takes_context=True)
def key_figures(context: template.Context, figures: Iterable[KeyFigure]) -> SafeString:
    link = escape(context["explain_url"])
    items = (
        '<a class="key" '
        f'href="{link}{key.figure.id}"><span>{key.label.capitalize()}</span> <strong>{key.text}</strong> '
        f"<small>{key.unit * (key.value is not None)}</small></a>"
        for key in figures
    )
    return mark_safe(f'<p class="keys">{" ".join(items)}</p>')


@register.simple_tag
def switches(listed: Iterable[Mapping[str, Any]]) -> SafeString:
    return mark_safe(
        "".join(
            f'<div class="field"><label for="switch-{s["name"]}">{escape(s["label"])}</label>'
            f'<select id="switch-{s["name"]}" name="{s["name"]}">{options(s["options"], s["value"])}</select></div>'
            for s in listed
        )
    )


@register.simple_tag
def tiles(exports: Iterable[tuple[Export, str]]) -> SafeString:
    return mark_safe(
        "".join(
            f'<a rel="nofollow" href="{escape(url)}"><b>{e.label}</b> <span>{e.help}</span></a>'
            for e, url in exports
        )
    )


@register.simple_tag
def options(choices: Iterable[tuple[str, str]], chosen: str = "") -> SafeString:
    return mark_safe(
        "".join(
            f'<option value="{escape(value)}"{" selected" * (value == chosen)}>{escape(label)}</option>'
            for value, label in choices
        )
    )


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
    return f'<tr{kind}><th scope="row">{label}</th>{cells}</tr>'


def _cell(cell: Cell, column: Column, link: str) -> str:
    text = escape(cell.value) if isinstance(cell.value, str) else column.text(cell)
    if cell.figure and link:
        text = f'<a href="{link}{cell.figure.id}">{text}</a>'
    if cell.entered:
        text = f'<mark title="Dépend d’une valeur saisie">{text}</mark>'
    return f'<td class="text">{text}</td>' if column.decimals is None else f"<td>{text}</td>"


@register.simple_tag(takes_context=True)
def plot(context: template.Context, described: Chart) -> SafeString:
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


@register.simple_tag
def clipboard(described: Table, position: int) -> str:
    """A column as a French spreadsheet or form takes it: decimal comma, no spaces."""
    column = described.columns[position]
    plain = str.maketrans({"\u202f": "", "−": "-"})
    lines = [
        f"{row.label}\t{column.text(row.cells[position]).translate(plain)}"
        for row in described.rows
    ]
    return "\n".join([f"{described.corner}\t{column.heading}", *lines])
