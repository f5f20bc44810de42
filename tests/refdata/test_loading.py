import hashlib
import shutil
import socket
import ssl
import subprocess
import threading
import time
from contextlib import contextmanager
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from inventory.jobs.long import Job
from inventory.jobs.services import purge_expired
from inventory.serving import arrival
from refdata import download, services
from refdata.catalog import catalog
from refdata.console import load_if_possible
from refdata.download import Fetcher, SourceError, SourceFile
from refdata.models import Coefficient, Commune, Edition, ImmutableError, Quantity, Territory
from tests.helpers import RENNES, text_of, work_off
from tests.processes import free_port

CONTENT = b"siren,area\n" * 5000
FILE = SourceFile("some/where/areas.csv", hashlib.sha256(CONTENT).hexdigest())


@contextmanager
def mirror(answer, **headers):
    """A loopback server. `answer(path, nth request)` gives (status, body, announced length)."""
    seen = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            seen.append(self.path)
            status, body, length = answer(self.path, len(seen))
            self.send_response(status)
            self.send_header("Content-Length", str(length or len(body)))
            for name, value in headers.items():
                self.send_header(name.replace("_", "-"), value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *args):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", seen
        server.shutdown()


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(download, "PAUSE_S", 0)


def test_a_server_that_asks_to_wait_is_heeded(tmp_path, monkeypatch):
    monkeypatch.setattr(download.time, "sleep", (waits := []).append)
    answers = {1: (429, b"", 0), 2: (200, CONTENT, 0)}
    with mirror(lambda path, nth: answers[nth], Retry_After="7") as (url, _):
        assert Fetcher(url, tmp_path).fetch(FILE) == CONTENT and waits == [7]
    with mirror(lambda *_: answers[1], Retry_After="3600") as (url, seen):
        with pytest.raises(SourceError, match="Réessayez dans 60 min"):
            Fetcher(url, tmp_path).fetch(FILE)
        assert len(seen) == 1


def test_a_certificate_failure_is_named_with_its_remedy(tmp_path):
    if not shutil.which("openssl"):
        pytest.skip("install OpenSSL to make a certificate")
    pem = tmp_path / "own.pem"
    arguments = [
        "-x509",
        "-newkey",
        "rsa:2048",
        "-nodes",
        "-subj",
        "/CN=127.0.0.1",
        "-keyout",
        pem,
        "-out",
        pem,
    ]
    subprocess.run(["openssl", "req", *arguments], check=True, capture_output=True)
    (context := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)).load_cert_chain(pem)
    with ThreadingHTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        with pytest.raises(SourceError, match=r"certificat.*REQUESTS_CA_BUNDLE"):
            Fetcher(f"https://127.0.0.1:{server.server_port}", tmp_path).fetch(FILE)
        server.shutdown()


def test_a_download_is_retried_then_cached(tmp_path):
    answers = {1: (503, b"", 0), 2: (200, CONTENT[:100], len(CONTENT)), 3: (200, CONTENT, 0)}
    with mirror(lambda path, nth: answers[nth]) as (url, seen):
        assert Fetcher(url, tmp_path).fetch(FILE) == Fetcher(url, tmp_path).fetch(FILE) == CONTENT
    assert seen == ["/some/where/areas.csv"] * 3


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((200, CONTENT[:-1], 0), "tronqué ou modifié"),
        ((200, CONTENT[:100], len(CONTENT)), "tronqué"),
        ((404, b"", 0), "404"),
    ],
)
def test_a_bad_download_is_refused_by_name_and_not_kept(tmp_path, answer, cause):
    with (
        mirror(lambda *_: answer) as (url, _),
        pytest.raises(SourceError, match=f"areas.csv.*{cause}"),
    ):
        Fetcher(url, tmp_path).fetch(FILE)
    assert not list(tmp_path.rglob("*.csv"))


def test_a_slow_start_is_waited_for_though_connecting_is_not(tmp_path, monkeypatch):
    monkeypatch.setattr(download, "FIRST_TIMEOUT_S", 0.1)
    with mirror(lambda *_: (time.sleep(0.5) or 200, CONTENT, 0)) as (url, seen):
        assert Fetcher(url, tmp_path).fetch(FILE) == CONTENT
    assert len(seen) == 1


def test_an_answer_that_never_starts_is_asked_for_again(tmp_path, monkeypatch):
    monkeypatch.setattr(download, "_ANSWER_S", 0.3)
    done = threading.Event()
    with mirror(lambda _, nth: ((nth == 3 or done.wait(30)) and 200, CONTENT, 0)) as (url, seen):
        assert Fetcher(url, tmp_path).fetch(FILE) == CONTENT
        done.set()
    assert len(seen) == 3


