"""Territories and studies side by side."""

from dataclasses import replace
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from inventory import territories
from inventory.comparison import side_by_side
from inventory.comparison.similar import similar
from inventory.diagnostics import name_in
from inventory.engine.result import Result
from inventory.reports import comparability, comparison
from inventory.reports.table import Chart
from inventory.serving.downloads import TABLE_FORMATS, tables_file
from inventory.studies import portfolio, selectors
from inventory.studies.models import Study
from refdata.catalog import Catalog, with_communes
from refdata.departments import AREAS

from . import access
from .addresses import carried, page_edition, page_settings, territory_url, with_query
from .pages import switch_context
from .search import found_context

_MOST_STUDIES_OFFERED = 8  # the list of studies has the others
_MOST_UNFOLDED = 5  # with more results than this, only the first section is open


def listed(request: HttpRequest, name: str) -> list[str]:
    """A list in the URL has commas; the forms that add to it repeat the parameter."""
    items = (
        item.strip().replace(" ", "+")
        for text in request.GET.getlist(name)
        for item in text.split(",")
    )
    return list(dict.fromkeys(filter(None, items)))


def area_options(edition: Catalog) -> list[tuple[str, str]]:
    return [(code, name) for code, (_, name) in AREAS.items() if code in edition.areas]


class Basket:
    """What the URL lists, and the URLs that add to it or take from it."""

    def __init__(self, request: HttpRequest) -> None:
        self.request, self.name = request, name_in(request.GET)
        self.lists = {name: listed(request, name) for name in ("territories", "studies")}
        self._names = side_by_side.names_in(request.GET)
        codes = side_by_side.codes_of(self.lists["territories"])
        self.edition = (
            page_edition(request, codes) if codes or "edition" in request.GET else with_communes()
        )
        self.settings = page_settings(request, self.edition)

    def query(self, **lists: list[str]) -> dict[str, Any]:
        joined = {name: ",".join(items) for name, items in (self.lists | lists).items() if items}
        kept = (self.lists | lists)["territories"]
        names = {side_by_side.NAME_OF + k: name for k, name in self._names.items() if k in kept}
        return joined | names | carried(self.edition, self.settings, self.name)

    def toggled(self, name: str, item: str) -> str:
        items = self.lists[name]
        changed = [other for other in items if other != item] if item in items else [*items, item]
        return with_query(self.request.path, self.query(**{name: changed}))

    def context(self) -> dict[str, Any]:
        def link(code: str) -> str:
            return "" if code in self.lists["territories"] else self.toggled("territories", code)

        context = found_context(self.request, self.edition, link)
        return context | {
            "hidden": self.query().items(),
            "areas": area_options(self.edition),
            "by_commune": bool(self.edition.directory),
            "straddling": territories.STRADDLING,
        }

    def results(self) -> list[Result]:
        wanted = self.lists["studies"][: side_by_side.MOST + 1]
        revisions = [selectors.revision(access.unlock(self.request, Study, pk)[0]) for pk in wanted]
        return side_by_side.results(
            self.edition, self.lists["territories"], self.settings, revisions, self._names
        )

    def suggestions(self) -> list[tuple[str, str]]:
        codes = self.lists["territories"]
        alike = similar(self.edition, codes[0]) if codes and codes[0] in self.edition.places else []
        return [(p.name, self.toggled("territories", p.code)) for p in alike if p.code not in codes]


@never_cache
@require_safe
def compare(request: HttpRequest) -> HttpResponse:
    basket = Basket(request)
    context = basket.context()
    if "fragment" in request.GET:
        return render(request, "_found.html", context)
    codes, chosen = basket.lists.values()
    mine = selectors.latest(study.pk for study, _ in access.remembered(request, Study))
    context |= {
        "own_studies": [
            (s.title, basket.toggled("studies", s.study_id))
            for s in mine
            if s.study_id not in chosen
        ][:_MOST_STUDIES_OFFERED],
        "full": len(codes) + len(chosen) >= side_by_side.MOST,
        "suggestions": basket.suggestions(),
        **switch_context(basket.settings, basket.query(), basket.edition),
    }
    context["group_url"] = with_query(reverse("group"), carried(basket.edition, basket.settings))
    if codes or chosen:
        context |= _shown(basket)
    return render(request, "compare.html", context)


def _on_page(chart: Chart) -> Chart:
    """The chart with its own measure under its title, and not the name of its whole table."""
    measure = chart.table.columns[chart.columns[0]].label
    return chart if chart.has_legend else replace(chart, table=replace(chart.table, title=measure))


def _shown(basket: Basket) -> dict[str, Any]:
    results, (codes, chosen) = basket.results(), basket.lists.values()
    tables, charts = comparison.side_by_side(results)
    names = side_by_side.names_in(basket.request.GET)
    urls = [
        with_query(
            territory_url(code.replace("+", ",")),
            carried(basket.edition, basket.settings, names.get(code, "")),
        )
        for code in codes
    ]
    urls += [reverse("study", args=[pk]) for pk in chosen]
    removals = [
        basket.toggled(name, item) for name, items in basket.lists.items() for item in items
    ]
    unlike = comparability.warnings(results)
    can_update = unlike and any(item.is_outdated for item in portfolio.items(chosen))
    members = (code for result in results for code in result["territory"]["code"].split(","))
    grouped = {"territories": ",".join(dict.fromkeys(filter(basket.edition.knows, members)))}
    return {
        "group_url": with_query(
            reverse("group"), grouped | carried(basket.edition, basket.settings)
        ),
        "items": list(zip(map(comparison.name_of, results), urls, removals, strict=True)),
        # One bar alone shows nothing.
        "sections": [
            (t, [_on_page(c) for c in charts if c.table is t and results[1:]]) for t in tables
        ],
        "is_long": len(results) > _MOST_UNFOLDED,
        "unlike": unlike,
        "is_flagged": any(result["warnings"] for result in results),
        "update_url": can_update
        and with_query(reverse("studies-update"), {"studies": ",".join(chosen)}),
        "files": [
            (label, with_query(reverse("compare-file", args=[n]), basket.query()))
            for n, label in TABLE_FORMATS.items()
        ],
    }


@never_cache
@require_safe
def compare_file(request: HttpRequest, name: str) -> HttpResponse:
    return tables_file("Comparaison", *comparison.side_by_side(Basket(request).results()), name)
