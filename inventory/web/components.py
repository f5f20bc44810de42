"""Template tags for the parts that pages repeat: menu, tabs, folds and lists of choices."""

from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from typing import Any

from django import template
from django.contrib.staticfiles.storage import staticfiles_storage
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from django.utils.text import capfirst

from inventory.engine.validation import Problem
from inventory.plumbing import _receipts
from inventory.reports._macros import macros
from inventory.reports.exports import Export
from inventory.reports.report import Report
from inventory.reports.sections import SECTIONS
from inventory.reports.summary import KeyFigure
from inventory.studies.models import Study

from . import access
from .folds import templates

register = template.Library()

_CHARACTERS_ON_A_PHONE = 36
# Each page of the menu, and whether its link names today's edition.
_MENU = (
    ("Rechercher", "home", False),
    ("Comparer", "compare", True),
    ("Carte et classement", "explorer", True),
    ("Grille annuelle", "grid-new", True),
    ("Mes études", "studies", False),
    ("Méthode", "method", True),
)
# Options of the file reader. A message about one of them is clear without the option's name.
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
    """Like Django's own tag, but remembers each address instead of working it out again."""
    return staticfiles_storage.url(path)


register.filter("zipped", lambda first, second: zip(first, second, strict=True))


register.simple_tag(_receipts.new_id, name="new_form_id")
register.filter("form_id_shown_again", _receipts.id_shown_again)
register.simple_tag(access.links, name="links")


@register.filter
def rows(text: str) -> int:
    """How many lines a text area needs on a phone, for the browsers that do not fit it to its text."""
    return sum(len(line) // _CHARACTERS_ON_A_PHONE + 1 for line in text.split("\n"))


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
    links = ((reverse(name) + (suffix if dated else ""), label) for label, name, dated in _MENU)
    return SafeString(macros("parts").menu(links))


@register.simple_tag
def tabs(study: Study, current: str, owner: bool) -> SafeString:
    """For someone who cannot edit the study, the data tab leads to the list of what was entered."""
    diagnostic, data, plans, follow_up, history = (
        reverse(f"study{name}", args=[study.pk])
        for name in ("", "-edit", "-plans", "-follow-up", "-history")
    )
    pages = (
        ("diagnostic", "Diagnostic", diagnostic),
        ("data", "Données", data if owner else f"{diagnostic}?section=saisies#detail-saisies"),
        ("plans", "Plans d’action", plans),
        ("follow-up", "Suivi", follow_up),
        ("history", "Historique", history),
    )
    return SafeString(macros("parts").tabs(pages, current))


@register.simple_tag(takes_context=True)
def folds_under(context: template.Context, heading: str) -> SafeString:
    """The folded sections that are declared to come under this heading of the page."""
    return mark_safe(
        "".join(fold(context, s.key) for s in SECTIONS if s.under == heading and s.fold_title)
    )


def fold(context: template.Context, key: str) -> SafeString:
    """A diagnostic's folded section: its content if it is at hand, or else the link that fetches it."""
    if (shown := context["folds"].get(key)) is None:
        return mark_safe("")
    if not shown.is_filled:
        return _empty_fold(key, shown.title, shown.url)
    assert context.template
    with context.push(fold=shown):
        content = context.template.engine.select_template(templates(key)).render(context)
    return SafeString(macros("parts").fold(key, shown.title, shown.is_open, content))


@lru_cache(maxsize=128)  # its address is relative, so most diagnostics have the same
def _empty_fold(key: str, title: str, url: str) -> SafeString:
    return SafeString(macros("parts").empty_fold(key, title, url))


@register.simple_tag(takes_context=True)
def key_figures(context: template.Context, figures: Iterable[KeyFigure]) -> SafeString:
    return SafeString(macros("parts").key_figures(figures, context["explain_url"]))


@register.simple_tag(name="stake_cards")
def _stake_cards(report: Report) -> SafeString:
    return SafeString(macros("parts").stake_cards(report._story.stakes))


@register.simple_tag(name="scenario_cards")
def _scenario_cards(cards: Iterable[tuple[str, str, str, str]]) -> SafeString:
    return SafeString(macros("parts").scenario_cards(cards))


@register.simple_tag
def switches(listed: Iterable[Mapping[str, Any]]) -> SafeString:
    each = (_switch(s["name"], s["label"], tuple(s["options"]), s["value"]) for s in listed)
    return SafeString("".join(each))


@lru_cache(maxsize=128)  # nearly every diagnostic has the same four
def _switch(name: str, label: str, choices: tuple[tuple[str, str], ...], chosen: str) -> str:
    return str(macros("parts").switch(name, label, choices, chosen))


@register.simple_tag
def tiles(exports: Iterable[tuple[Export, str]]) -> SafeString:
    return SafeString(macros("parts").tiles(exports))


@register.simple_tag
def options(choices: Iterable[tuple[str, str]], chosen: str = "") -> SafeString:
    return SafeString(macros("parts").options(choices, chosen))
