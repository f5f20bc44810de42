"""Building a territory from communes and EPCIs, by picking them or by pasting a list."""

from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from inventory import territories
from inventory.engine.validation import InvalidInput
from inventory.geography import pasting
from inventory.plumbing.allowances import allows
from refdata.catalog import Catalog

from . import _typed
from .addresses import territory_url, with_query
from .comparing import Basket

_SKIP = "-"


class Question(NamedTuple):
    name: str
    text: str
    doubt: str
    options: list[tuple[str, str]]


@allows(stores_nothing=True)
@never_cache
def group(request: HttpRequest) -> HttpResponse:
    basket = Basket(request)
    codes, context = basket.lists["territories"], basket.context()
    if "fragment" in request.GET:
        return render(request, "_found.html", context)
    context |= {"name": basket.name, "action": with_query(request.path, basket.query())}
    status = 200
    if request.method == "POST":
        try:
            added, questions = _pasted(request, basket.edition)
            removed = request.POST.get("remove")
            kept = [code for code in dict.fromkeys([*codes, *added]) if code != removed]
            if len(kept) > territories.MOST_CODES:
                message = f"Un territoire réunit au plus {territories.MOST_CODES} communes ou EPCI."
                raise InvalidInput.at("", message)
            basket.name = " ".join(_typed.text(request.POST.get("name", "")).split())[:200]
            if not questions:
                return redirect(with_query(request.path, basket.query(territories=kept)))
            context |= {"questions": questions, "recognised": len(added), "name": basket.name}
        except InvalidInput as error:
            status, context["problems"] = 400, [p._replace(field="") for p in error.problems]
        context["text"] = request.POST.get("text", "")
    if codes:
        context |= _chosen(basket, codes)
    return render(request, "group.html", context, status=status)


def _pasted(request: HttpRequest, edition: Catalog) -> tuple[list[str], list[Question]]:
    text = _typed.text(request.POST.get("text", ""))
    codes, questions = [], []
    unanswered = False
    for item in pasting.read(edition, text) if text.strip() else ():
        if item.is_certain:
            codes.append(item.codes[0])
            continue
        # Named after its text, an answer stays with its line if the list is edited meanwhile.
        name = f"choice.{item.text}"
        answer = request.POST.get(name)
        options = [(code, _label(edition, code)) for code in item.codes]
        skip = [(_SKIP, "Ne pas ajouter cette ligne")]
        guessed = item.doubt == pasting.UNKNOWN
        options = skip + options if guessed else options + skip
        questions.append(
            Question(name, item.text, item.doubt, sorted(options, key=lambda o: o[0] != answer))
        )
        codes += [answer] if answer in item.codes and answer else []
        unanswered |= answer not in (_SKIP, *item.codes)
    return codes, questions if unanswered else []


def _label(edition: Catalog, code: str) -> str:
    place = edition.place(code)
    return f"{place.name} — {territories.whereabouts(place)}".strip(" —")


def _chosen(basket: Basket, codes: list[str]) -> dict[str, Any]:
    edition, territory = basket.edition, territories.select(basket.edition, codes)
    query = basket.query(territories=[])

    def name(code: str) -> str:
        is_commune = territories.kind_of(code) == "commune"
        return f"{edition.name_of(code)} ({code[4:6]})" if is_commune else edition.name_of(code)

    return {
        "chosen": [(code, name(code)) for code in codes],
        "territory": territory,
        "population": float(territory.units.population.sum()),
        "url": with_query(territory_url(territory.code), query),
        "study_url": with_query(reverse("study-new"), {"territories": territory.code} | query),
    }
