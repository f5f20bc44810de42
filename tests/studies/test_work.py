from datetime import timedelta

import pytest
from django.utils import timezone

from inventory.jobs import dispatch, runner
from inventory.studies import models, services
from inventory.studies.content import Content
from inventory.studies.models import Revision
from tests.helpers import ANNONAY, call, new_study, open_link, text_of, work_off

pytestmark = pytest.mark.django_db
LONG_AGO = timezone.now() - timedelta(hours=1)


@pytest.fixture
def revision():
    return services.create(Content(territories=[ANNONAY]))[0].revisions.get()


def state():
    return Revision.objects.values_list("status", "attempts").get()


def test_running_twice_or_after_deletion_is_harmless(revision):
    for pk in (revision.pk, revision.pk, revision.pk + 1):
        runner.run(Revision, pk)
    assert state() == ("done", 1)


def test_work_is_left_to_its_worker_until_the_lease_ends(revision, monkeypatch):
    sent = []
    monkeypatch.setattr(dispatch, "send", lambda *message: sent.append(message))
    Revision.objects.update(status="running", attempts=1)
    runner.run(Revision, revision.pk)
    dispatch.resend_overdue()
    assert state() == ("running", 1) and not sent
    Revision.objects.update(due_at=LONG_AGO)
    dispatch.resend_overdue()
    dispatch.resend_overdue()
    assert sent == [("inventory.Revision", revision.pk, "saves")]
    work_off()
    assert state() == ("done", 2)


def test_a_stalled_worker_cannot_overwrite_its_successor(revision, monkeypatch):
    def stall(self):
        Revision.objects.update(status="done", attempts=2, engine_version="successor")
        return {"engine_version": "stalled"}

    monkeypatch.setattr(Revision, "perform", stall)
    runner.run(Revision, revision.pk)
    assert Revision.objects.get().engine_version == "successor"


def test_work_that_kills_every_worker_is_given_up(revision):
    Revision.objects.update(attempts=runner.MOST_ATTEMPTS)
    work_off()
    assert "interrompu 5 fois" in Revision.objects.get().error


def test_a_failure_is_shown_with_its_cause_and_can_be_retried(client, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(models, "compute", lambda content, year: 1 / 0)
        study = new_study(client)
    answer = call(client, "GET", f"studies/{study['id']}/", key=study["edit_key"]).json()
    assert answer["status"] == "failed" and "ZeroDivisionError" in answer["error"]
    page = open_link(client, study, "edit_key").url
    assert "Le calcul a échoué. Erreur interne (ZeroDivisionError)" in text_of(client.get(page))
    client.post(f"{page}/relancer")
    assert b"data-poll" in client.get(page).content
    work_off()
    assert "Puits net de carbone" in text_of(client.get(page))
