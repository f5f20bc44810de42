"""Building a territory from communes and EPCIs, by picking them or by pasting a list."""

from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.cache import cache_control

from inventory import territories
from inventory.engine.french import counted
from inventory.engine.validation import InvalidInput
from inventory.geography._lists import members
from inventory.plumbing.allowances import allows
from refdata.catalog import Catalog

from . import _typed
from ._redirects import to_own_page
from .addresses import territory_url, with_query
from .comparing import Basket

_SKIP = "-"
# The lines that were not added travel in the address, which 2,000 codes already fill in good part.
_MOST_LINES_RECALLED, _LONGEST_RECALLED = 15, 60


class Question(NamedTuple):
    name: str
    text: str
    doubt: str
    options: list[tuple[str, str]]


class _Grouping(Basket):
    """A grouping being made. Its addresses also recall the pasted lines that were not added."""

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(request)
        others = request.GET.get("others_skipped", "")
        self.others_skipped = int(others[:5]) if others.isdecimal() else 0
        self.skipped: list[str] = []
        self.recall(request.GET.get("skipped", "").splitlines())

    def recall(self, lines: list[str]) -> None:
        every = list(dict.fromkeys([*(line[:_LONGEST_RECALLED] for line in lines), *self.skipped]))
        self.skipped = every[:_MOST_LINES_RECALLED]
        self.others_skipped += len(every) - len(self.skipped)

    def query(self, **lists: list[str]) -> dict[str, Any]:
        own = {"skipped": "\n".join(self.skipped), "others_skipped": self.others_skipped}
        return super().query(**lists) | {key: value for key, value in own.items() if value}


class _Pasted(NamedTuple):
    codes: list[str]
    questions: list[Question]  # none once they are all answered
    skipped: list[str]
    recognised: int  # lines that raise no question


# With no-store, the Back button could not show the questions again.
@allows(stores_nothing=True)
@cache_control(private=True, no_cache=True)
def group(request: HttpRequest) -> HttpResponse:
    basket = _Grouping(request)
    codes, context = basket.lists["territories"], basket.context()
    if "fragment" in request.GET:
        return render(request, "_found.html", context)
    context |= {
        "name": basket.name,
        "action": with_query(request.path, basket.query()),
        "skipped": basket.skipped,
        "others_skipped": basket.others_skipped,
    }
    status = 200
    if request.method == "POST":
        basket.name = " ".join(_typed.text(request.POST.get("name", "")).split())[:200]
        context |= {"name": basket.name, "text": request.POST.get("text", "")}
        try:
            pasted = _pasted(request, basket.edition)
            removed = request.POST.get("remove")
            kept = [code for code in dict.fromkeys([*codes, *pasted.codes]) if code != removed]
            if len(kept) > territories.MOST_CODES:
                message = f"Un territoire réunit au plus {territories.MOST_CODES} communes ou EPCI."
                raise InvalidInput.at("", message)
            if not pasted.questions:
                return to_own_page(_next_address(basket, kept, pasted.skipped))
            context |= {"questions": pasted.questions, "recognised": pasted.recognised}
        except InvalidInput as error:
            status, context["problems"] = 400, [p._replace(field="") for p in error.problems]
    if codes:
        context |= _chosen(basket, codes)
    return render(request, "group.html", context, status=status)


def _next_address(basket: _Grouping, codes: list[str], skipped: list[str]) -> str:
    """Lines that were just left out are shown before going on."""
    go = basket.request.POST.get("go")
    if skipped or not (codes and go):
        basket.recall(skipped)
        return with_query(basket.request.path, basket.query(territories=codes))
    code = territories.select(basket.edition, codes).code
    query = Basket.query(basket, territories=[])
    if go == "study":
        return with_query(reverse("study-new"), {"territories": code} | query)
    return with_query(territory_url(code), query)


def _pasted(request: HttpRequest, edition: Catalog) -> _Pasted:
    text = _typed.text(request.POST.get("text", ""))
    codes, questions, skipped = [], {}, []
    unanswered = False
    found = members.read(edition, text) if text.strip() else []
    for member in found:
        # Named after its text, an answer stays with its line if the list is edited meanwhile.
        name = f"choice.{member.text}"
        answer = request.POST.get(name) if member.doubt else member.codes[0]
        codes += [answer] if answer and answer in member.codes else []
        skipped += [member.text] if answer == _SKIP else []
        unanswered |= answer not in (_SKIP, *member.codes)
        if member.doubt:
            options = sorted(_options(edition, member), key=lambda option: option[0] != answer)
            questions[name] = Question(name, member.text, member.doubt, options)
    recognised = sum(not member.doubt for member in found)
    return _Pasted(codes, list(questions.values()) if unanswered else [], skipped, recognised)


def _options(edition: Catalog, member: members.Member) -> list[tuple[str, str]]:
    """The first is preselected, so it is a territory only if the rest of the list points to it."""
    found = [(code, _label(edition, code)) for code in member.codes]
    skip = (_SKIP, "Ne pas ajouter cette ligne")
    if member.is_likely_no_member:
        return [skip, *found]
    return [*found, skip] if member.is_likely else [("", "Choisir…"), *found, skip]


def _label(edition: Catalog, code: str) -> str:
    place = edition.place(code)
    whole = f", en entier ({counted(place.commune_count, 'commune')})"
    name = place.name + (whole if place.commune_count > 1 else "")
    return f"{name} — {territories.whereabouts(place)}".strip(" —")


def _chosen(basket: Basket, codes: list[str]) -> dict[str, Any]:
    edition, territory = basket.edition, territories.select(basket.edition, codes)

    def name(code: str) -> str:
        is_commune = territories.kind_of(code) == "commune"
        return f"{edition.name_of(code)} ({code[4:6]})" if is_commune else edition.name_of(code)

    return {
        "chosen": [(code, name(code)) for code in codes],
        "territory": territory,
        "population": float(territory.units.population.sum()),
    }
