"""Tells a form's sendings apart, and keeps the answer that each one got.

A form carries an id in two parts. The first is random, and stays as the form is shown again. The second
tells its pages apart: it is empty on the first, and comes from what was sent on the later ones.
"""

import hashlib
import json
import re
import time
from dataclasses import dataclass, field

from django.db import models
from django.http import HttpRequest
from django.utils.crypto import salted_hmac

from inventory.engine.validation import InvalidInput, Problem

from . import keys
from .quotas import DAY

FIELD = "form_id"
KEPT_S = 30 * DAY
_ID = re.compile(r"([0-9a-f]{40})\.([0-9a-f]{16})?")
_CHANGES_AT_EACH_LOAD = "csrfmiddlewaretoken"


class Receipt(models.Model):
    form = models.CharField(primary_key=True, max_length=64)  # a digest: the id is a secret
    answers = models.JSONField(default=list)  # the oldest first
    ends_at = models.BigIntegerField(db_index=True)  # in seconds since 1970

    def __str__(self) -> str:
        return self.form


class Superseded(InvalidInput):
    """A save repeats one that another has since replaced. Only the user knows if it is late, or meant."""

    def __init__(self) -> None:
        message = (
            "Vous avez déjà enregistré ces valeurs, puis d’autres. Pour revenir à celles-ci, "
            "enregistrez à nouveau."
        )
        super().__init__([Problem("", message)])


@dataclass
class Grants:
    """The keys that a request has given its browser, which its answer must give again."""

    digests: dict[str, dict[str, str]] = field(default_factory=dict)  # by model's label, then by id
    edit_key: tuple[str, str, str] | None = None  # a model's label, an id and the key itself


def grants_of(request: HttpRequest) -> Grants:
    grants: Grants = vars(request).setdefault("grants", Grants())
    return grants


def new_id() -> str:
    return f"{keys.new_key()}."


def id_sent(request: HttpRequest) -> tuple[str, str]:
    """The form and its page. Both are empty for a script that sends no id."""
    match = _ID.fullmatch(request.POST.get(FIELD, ""))
    return (match[1], match[2] or "") if match else ("", "")


def id_shown_again(request: HttpRequest) -> str:
    """The id to put in the form of a page that answers this request with the same form."""
    form, _ = id_sent(request)
    return f"{form}.{_digest_of_fields(request)[:16]}" if form else new_id()


def _digest_of_fields(request: HttpRequest) -> str:
    fields = sorted(pair for pair in request.POST.lists() if pair[0] != _CHANGES_AT_EACH_LOAD)
    return keys.digest(json.dumps([request.get_full_path(), fields]))


def fingerprint(request: HttpRequest) -> str:
    """A digest of a request's fields and files, which is equal for two requests that ask for the same thing."""
    digest = hashlib.sha256(_digest_of_fields(request).encode())
    for name, files in sorted(request.FILES.lists()):
        for file in files:
            digest.update(json.dumps([name, file.name, file.size]).encode())
            for chunk in file.chunks():
                digest.update(chunk)
    return digest.hexdigest()


def secret_of(form_id: str, purpose: str) -> str:
    """A secret in the shape of a key, which takes both the form's id and the server's secret to work out."""
    form, _, _ = form_id.partition(".")
    return salted_hmac(f"aldo-web form {purpose}", form, algorithm="sha256").hexdigest()[:40]


def forget_past() -> None:
    Receipt.objects.filter(ends_at__lt=time.time()).delete()
