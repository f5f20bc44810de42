import io
import zipfile

import pytest
from django.utils import timezone

from inventory.jobs import long, runner, services
from inventory.jobs.long import Job, Step
from inventory.reports import batch
from tests.helpers import ANNONAY, RENNES, call, fields, form_of, text_of, work_off

pytestmark = pytest.mark.django_db


@pytest.fixture
def job(client, monkeypatch):
    monkeypatch.setattr(batch, "_CHUNK", 1)
    monkeypatch.setattr(long, "WINDOW", 2)
    return call(client, "POST", "batches/", {"territories": ["france"]}).json()


def ask(client, job, method="GET", path="", key="edit_key"):
    return call(client, method, f"jobs/{job['id']}/{path}", key=job.get(key))


def one_step():
    runner.run(Step, Step.objects.filter(status="pending").first().pk)


def test_steps_take_turns_show_progress_and_make_a_zip(client, job):
    assert Step.objects.filter(status="pending").count() == 2
    one_step()
    state = ask(client, job).json()
    assert (state["status"], state["progress"], state["files"]) == (
        "running",
        pytest.approx(0.98 / 5),
        [],
    )
    work_off()
    content = ask(client, job, path="files/aldo-lot.zip", key="share_key").getvalue()
    names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    assert len(names) == 5 and f"{RENNES}-rennes-metropole.xlsx" in names


def test_cancelling_stops_a_running_step_and_removes_the_files(
    client, job, monkeypatch, django_capture_on_commit_callbacks
):
    def cancelled_meanwhile(*arguments):
        with django_capture_on_commit_callbacks(execute=True):
            ask(client, job, "POST", "cancel/")
        return b""

    monkeypatch.setattr(batch, "export", cancelled_meanwhile)
    work_off()
    assert (
        ask(client, job).json()["status"] == "cancelled" and not Job.objects.get().folder.exists()
    )
    assert set(Step.objects.values_list("status", flat=True)) == {"cancelled"}


def test_files_expire(client, job):
    work_off()
    folder = Job.objects.get().folder
    services.purge_expired()
    assert folder.exists()
    Job.objects.update(expires_at=timezone.now())
    services.purge_expired()
    assert not folder.exists() and ask(client, job).status_code == 404


@pytest.mark.parametrize(
    ("method", "path", "statuses"),
    [
        ("GET", "", [404, 200, 200]),
        ("GET", "files/aldo-lot.zip", [404, 200, 200]),
        ("GET", "files/scratch", [404, 404, 404]),
        ("POST", "cancel/", [404, 403, 200]),
        ("DELETE", "", [404, 403, 204]),
    ],
)
def test_each_route_as_stranger_reader_and_owner(client, job, method, path, statuses):
    work_off()
    assert [
        ask(client, job, method, path, key).status_code for key in ("", "share_key", "edit_key")
    ] == statuses


def test_a_batch_takes_no_figures_of_one_territory(client):
    body = {"territories": [ANNONAY], "settings": {"areas_ha": {"cropland": 1}}, "format": "pdf"}
    assert fields(call(client, "POST", "batches/", body)) == {"settings.areas_ha", "format"}


def test_from_the_page(client):
    form = form_of(client.get("/lots")) | {"format": "docx"}
    refused = client.post("/lots", form | {"sirens": "123"})
    assert "Aucun territoire « 123 »" in text_of(refused) and form_of(refused)["sirens"] == "123"
    page = client.post("/lots", form | {"sirens": f"200 072 015\n{RENNES}"}).url
    work_off()
    assert "Chapitres Word : 2 EPCI" in text_of(client.get(page))
    assert client.get(f"{page}/fichiers/aldo-lot.zip").getvalue().startswith(b"PK")