def test_a_network_that_swallows_the_handshake_is_tried_once(tmp_path, monkeypatch):
    monkeypatch.setattr(download, "FIRST_TIMEOUT_S", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        with pytest.raises(SourceError, match="ne répond pas") as failure:
            Fetcher(f"https://127.0.0.1:{silent.getsockname()[1]}", tmp_path).fetch(FILE)
        silent.setblocking(False)
        silent.accept()[0].close()
        with pytest.raises(BlockingIOError):
            silent.accept()
    assert failure.value.may_pass


def test_a_429_that_names_no_delay_is_not_hammered(tmp_path, monkeypatch):
    monkeypatch.setattr(download, "PAUSE_S", 0.5)
    monkeypatch.setattr(download.time, "sleep", (waits := []).append)
    with mirror(lambda *_: (429, b"", 0)) as (url, _), pytest.raises(SourceError, match="429"):
        Fetcher(url, tmp_path).fetch(FILE)
    assert waits == [5, 10]


def test_no_server(tmp_path):
    with pytest.raises(SourceError, match="injoignable"):
        Fetcher(f"http://127.0.0.1:{free_port()}", tmp_path).fetch(FILE)


def counts():
    return [model.objects.count() for model in (Edition, Coefficient, Territory, Commune)]


def test_loading_from_a_mirror_then_again_then_from_an_altered_copy(db, source, tmp_path):
    def answer(path, _):
        file = source / path[1:]
        return (200, file.read_bytes(), 0) if file.exists() else (404, b"", 0)

    with mirror(answer) as (url, seen):
        call_command("refdata", "load", source=url)
        loaded = counts()
        call_command("refdata", "load", source=url)
    assert len(seen) == 11 + 7 + 2  # each time, the first file of citepa-2023 is not there
    # 35,111 rows less the 45 arrondissements of Paris, Lyon and Marseille.
    assert counts() == loaded == [3, loaded[1], 1248 + 1243 + 5, 35_066]
    assert (catalog().edition, len(catalog("starter").places)) == ("epci-2022", 5)

    shutil.copytree(
        source / "incubateur-ademe", tmp_path / "incubateur-ademe", copy_function=shutil.copyfile
    )
    altered = next(tmp_path.rglob("ign19.csv"))
    altered.write_bytes(altered.read_bytes().replace(b"2.6", b"2.7", 1))
    with pytest.raises(CommandError, match=r"ign19\.csv : fichier tronqué ou modifié"):
        call_command("refdata", "load", source=str(tmp_path))
    assert counts() == loaded


def test_without_one_of_its_files_the_former_edition_serves_and_says_why(
    db, source, client, capsys, settings
):
    def answer(path, _):
        return (404, b"", 0) if "ept.xlsx" in path else (200, (source / path[1:]).read_bytes(), 0)

    with mirror(answer) as (settings.ALDO_SOURCE, _):
        load_if_possible()
    terminal = capsys.readouterr().err
    assert "ept.xlsx : le serveur répond 404" in terminal and "epci-2022 en service" in terminal
    for page in (text_of(client.get(path)) for path in ("/?q=rennes", f"/epci/{RENNES}")):
        assert "ept.xlsx : le serveur répond 404" in page and "Rennes Métropole" in page
        assert settings.ALDO_SOURCE not in page

    call_command("refdata", "load", source=str(source))
    page = client.get("/?q=le havre seine")
    assert "ept.xlsx" not in text_of(page) and b"200084952?edition=communes-2026" in page.content


def test_a_server_whose_first_download_was_refused_tries_again_by_itself(db, source, settings):
    with mirror(lambda *_: (429, b"", 0)) as (settings.ALDO_SOURCE, _):
        arrival.start_if_absent()
        assert not Job.objects.exists()  # the start itself makes the first try
        load_if_possible()
        arrival.start_if_absent()
        work_off()
    assert Job.objects.get().expires_at < timezone.now() + timedelta(hours=1)
    assert arrival.state() is None and not services.is_loaded("epci-2022")
    Job.objects.update(expires_at=timezone.now())
    purge_expired()
    with mirror(lambda path, _: (200, (source / path[1:]).read_bytes(), 0)) as (url, _):
        settings.ALDO_SOURCE = url
        for _ in range(2):
            arrival.start_if_absent()
            work_off()
    assert services.is_loaded("epci-2022") and services.is_loaded("communes-2026")


def test_a_load_that_fails_half_way_leaves_nothing(db):
    before = counts()
    with pytest.raises(Exception, match=r"(?i)null"):
        services.install("broken", "", {"litter": {"forest": 9}}, [Territory(code="1", figures={})])
    assert counts() == before


def test_an_edition_cannot_change(db):
    coefficient = Coefficient.objects.first()
    for attempt in (coefficient.save, coefficient.delete, Territory.objects.all().delete):
        with pytest.raises(ImmutableError):
            attempt()
    with pytest.raises(ImmutableError):
        Coefficient.objects.update(value=0)


def test_every_value_has_a_unit_a_source_and_a_period(db):
    quantities = {quantity.code: quantity for quantity in Quantity.objects.all()}
    assert all(q.unit and q.source and q.period for q in quantities.values())
    assert {code for t in Territory.objects.all() for code in t.figures} <= set(quantities)


@pytest.mark.parametrize("model", [Edition, Quantity, Coefficient, Territory])
def test_an_operator_can_browse_but_not_edit(admin_client, model):
    url = f"/admin/refdata/{model._meta.model_name}/"
    page = f"{url}{model.objects.first().pk}/change/"
    assert admin_client.get(url).status_code == admin_client.get(page).status_code == 200
    assert admin_client.post(page).status_code == admin_client.get(f"{url}add/").status_code == 403
