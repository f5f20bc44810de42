"""Everything that reads a study."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from django.db.models import F, QuerySet
from django.http import Http404

from inventory.diagnostics import ByCommune
from inventory.engine.french import short
from inventory.engine.plans import progress, wording
from inventory.engine.plans.levers import Plan
from inventory.engine.result import Commune
from inventory.engine.settings import CHOICES
from inventory.reports.own_figures import path_label
from refdata.catalog import catalog

from .content import Content
from .models import Revision, Study

_Facts = dict[str, tuple[str, Any]]  # a label and a value, by path
_MOST_COMPARED = 50  # a history may have a thousand revisions, and each must be read whole
_SCOPE_LABELS = {
    "title": "Titre",
    "edition": "Édition des données",
    "territories": "Territoires",
    "name": "Nom du territoire",
    "described_territory": "Territoire décrit",
}


def revision(study: Study, number: int | None = None) -> Revision:
    wanted = study.revision if number is None else number
    found = study.revisions.filter(number=wanted).first() if 0 < wanted <= study.revision else None
    if found is None:
        raise Http404("Cette révision n’existe pas.")
    return found


def communes(saved: Revision) -> Sequence[Commune]:
    """A revision's results by commune: as saved, or computed again if the territory was too large to list them."""
    if saved.result and "communes" in saved.result:
        return list(saved.result["communes"])
    content = Content.parse(saved.content)
    return ByCommune(content.territory(), content.settings)


def history(study: Study) -> QuerySet[Revision]:
    return study.revisions.defer("result_json", "content", "reference").order_by("-number")


def latest(study_ids: Iterable[str]) -> QuerySet[Revision]:
    current = Revision.objects.filter(study_id__in=list(study_ids), number=F("study__revision"))
    return current.defer("result_json", "content", "reference").order_by("-created_at")


class Difference(NamedTuple):
    input: str
    label: str
    before: Any  # None where nothing was entered
    after: Any


def differences(before: Revision, after: Revision) -> list[Difference]:
    return _between(_by_path(before), _by_path(after))


def recent_changes(study: Study) -> dict[int, list[Difference]]:
    """What each of the latest revisions changed in the one before it, by its number."""
    recent = study.revisions.filter(number__gte=study.revision - _MOST_COMPARED).defer(
        "result_json", "reference"
    )
    facts = ((saved.number, _by_path(saved)) for saved in recent.order_by("number").iterator(10))
    return {number: _between(old, new) for (_, old), (number, new) in pairwise(facts)}


def _by_path(saved: Revision) -> _Facts:
    return {path: (label, value) for path, label, value in _facts(saved)}


def _between(old: _Facts, new: _Facts) -> list[Difference]:
    absent = "", None
    return [
        Difference(path, label, old.get(path, absent)[1], new.get(path, absent)[1])
        for path, (label, _) in (old | new).items()
        if old.get(path, absent)[1] != new.get(path, absent)[1]
    ]


def _member_names(content: Content) -> dict[str, str]:
    units = catalog(content.edition).units
    return {code: units.member_name(code) for code in content.settings.members}


def _facts(saved: Revision) -> Iterator[tuple[str, str, Any]]:
    content = Content.parse(saved.content)
    for name, label in _SCOPE_LABELS.items():
        yield name, label, saved.content.get(name) or None
    yield (
        "inherited",
        "Saisies d’un autre territoire",
        content.inherited and content.inherited.territory,
    )
    names = _member_names(content)
    for name in CHOICES:
        yield name, path_label(name), getattr(content.settings_in_force, name)
    for path, value in content.settings.entered().items():
        yield path, path_label(path, names), value
    for path, note in content.notes.items():
        yield f"notes.{path}", f"Source — {path_label(path, names)}", note
    for path, period in content.periods.items():
        yield f"periods.{path}", f"Période — {path_label(path, names)}", period
    for position, plan in enumerate(content.plans):
        yield from _plan_facts(plan, f"plans.{position}", f"Plan {position + 1}")
    followed = content.adopted_plan or content.progress_plan
    for entry in content.progress:
        name, unit = f"Levier {entry.lever + 1}", ""
        if followed and entry.lever < len(followed.levers):
            name = progress.title(followed, entry.lever)
            unit = progress.unit(followed.levers[entry.lever])
        done = f"{short(entry.value, 4)} {unit}".strip()
        yield f"progress.{entry.lever}.{entry.year}", f"Avancement {entry.year} — {name}", done


def _plan_facts(plan: Plan, path: str, label: str) -> Iterator[tuple[str, str, Any]]:
    told_apart = dict.fromkeys(("levers", "adopted", "quantities_to_confirm", "emissions_tco2e"))
    yield path, label, wording.particulars(plan.model_copy(update=told_apart))
    yield f"{path}.adopted", f"Adoption de « {plan.name} »", plan.adopted or None
    yield (
        f"{path}.quantities_to_confirm",
        f"Quantités de « {plan.name} » à confirmer",
        plan.quantities_to_confirm or None,
    )
    by_year = sorted(plan.emissions_tco2e.items())
    emissions = " ; ".join(f"{short(tco2e, 3)} tCO₂e en {year}" for year, tco2e in by_year)
    yield f"{path}.emissions_tco2e", f"{label}, émissions du territoire", emissions or None
    for position, lever in enumerate(plan.levers):
        own_path, own_label = f"{path}.levers.{position}", f"{label}, levier {position + 1}"
        period = f"de {lever.start} à {lever.end}"
        yield own_path, own_label, f"{wording.title(lever)}, {period}. {wording.particulars(lever)}"
        for name, noun, given in (("cost", "coût", lever.cost), ("sheet", "fiche", lever.sheet)):
            told = wording.particulars(given) if given else None
            yield f"{own_path}.{name}", f"{own_label}, {noun}", told or None
