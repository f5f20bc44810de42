"""The published edition, against a loopback mirror: its download, its checks and each failure."""

import json
import sys
import threading
from datetime import timedelta

import pytest
import requests
from django.core.management import call_command
from django.db.models import F
from django.utils import timezone

from inventory.comparison import outlines
from inventory.engine.validation import InvalidInput
from inventory.jobs.long import Job
from inventory.jobs.models import ACTIVE
from inventory.jobs.services import purge_expired
from inventory.serving import arrival, housekeeping
from refdata import console, download, editions
from refdata.catalog import catalog, latest
from refdata.citepa import FORESTS, HEDGEROWS, LAND
from refdata.citepa.building import assemble
from refdata.download import UnseenFile
from refdata.editions.citepa_2023 import CITEPA_2023
from refdata.services import is_loaded
from tests.helpers import RENNES, run, text_of, work_off
from tests.processes import ROOT, Installation, wait_for
from tests.refdata.test_loading import mirror

from . import making
from .making import NERONDES

CODE = "citepa-2023"


@pytest.fixture
def published(today, citepa_sample, monkeypatch):
    """Files that the product takes for the published ones."""
    monkeypatch.setattr(download, "PAUSE_S", 0)
    expect(contents := making.as_published(citepa_sample), monkeypatch)
    return contents


def expect(contents, monkeypatch):
    others = [edition for edition in editions.OLDEST_FIRST if edition.code != CODE]
    monkeypatch.setattr(editions, "OLDEST_FIRST", [*others, making.expecting(contents)])


def serving(source, contents, **faults):
    """Answers with `contents` and the other editions' files. A fault replaces one file's answer."""
    own = {f"/{file.path}": file.name for file in CITEPA_2023.loader.files}

    def answer(path, _):
        if name := own.get(path):
            return faults.get(name) or (200, contents[name], 0)
        return 200, (source / path[1:]).read_bytes(), 0

    return mirror(answer)


def test_the_marks_of_the_published_files():
    # `git hash-object` gives this for "hello\n".
    blob = UnseenFile("a", git_blob="ce013625030ba8dba906f756967f9e9ca394464a")
    assert blob.matches(b"hello\n") and not blob.matches(b"hello\r\n")
    text = UnseenFile("a", code_points=5)
    assert text.matches("forêt".encode())
    assert not any(map(text.matches, ["forêt".encode("cp1252"), "forê".encode(), b"forets"]))


def test_it_downloads_checks_and_loads_once(published, source, settings, capsys, client):
    with serving(source, published) as (url, seen):
        call_command("refdata", "load", source=url)
        first = capsys.readouterr()
        call_command("refdata", "load", source=url)
    assert f"Édition {CODE} chargée : 3 territoires" in first.out
    assert f"Édition {CODE} déjà chargée" in capsys.readouterr().out
    commit = "/incubateur-ademe/aldo/d2f1b55402c5a9ca348f9a77b4774c1dfcc38560"
    assert seen.count(f"{commit}/data/dataByCommune/communes.json") == 1
    assert not list(settings.ALDO_HOME.rglob(LAND))
    # The five looser checks only warn.
    assert first.err.count("pour la France, alors qu’on en attend") == 5
    assert f"/epci/{NERONDES}?edition={CODE}" in client.get("/?q=nerondes").content.decode()
    unnamed = client.get(f"/api/v1/territories/{NERONDES}/diagnostic/").json()
    assert unnamed["edition"] == "epci-2022"


def _refused(url, capsys, settings):
    call_command("refdata", "load", source=url)
    said = capsys.readouterr()
    assert not is_loaded(CODE) and latest([NERONDES]).edition == "communes-2026"
    assert "communes-2026 déjà chargée" in said.out
    assert said.err.count("non chargée") == said.err.count("Pour réessayer") == 1
    return said.err


@pytest.mark.parametrize("name", [LAND, FORESTS, HEDGEROWS])
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda content: (404, b"", 0), "le serveur répond 404"),
        (lambda content: (200, content[:500], len(content)), "transfert interrompu"),
        (lambda content: (200, content[:-9], 0), "fichier tronqué ou modifié"),
        (lambda content: (200, b"<html>Connectez-vous</html>", 0), "fichier tronqué ou modifié"),
    ],
)
def test_a_bad_file_installs_nothing(published, source, settings, capsys, name, fault, words):
    with serving(source, published, **{name: fault(published[name])}) as (url, _):
        assert f"{name} : {words}" in _refused(url, capsys, settings)


