import json
import re
import sys

import pytest
import requests

from tests.helpers import ANNONAY, RENNES
from tests.processes import installed_wheel
from tests.repeats.visitor import Visitor


def test_diagnose_sets_up_a_new_home_and_reads_settings(installation):
    # As Windows PowerShell saves it.
    (installation.folder / "mine.json").write_text('{"areas_ha": {"vineyard": 10}}', "utf-16")
    done = installation.run(
        "diagnose", ANNONAY, RENNES, "--settings", "mine.json", "--format", "json"
    )
    assert json.loads(done.stdout)["stocks"]["vineyard"]["total_tc"] == pytest.approx(440)
    assert "aldo refdata load" in done.stderr
    assert "Cadre de dépôt" in installation.run("diagnose", ANNONAY).stdout
    assert (installation.folder / "home" / "secret_key").stat().st_mode & 0o077 == 0

    (installation.folder / "mine.json").write_text('{"sealed_share": 2}')
    for arguments, words in (
        (["9", "--settings=mine.json"], r"territories\.0.*\nsettings\.sealed_share"),
        ([ANNONAY, "--settings", "absent.json"], r"absent\.json"),
    ):
        failed = installation.run("diagnose", *arguments)
        assert failed.returncode == 1 and "Traceback" not in failed.stderr
        assert re.search(words, failed.stderr)


def test_a_wheel_serves_its_templates_and_static_files(installation, tmp_path):
    site = installed_wheel(tmp_path)
    entry = "import aldo_web.cli as cli; print(cli.__file__, flush=True); cli.main()"
    installation.aldo = [sys.executable, "-c", entry]
    installation.env["PYTHONPATH"] = str(site)
    server = installation.serve()
    assert str(site) in server.log.read_text()
    page = requests.get(f"{server.url}/epci/{ANNONAY}")
    assert page.headers["Server"] == "waitress"
    assets = re.findall(r'"(/static/[^"]+)"', page.text)
    assert len(assets) >= 4
    for asset in assets:
        assert "immutable" in requests.get(server.url + asset).headers["Cache-Control"]
    assert "DEBUG" not in requests.get(f"{server.url}/nothing").text


def test_a_study_is_found_again_with_no_cookie_and_no_link(installation):
    assert "Aucune étude" in installation.run("studies", "list").stdout
    site = installation.serve().url
    lost = Visitor(site).new_study(title="PCAET\u202e 2030", territories=[RENNES])
    (row,) = installation.run("studies", "list").stdout.splitlines()[1:]
    assert re.fullmatch(
        rf"{lost['id']} +\d{{4}}-\d\d-\d\d \d\d:\d\d +1 +PCAET 2030 \(Rennes Métropole\)", row
    )

    link = installation.run("studies", "link", lost["id"], "--url", site).stdout.strip()
    visitor = Visitor(site)
    assert "Partager" in visitor.send(visitor.door({"edit_url": link})).text
    assert visitor.send(visitor.door(lost)).status_code == 404
    assert visitor.send(visitor.door(lost, "share_url")).status_code == 200
    usual = installation.run("studies", "link", lost["id"]).stdout
    assert usual.startswith(f"http://127.0.0.1:8000/etudes/{lost['id']}/ouvrir#")
    unknown = installation.run("studies", "link", "inconnue")
    assert unknown.returncode == 1 and "aldo studies list" in unknown.stderr
