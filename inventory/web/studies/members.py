"""The part of the editor where a joint study takes each member's own figures."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.http import HttpRequest

from inventory.engine.entries import entry_at
from inventory.engine.french import fold, listing, uncapitalised
from inventory.engine.settings import member_path, split_member
from inventory.engine.validation import InvalidInput
from inventory.imports import numbers
from inventory.reports import local_data
from inventory.studies import joint, portfolio, selectors
from inventory.studies.content import member_in
from inventory.studies.models import Study
from inventory.web import access

from .draft import Checked, Draft
from .form import Form

_STUDY_FIELD = "member_study"


def without(draft: Draft, code: str) -> Draft:
    return {name: text for name, text in draft.items() if member_in(name) != code}


def taken(request: HttpRequest, draft: Draft, code: str) -> tuple[Draft, list[str]]:
    """The draft with the figures of the study that was chosen for this member, and what to say of it."""
    checked, chosen = Checked(draft), request.POST.get(f"{_STUDY_FIELD}.{code}")
    studies = {study.pk: study for study, _ in access.remembered(request, Study)}
    if (territory := checked.territory()) is None or chosen not in studies:
        raise InvalidInput.at("", "Rien n’est repris : ce navigateur n’a plus accès à cette étude.")
    source = selectors.revision(studies[chosen])
    found = joint.taken_from(source, territory, checked.settings())
    figures = {
        member_path(found.code, path): numbers.exact(value)
        for path, value in found.amounts.entered().items()
    }
    if not figures:
        return draft, [f"« {source.title} » n’a aucune quantité saisie : rien n’est repris."]
    figures |= {f"notes.{path}": note for path, note in found.notes.items()}
    figures |= {f"periods.{path}": period for path, period in found.periods.items()}
    done = f"Les données de « {source.title} » sont dans le formulaire. Il reste à enregistrer."
    return without(draft, found.code) | figures, [done, *(w["message"] for w in found.warnings)]


def check_room_for(figures: Draft, draft: Draft) -> None:
    """Refuses a file's figures, which are for the whole territory, if members have some of their own."""
    theirs = {name: text for name, text in draft.items() if member_in(name)}
    if clashes := theirs and [n for n in Checked(theirs | figures).errors if member_in(n)]:
        names = Checked(draft).names_in_form
        whose = listing([names.get(code, code) for code in dict.fromkeys(map(member_in, clashes))])
        raise InvalidInput.at(
            "",
            f"Ce fichier vaut pour l’ensemble, mais ces données sont déjà saisies pour {whose}. Effacez-les "
            "d’abord. Si le fichier est celui d’un seul membre, importez-le dans son étude, puis reprenez-la.",
        )


def context(request: HttpRequest, form: Form, checked: Checked, opened: str) -> dict[str, Any]:
    """`opened` is the member that the last action was about."""
    names, territory = checked.member_names, checked.territory()
    shown = checked.members_in_form
    offered: dict[str, list[tuple[str, str]]] = {code: [] for code in shown}
    held = (study.pk for study, _ in access.remembered(request, Study)) if shown else ()
    for item in portfolio.items(held):
        if territory and (code := joint.member_of(territory, item.territory)) in offered:
            offered[code].append((item.saved.study_id, item.saved.title))
    typed = defaultdict(list)
    for name in form.draft:
        typed[split_member(name)[0]].append(name)
    at_fault = set(map(member_in, form.errors))
    members = [
        _member(form, code, offered[code], typed[code], is_stranger=code not in names)
        | {"name": checked.names_in_form.get(code, code), "has_errors": code in at_fault}
        for code in shown
    ]
    others = ((code, name) for code, name in names.items() if code not in shown)
    return {
        "opened_member": opened,
        "members": sorted(members, key=lambda member: fold(member["name"])),
        "other_members": sorted(others, key=lambda pair: fold(pair[1])) if len(names) > 1 else [],
    }


def _member(
    form: Form, code: str, studies: list[tuple[str, str]], entered: list[str], *, is_stranger: bool
) -> dict[str, Any]:
    laid_out: dict[str, Any] = {
        "code": code,
        "study_field": f"{_STUDY_FIELD}.{code}",
        "studies": studies,
        "is_stranger": is_stranger,
    }
    if not is_stranger:
        origin = form.origin(member_path(code, "areas_ha"))
        laid_out |= {
            "at_hand": form.at_hand(code),
            "areas": form.areas(code),
            "areas_origin": origin,
        }
    return laid_out | {
        "entered": _kinds(entered),
        "unseen": _kinds(name for name in entered if name not in form.shown),
    }


def _kinds(paths: Iterable[str]) -> str:
    entries = filter(None, map(entry_at, paths))
    kinds = (
        local_data.AT_HAND.get(entry.setting) or uncapitalised(entry.title) for entry in entries
    )
    return listing(list(dict.fromkeys(kinds)), most=9)