def test_a_failed_check_installs_nothing_and_a_retry_downloads_afresh(
    published, source, settings, capsys
):
    # Of the right length, but Val Vanoise has become Nérondes.
    served = published | {LAND: published[LAND].replace(b"200040798", NERONDES.encode())}
    with serving(source, served) as (url, _):
        said = _refused(url, capsys, settings)
        assert "vignes de l’EPCI 200040798, qui n’a aucune commune" in said
        served[LAND] = published[LAND].replace(b'"zones humides": 14.0', b'"zones humides": 15.0')
        said = _refused(url, capsys, settings)
        assert (
            "zones humides de l’EPCI 200042992, 4\u202f151,88 tCO₂e par an au lieu de 3\u202f876,88"
            in said
        )
        served[LAND] = published[LAND].replace(b'"zpc": "1_1"', b'"zpc": "9_9"')
        assert "commune 85113 : zpc : « 9_9 »" in _refused(url, capsys, settings)
        served[LAND] = published[LAND]
        call_command("refdata", "load", source=url)
    assert is_loaded(CODE)


def test_a_folder_that_lacks_its_files_still_loads_the_others(today, source, settings, capsys):
    assert "communes.json : fichier introuvable" in _refused(str(source), capsys, settings)


def test_other_commands_fetch_it_only_when_it_is_named(published, source, settings):
    with serving(source, published) as (settings.ALDO_SOURCE, seen):
        call_command("diagnose", NERONDES, edition="latest")
        assert seen == []
        call_command("diagnose", NERONDES, edition=CODE)
    assert is_loaded(CODE)


def test_a_host_can_turn_it_off(published, source, settings):
    settings.ALDO_SKIP_EDITIONS = [CODE]
    with serving(source, published) as (settings.ALDO_SOURCE, seen):
        arrival.start_if_absent()
        console.load_if_possible(CODE)
        call_command("refdata", "load")
    assert not Job.objects.exists() and not is_loaded(CODE)
    assert not [path for path in seen if path.endswith(LAND)]


def test_the_job_says_a_failure_once_and_tries_again_a_day_later(
    published, source, settings, client, caplog
):
    def attempt():
        for _ in range(2):
            arrival.start_if_absent()
        assert Job.objects.count() == 1 and "De nouvelles données arrivent" in text_of(
            client.get("/")
        )
        work_off()
        arrival.start_if_absent()
        assert not (job := Job.objects.get()).is_active
        assert is_loaded(CODE) or job.expires_at > timezone.now() + timedelta(hours=23)
        Job.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
        purge_expired()

    with serving(source, published, **{FORESTS: (404, b"", 0)}) as (settings.ALDO_SOURCE, _):
        attempt()
        attempt()
    assert caplog.text.count("surface-foret.csv : le serveur répond 404") == 1
    home = text_of(client.get("/"))
    assert "surface-foret.csv : le serveur répond 404" in home and "réessaiera de lui-même" in home
    assert "refdata load" not in home  # only a host can run it
    assert settings.ALDO_SOURCE not in home
    assert CODE not in text_of(client.get(f"/epci/{RENNES}"))
    with serving(source, published) as (settings.ALDO_SOURCE, _):
        attempt()
    assert is_loaded(CODE) and "404" not in text_of(client.get("/"))


def _later(minutes):
    Job.objects.update(expires_at=F("expires_at") - timedelta(minutes=minutes))
    purge_expired()


def _chores():
    for chore in housekeeping._CHORES:
        if chore in (arrival.start_if_absent, outlines.start_if_absent):
            chore()
    return sorted(Job.objects.filter(status__in=ACTIVE).values_list("kind", flat=True))


def test_after_a_429_the_edition_is_tried_within_the_hour_and_before_the_outlines(
    published, source, settings
):
    with serving(source, published, **{FORESTS: (429, b"", 0)}) as (settings.ALDO_SOURCE, seen):
        for _ in range(2):
            assert _chores() == ["editions"]
            work_off()
            _later(10)
            assert _chores() == [] and not is_loaded(CODE)
            _later(6)
    # The large file came once, and is kept for the next try.
    assert [path.rpartition("/")[2] for path in seen] == [LAND, *[FORESTS] * 6]
    with serving(source, published) as (settings.ALDO_SOURCE, _):
        assert _chores() == ["editions"]
        work_off()
    assert is_loaded(CODE) and _chores() == ["outlines"]


