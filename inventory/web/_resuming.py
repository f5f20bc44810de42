"""What the forms that save a study share: going on after Back, and what they say of a save."""

from typing import NamedTuple

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest

from inventory.plumbing import _receipts
from inventory.studies.models import Study

from . import _once, access


class EarlierSave(NamedTuple):
    study: Study
    revision: int
    plan: int
    # If so, the form holds all that was saved, but for what its user has changed since.
    is_from_this_page: bool


def earlier_save(request: HttpRequest, study: Study | None) -> EarlierSave | None:
    """What this form last saved: in `study`, or in the one that it created if that can still be changed."""
    if (save := _once.last_save(request)) is None or (study and study.pk != save.study_id):
        return None
    try:
        study = study or access.unlock(request, Study, save.study_id, write=True)[0]
    except (Http404, PermissionDenied):
        return None
    return EarlierSave(study, save.revision, save.plan, save.page == _receipts.id_sent(request)[1])


def ask_to_keep_link(request: HttpRequest, news: str) -> None:
    """The page shows the link under this message."""
    messages.success(
        request,
        f"{news} Conservez son lien de modification : sans lui, elle ne s’ouvre que dans ce navigateur, "
        "tant qu’il garde ses cookies. Il est aussi sous « Partager ».",
        extra_tags="keep-link",
    )


def say_if_not_created(request: HttpRequest, study: Study) -> None:
    """Tells the user that a form for a new study has saved into the one that it had already created."""
    if request.resolver_match and "pk" not in request.resolver_match.kwargs:
        news = (
            f"Ce formulaire avait déjà créé cette étude, qui en est à sa révision {study.revision}."
        )
        ask_to_keep_link(request, news)


def saved_meanwhile(revision: int) -> str:
    """Says that a revision was saved meanwhile. It names nobody: it may well have been this same person."""
    return (
        f"L’étude a changé depuis l’affichage de cette page : elle en est à la révision {revision}."
    )
