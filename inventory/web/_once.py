"""Lets a form act once, however many times it is sent: a repeat gets the first answer again.

It also remembers what a form has saved, so that the form can go on from there after Back.
"""

import time
from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple, TypedDict

from django.apps import apps
from django.conf import settings
from django.contrib import messages
from django.contrib.messages.storage.base import BaseStorage, Message
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect

from inventory.plumbing import _receipts, _storage, keys
from inventory.plumbing._receipts import Receipt
from inventory.studies.models import Study

from . import _key_cookie, access

_MOST_ANSWERS = 20  # for one form


class Save(NamedTuple):
    """What a form has saved."""

    study_id: str
    revision: int
    plan: int  # the position of the plan, from 1; 0 if the form is not a plan's
    page: str  # the page of the form that was sent


class _Answer(TypedDict):
    fingerprint: str
    location: str
    messages: list[tuple[int, str, str]]
    digests: dict[str, dict[str, str]]
    masked_key: tuple[str, str, str] | None
    save: Save | None


def once(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Makes a view act once for each form. Its POST must be short, and redirect once it has acted."""

    @wraps(view)
    def guarded(request: HttpRequest, /, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.method != "POST":
            return view(request, *args, **kwargs)
        return answer(request, lambda: view(request, *args, **kwargs))

    return guarded


def answer(request: HttpRequest, act: Callable[[], HttpResponse]) -> HttpResponse:
    """Calls `act`, unless this same request has been answered already. A twin waits for it to end."""
    told_before = len(_waiting_messages(request))
    try:
        with _storage.writing():
            return _act_or_repeat(request, act, told_before)
    except Exception:
        # The commit may fail after `act` has said "saved".
        _take_back_messages(request, told_before)
        raise


def _act_or_repeat(
    request: HttpRequest, act: Callable[[], HttpResponse], told_before: int
) -> HttpResponse:
    if not (form := _form(request)):
        return act()
    fingerprint = _receipts.fingerprint(request)
    with transaction.atomic():
        receipt = _locked(form)
        for given in reversed(receipt.answers):
            if given["fingerprint"] == fingerprint:
                return _again(request, given, is_last=given is receipt.answers[-1])
        response = act()
        if isinstance(response, HttpResponseRedirect):
            _keep(request, receipt, response, fingerprint, told_before)
        return response


def note_save(request: HttpRequest, study: Study, plan: int = 0) -> None:
    """Says, within `answer`, that the study's latest revision is what this form now stands for."""
    vars(request)["save"] = Save(study.pk, study.revision, plan, _receipts.id_sent(request)[1])


def last_save(request: HttpRequest) -> Save | None:
    """What the form last saved, if anything. The browser gets the keys that it may have missed then."""
    receipt = Receipt.objects.filter(form=form).first() if (form := _form(request)) else None
    if not (receipt and receipt.answers and (last := receipt.answers[-1])["save"]):
        return None
    _grant_again(request, last)
    return Save(*last["save"])


def _form(request: HttpRequest) -> str:
    """The id of a form's receipt. Another browser that sends the same form gets another."""
    form, _ = _receipts.id_sent(request)
    return form and keys.digest(f"{form} {request.COOKIES.get(settings.CSRF_COOKIE_NAME, '')}")


def _locked(form: str) -> Receipt:
    blank = Receipt(form=form, ends_at=int(time.time()) + _receipts.KEPT_S)
    Receipt.objects.bulk_create([blank], ignore_conflicts=True)
    return Receipt.objects.select_for_update().get(form=form)


def _waiting_messages(request: HttpRequest) -> list[Message]:
    storage = messages.get_messages(request)
    waiting = list(storage)
    if isinstance(storage, BaseStorage):
        storage.used = False  # or reading them would discard them
    return waiting


def _take_back_messages(request: HttpRequest, kept: int) -> None:
    """All but the first ones. Django has no public way to do it."""
    if isinstance(storage := messages.get_messages(request), BaseStorage):
        _waiting_messages(request)  # this gathers them in one list
        del storage._loaded_messages[kept:]  # type: ignore[attr-defined]


def _masked(request: HttpRequest, fingerprint: str, key: str) -> str:
    """Hides a key, or brings it back. The database alone must open nothing, and it lacks the form's id."""
    mask = _receipts.secret_of(request.POST[_receipts.FIELD], fingerprint)
    return f"{int(key, 16) ^ int(mask, 16):040x}"


def _keep(
    request: HttpRequest,
    receipt: Receipt,
    response: HttpResponse,
    fingerprint: str,
    told_before: int,
) -> None:
    grants, masked_key = _receipts.grants_of(request), None
    if grants.edit_key:
        _key_cookie.give(request, response)
        label, pk, key = grants.edit_key
        masked_key = label, pk, _masked(request, fingerprint, key)
    told = _waiting_messages(request)[told_before:]
    given: _Answer = {
        "fingerprint": fingerprint,
        "location": response["Location"],
        "messages": [(m.level, m.message, m.extra_tags or "") for m in told],
        "digests": grants.digests,
        "masked_key": masked_key,
        "save": vars(request).get("save"),
    }
    receipt.answers = [*receipt.answers, given][-_MOST_ANSWERS:]
    receipt.save(update_fields=["answers"])


def _grant_again(request: HttpRequest, given: _Answer) -> None:
    """But for the keys that have been replaced since."""
    for label, digests in given["digests"].items():
        model = apps.get_model(label)
        rows = model._default_manager.filter(pk__in=digests)
        access.remember(request, model, {row: digests[row.pk] for row in rows})
    if given["masked_key"]:
        label, pk, masked = given["masked_key"]
        key = _masked(request, given["fingerprint"], masked)
        if apps.get_model(label).objects.filter(pk=pk, edit_key_digest=keys.digest(key)).exists():
            _receipts.grants_of(request).edit_key = label, pk, key


def _again(request: HttpRequest, given: _Answer, *, is_last: bool) -> HttpResponse:
    save = given["save"] and Save(*given["save"])
    if save and not is_last:
        raise _receipts.Superseded
    response = HttpResponseRedirect(given["location"])
    _grant_again(request, given)
    _key_cookie.give(request, response)
    waiting = [message.message for message in _waiting_messages(request)]
    for level, text, tags in given["messages"]:
        if text not in waiting:
            messages.add_message(request, level, text, tags)
    if save and Study.objects.filter(pk=save.study_id, revision__gt=save.revision).exists():
        messages.warning(
            request,
            f"Cette saisie était déjà enregistrée, à la révision {save.revision}. L’étude a changé depuis, "
            "et reste telle quelle.",
        )
    return response