def test_an_edition_that_is_refused_does_not_hold_up_the_outlines(published, source, settings):
    with serving(source, published, **{LAND: (403, b"", 0)}) as (settings.ALDO_SOURCE, _):
        assert _chores() == ["editions"]
        work_off()
    assert _chores() == ["outlines"]


def _with_rows(contents, name, *rows):
    return contents | {name: b"\n".join([contents[name].rstrip(), *map(str.encode, rows)])}


def test_odd_rows_of_the_published_files_are_passed_over_and_told(
    published, source, monkeypatch, capsys
):
    header, *rows = published[FORESTS].decode().splitlines()
    doubled = [f"CODE_GRECO,{header}", *(f"Z,{row}" for row in rows)]
    odd = published | {FORESTS: "\n".join(doubled).encode()}
    columns = header.split(",")
    total = ["Z", *("Total" if c == "INSEE_COM" else "9e6" if "SUR_" in c else "" for c in columns)]
    odd = _with_rows(odd, FORESTS, "Z,18160", ",".join(total))
    odd = _with_rows(odd, HEDGEROWS, "18160")
    expect(odd, monkeypatch)
    with serving(source, odd) as (url, _):
        call_command("refdata", "load", source=url)
    said = capsys.readouterr().err
    assert "code_greco figure plusieurs fois" in said
    assert f"{FORESTS} : la lecture passe 2 lignes. Ligne {len(rows) + 2} : " in said
    assert f"{HEDGEROWS} : la lecture passe 1 ligne." in said
    clean = making.load(published)
    assert run(catalog(CODE), NERONDES)["totals"] == run(clean, NERONDES)["totals"]
    with pytest.raises(InvalidInput, match="code_greco figure plusieurs fois"):
        making.load(odd, "odd")


def test_an_unknown_greco_in_the_published_file_keeps_its_hectares(today):
    files = making.files({"07010": making.record({"forest_mixed": 9})}, ["07010,NA,Z,Sud,7,0,0,0"])
    pieces, _, notes = assemble(files, today.directory, {"07010"}, are_published=True)
    assert sum(piece.inventory_ha.sum() for piece in pieces) == 7
    assert "GRECO inconnu sur 1 ligne" in " ".join(notes)


def test_a_published_file_that_is_mostly_misread_is_refused(
    published, source, settings, monkeypatch, capsys
):
    odd = _with_rows(published, HEDGEROWS, *["18160"] * 21)
    expect(odd, monkeypatch)
    with serving(source, odd) as (url, _):
        assert "Cette ligne n’a pas" in _refused(url, capsys, settings)


# `aldo`, taking other files for the published ones. Its child processes import this script too.
LAUNCHER = """
import os, pathlib
import django

os.environ["DJANGO_SETTINGS_MODULE"] = "aldo_web.settings"
django.setup()
from aldo_web.cli import main
from refdata import editions
from tests.citepa import making

editions.OLDEST_FIRST[-1] = making.expecting(making.as_published(pathlib.Path({sample!r})))
if __name__ == "__main__":
    main()
"""


def test_a_server_answers_while_it_downloads_then_leads_to_it(source, citepa_sample, tmp_path):
    contents, released = making.as_published(citepa_sample), threading.Event()

    class Held(dict):
        def __getitem__(self, name):
            assert name != HEDGEROWS or released.wait(240)
            return contents[name]

    (launcher := tmp_path / "launcher.py").write_text(LAUNCHER.format(sample=str(citepa_sample)))
    with (
        serving(source, Held()) as (url, _),
        Installation(tmp_path, ALDO_SOURCE=url, PYTHONPATH=str(ROOT)) as made,
    ):
        made.aldo = [sys.executable, str(launcher)]
        server = made.serve()

        def page(path):
            return requests.get(server.url + path, timeout=60).text

        wait_for(lambda: "De nouvelles données arrivent" in page("/"))
        assert f"{NERONDES}?edition=communes-2026" in page("/?q=nerondes")
        released.set()
        # The job only takes the processor's spare time, of which other tests leave little.
        wait_for(lambda: f"{NERONDES}?edition={CODE}" in page("/?q=nerondes"), 600)
        assert "De nouvelles données" not in page("/")

        # A host's own edition is seen with no restart either.
        folder = making.write(tmp_path / "own", contents)
        assert made.run("refdata", "load", "--from", folder, "--name", "own").returncode == 0
        wait_for(lambda: f"{NERONDES}?edition=own" in page("/?q=nerondes"), 30)
        found = json.loads(
            made.run("diagnose", NERONDES, "--edition=latest", "--format=json").stdout
        )
        assert found["edition"] == "own"
