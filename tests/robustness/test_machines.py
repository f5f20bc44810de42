"""What differs from one machine, proxy or server to the next."""

import io
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import threading
from http.client import HTTPConnection

import pytest
import requests
from django.core.files import move

from inventory.management.commands import serve
from inventory.web import health
from tests.grid.test_inventory import CELLS, LAND
from tests.helpers import ANNONAY, upload
from tests.processes import ROOT, Installation, free_port


def test_redirected_output_is_utf_8_whatever_the_code_page(installation):
    for form, expected in (
        ("table", "tCO₂e"),
        ("json", '"CA Annonay Rhône Agglo"'),
        ("csv", "tCO₂e/an"),
    ):
        command = [*installation.aldo, "diagnose", ANNONAY, "--edition=starter", f"--format={form}"]
        out = subprocess.check_output(
            command, env=installation.env | {"PYTHONIOENCODING": "cp1252"}
        )
        assert expected in out.decode("utf-8")


def test_an_upload_that_is_still_open_is_copied_as_windows_requires(client, db, monkeypatch):
    def in_use(*paths):
        error = PermissionError(13, "The process cannot access the file")
        error.winerror = 32
        raise error

    monkeypatch.setattr(shutil, "move", in_use)
    monkeypatch.setattr(move, "os", type("os", (), vars(os) | {"rename": in_use, "remove": in_use}))
    assert (
        client.post("/api/v1/grids/", {"land": upload(LAND), "cells": upload(CELLS)}).status_code
        == 201
    )
    form = {"territories": ANNONAY, "action": "import", "file": upload("Classe;ha\nVignes;3")}
    assert b"table-import" in client.post("/etudes/nouvelle", form).content


def gunicorn(port):
    return [
        sys.executable,
        "-m",
        "gunicorn",
        "-c",
        "python:aldo_web.gunicorn",
        f"--bind=127.0.0.1:{port}",
    ]


@pytest.fixture(scope="module")
def production(tmp_path_factory):
    with Installation(
        tmp_path_factory.mktemp("gunicorn"), WEB_CONCURRENCY="1", PYTHONPATH=str(ROOT)
    ) as made:
        made.run("setup")
        made.port = free_port()
        made.start(gunicorn(made.port), f"http://127.0.0.1:{made.port}/readyz")
        yield made


def test_a_chunked_body_is_told_to_give_its_length(production):
    url = f"http://127.0.0.1:{production.port}/api/v1/diagnostics/"
    body = json.dumps({"territories": [ANNONAY]}).encode()
    headers = {"Content-Type": "application/json"}
    answer = requests.post(url, iter([body]), headers=headers)
    assert answer.status_code == 411 and "Content-Length" in answer.json()["detail"]
    assert requests.post(url, io.BytesIO(body), headers=headers).status_code == 200


def test_two_thousand_codes_fit_in_an_address(production):
    connection = HTTPConnection("127.0.0.1", production.port)
    connection.request(
        "GET", f"/api/v1/territories/{'%2C'.join(f'com-{n:05}' for n in range(2000))}/diagnostic/"
    )
    assert "Aucun territoire" in json.load(connection.getresponse())["detail"]


def test_gunicorn_refuses_a_port_that_is_taken(production):
    with socket.create_server(("127.0.0.1", 0)) as other:
        for port in (production.port, other.getsockname()[1]):
            done = subprocess.run(
                gunicorn(port), env=production.env, capture_output=True, text=True, timeout=60
            )
            assert done.returncode and f"Impossible d’écouter sur 127.0.0.1:{port}" in done.stderr


def test_the_compose_health_check_ignores_a_proxy(production):
    (code,) = re.findall(r'- "(import .*)"', (ROOT / "docker-compose.yml").read_text())
    proxied = {"http_proxy": f"http://127.0.0.1:{free_port()}"}
    subprocess.run(
        [sys.executable, "-c", code.replace("8000", str(production.port))], env=proxied, check=True
    )


def test_serve_works_behind_an_https_proxy(tmp_path):
    with Installation(tmp_path, ALDO_ALLOWED_HOSTS="aldo.example.org") as made:
        url = f"http://127.0.0.1:{(port := free_port())}"
        made.start([*made.aldo, "serve", f"--port={port}"], f"{url}/healthz")
        for protocol, status in (("https", 200), ("http", 301)):
            headers = {"Host": "aldo.example.org", "X-Forwarded-Proto": protocol}
            assert requests.get(url, headers=headers, allow_redirects=False).status_code == status


def test_a_silent_database_is_given_up_on(installation):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        done = installation.run(
            "setup", DATABASE_URL=f"postgres://a@127.0.0.1:{silent.getsockname()[1]}/a"
        )
    assert done.returncode and "timeout" in done.stderr


def test_readiness_answers_while_a_query_hangs_and_starts_no_other(client, monkeypatch):
    released, started = threading.Event(), []
    monkeypatch.setattr(health, "_PATIENCE_S", 0.05)
    monkeypatch.setattr(health, "_probes", [])
    monkeypatch.setattr(health, "_edition", lambda: started.append(1) or released.wait())
    assert [client.get(path).status_code for path in ("/readyz", "/readyz", "/healthz")] == [
        503,
        503,
        200,
    ]
    released.set()
    assert started == [1]


def test_a_second_server_cannot_share_the_port(installation):
    port = installation.serve().url.rpartition(":")[2]
    second = installation.run("serve", "--port", port)
    assert second.returncode and f"Port {port} indisponible" in second.stderr


def test_on_windows_the_port_is_taken_exclusively(monkeypatch):
    asked = []

    class Recording(socket.socket):
        def setsockopt(self, level, option, value):
            asked.append(option)

    monkeypatch.setattr(socket, "SO_EXCLUSIVEADDRUSE", -5, raising=False)  # its value there
    monkeypatch.setattr(socket, "socket", Recording)
    serve._listening_alone(free_port()).close()
    assert asked == [-5]
