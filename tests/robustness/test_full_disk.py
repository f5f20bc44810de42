"""A real server whose files cannot grow: the kernel refuses its writes, as on a full disk."""

import sys

import psutil
import pytest
from django.db import OperationalError, connection, transaction

from inventory.plumbing import _storage
from tests.helpers import ANNONAY, form_of, text_of
from tests.plans.test_levers import COVER
from tests.repeats.visitor import Visitor

SAVE = {"action": "save"}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits another process's files")
def test_forms_come_back_pages_are_read_and_the_server_is_not_ready(installation):
    server = installation.serve()
    visitor, process = Visitor(server.url), psutil.Process(server.process.pid)
    page = visitor.own(plans=[{"adopted": True, "levers": [COVER]}])
    typed = {
        f"/etudes/nouvelle?territories={ANNONAY}": {"hedgerows_km": "12"},
        f"{page}/modifier": {"hedgerows_km": "34"},
        f"{page}/plans/0": {"plan.name": "Haies"},
        f"{page}/suivi": {"progress.0.2027": "56"},
        "/lots": {"sirens": ANNONAY},
    }
    forms = [visitor.form(path, **fields, **SAVE) for path, fields in typed.items()]
    copy = visitor.form(page, "Dupliquer")
    assert visitor.get("/readyz").json()["storage"] == "ok"

    usual = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (0, usual[1]))
    answers = list(map(visitor.send, forms))
    for answer, fields in zip(answers, typed.values(), strict=True):
        assert answer.status_code == 507 and "plus de place" in text_of(answer)
        assert fields.items() <= form_of(answer).items()
        assert "est enregistré" not in text_of(answer).replace("n’est enregistré", "")
    for sending in (copy, visitor.api("studies/", json={"territories": [ANNONAY]})):
        answer = visitor.send(sending)
        assert answer.status_code == 507 and "plus de place" in text_of(answer)
    assert {visitor.get(p).status_code for p in ("/etudes", page, f"{page}/partager")} == {200}
    ready = visitor.get("/readyz")
    assert (ready.status_code, ready.json()["storage"]) == (503, "full")

    process.rlimit(psutil.RLIMIT_FSIZE, usual)
    assert "est enregistré" not in text_of(visitor.get("/etudes"))
    for answer in answers:
        again = visitor.send(visitor.form(answer, **SAVE))
        if again.status_code == 409:  # the forms before it have saved since
            again = visitor.send(visitor.form(again, **SAVE))
        assert again.ok
    saved = visitor.get(f"{page}/export.json").json()["revisions"][-1]["content"]
    assert (saved["settings"]["hedgerows_km"], saved["plans"][1]["name"]) == (34, "Haies")
    assert saved["progress"] == [{"lever": 0, "year": 2027, "value": 56}]
    assert visitor.get("/readyz").status_code == 200


def test_each_databases_own_error_is_recognised(db):
    with (
        pytest.raises(_storage.DiskFull),
        _storage.writing(),
        transaction.atomic(),
        connection.cursor() as cursor,
    ):
        if connection.vendor == "postgresql":
            cursor.execute("DO $$ BEGIN RAISE 'no room' USING ERRCODE = 'disk_full'; END $$")
        raise OperationalError("database or disk is full")
    assert not _storage.is_disk_full(OperationalError("database is locked"))
