"""A browser's whole list of studies as one file, to take to another computer.

The server keeps no edit key, so the file has tokens that it signs instead. On another server, where
those open nothing, the studies are copied from the archives that the file also has.
"""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from django.db import transaction
from django.utils.crypto import salted_hmac
from pydantic import Field

from inventory.engine.validation import InvalidInput, Model, Name, Text
from inventory.plumbing import _bounded_json, _storage, quotas
from inventory.plumbing.keys import Role

from . import _room, archive, selectors, services
from .models import Study

FORMAT = "aldo-web-study-list"
_WARNING = (
    "SECRET. Ce fichier contient les clés secrètes de ces études : qui le détient peut les lire, et "
    "modifier ou supprimer celles que vous pouvez modifier. Ne le transmettez pas."
)
_INCOMPLETE = (
    " Faute de place, il n’a pas le contenu des études qui n’ont pas de clé « study » : seul le serveur "
    "d’origine peut les ouvrir."
)


class _Listed(Model):
    id: Name
    title: Name
    secret_key: Name
    study: Any = None  # the study's archive, which only another server reads


class _File(Model):
    warning: Text
    format: Literal["aldo-web-study-list"]
    version: Literal[1]
    server: Name
    studies: list[_Listed] = Field(max_length=5000)


class Arrival(NamedTuple):
    digests: dict[Study, str]  # the digest of the key of each study that this server has
    copies: list[Study]
    lost: list[str]  # the titles of the others


def _server() -> str:
    return salted_hmac("aldo-web server", "", algorithm="sha256").hexdigest()[:16]


def export(roles: Mapping[Study, Role]) -> bytes:
    titles = {s.study_id: s.title for s in selectors.latest(study.pk for study in roles)}
    listed, left_out = [], _room.left_out_of_list(roles)
    for study, role in roles.items():
        entry: dict[str, Any] = {
            "id": study.pk,
            "title": titles[study.pk],
            "secret_key": study.token(role),
        }
        if study not in left_out:
            entry["study"] = archive.export(study)
        listed.append(entry)
    data = {
        "warning": _WARNING + (_INCOMPLETE if left_out else ""),
        "format": FORMAT,
        "version": 1,
        "server": _server(),
        "studies": listed,
    }
    return _bounded_json.dumps(data)


def load(data: object, visitor: str) -> Arrival:
    given = _File.parse(data)
    if given.server != _server():
        return _copied(given, visitor)
    known = Study.objects.in_bulk([listed.id for listed in given.studies])
    digests = {
        known[listed.id]: digest
        for listed in given.studies
        if listed.id in known and (digest := known[listed.id].digest_behind(listed.secret_key))
    }
    return Arrival(
        digests,
        [],
        [listed.title for listed in given.studies if known.get(listed.id) not in digests],
    )


def _copied(given: _File, visitor: str) -> Arrival:
    histories, copies, lost = [], [], []
    for listed in given.studies:
        try:
            histories.append((listed.title, archive.history_in(listed.study)))
        except InvalidInput:
            lost.append(listed.title)
    # A quota refuses them all, so that a later try copies none twice.
    with transaction.atomic(), _storage.charged_to(lambda: visitor):
        quotas.spend(visitor, quotas.WRITES, sum(len(history) for _, history in histories))
        for title, history in histories:
            try:
                copies.append(services.create_with_history(history)[0])
            except _room.TooHeavy:
                lost.append(title)
            except quotas.TooMany as refusal:
                advice = "Vous pouvez aussi importer ses études une à une, sur plusieurs jours."
                raise quotas.TooMany(f"{refusal} {advice}", refusal.retry_after_s) from None
    return Arrival({}, copies, lost)
