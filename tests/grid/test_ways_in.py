import io
import zipfile

import pytest
from django.core.management import call_command
from pytest import approx

from inventory.jobs.long import Job
from tests.grid.test_inventory import CELLS, LAND
from tests.helpers import CO2, RENNES, call, fields, text_of, upload, work_off

pytestmark = pytest.mark.django_db


@pytest.fixture
def job(client):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("occsol.csv", LAND)
    form = {
        "land": upload(packed.getvalue(), "occsol.zip"),
        "cells": upload(CELLS),
        "cell_area_ha": "2",
        "title": "Essai",
    }
    return client.post("/api/v1/grids/", form).json()


def ask(client, job, path, key="share_key"):
    return call(client, "GET", path.format(job["id"]), key=job.get(key))


def test_a_run_through_the_api(client, job, django_capture_on_commit_callbacks):
    assert ask(client, job, "grids/{}/series/").status_code == 404
    with django_capture_on_commit_callbacks() as callbacks:
        work_off()
    callbacks[-1]()
    assert not Job.objects.get().scratch.exists()
    names = [file["name"] for file in ask(client, job, "jobs/{}/").json()["files"]]
    assert names == ["flux.csv", "run.json", "stocks.csv", "wood_products.csv"]
    stocks = ask(client, job, "jobs/{}/files/stocks.csv").getvalue().decode().splitlines()
    assert stocks[:2] == [
        "commune,epci,year,use,pool,area_ha,stock_tc",
        f"01001,{RENNES},2000,2a,soil,2,102",
    ]
    wood = ask(client, job, "jobs/{}/files/wood_products.csv").getvalue().decode().split(",")[-1]
    assert float(wood) == approx(450_593 / 65_705_495 * (812_000 + 751_000))
    last = ask(client, job, "grids/{}/series/?commune=01001").json()["results"][-4]
    assert (last["use"], last["sequestration_tco2e"]) == ("4", approx(-2 * 10.7 * CO2))
    matrix = ask(client, job, "grids/{}/changes/?from=2001&to=2002").json()["area_ha"]
    assert {(a, b): v for a, row in matrix.items() for b, v in row.items() if v} == {
        ("C", "A"): 2,
        ("F", "F"): 2,
    }
    assert fields(ask(client, job, "grids/{}/changes/?from=1999")) == {"from"}
    assert [
        ask(client, job, f"grids/{{}}/{route}/", "").status_code for route in ("series", "changes")
    ] == [404, 404]
    assert client.get(f"/grille/{job['id']}").status_code == 404


def test_faults_reach_the_page(client):
    assert fields(client.post("/api/v1/grids/", {"land": upload(LAND)})) == {"cells"}
    page = client.post(
        "/grille", {"land": upload(LAND.replace("A\n", "Z\n")), "cells": upload(CELLS)}
    ).url
    work_off()
    assert "Occupation des sols, ligne 2 : Code d’occupation « Z »" in text_of(client.get(page))


def test_the_example_is_labelled_at_every_level(client):
    page = client.post("/grille", {"example": "1"}).url
    work_off()
    url = page.replace("traitements", "grille")
    pages = [
        text_of(client.get(url + query))
        for query in ("", f"?epci={RENNES}", "?commune=00001&de=2005&a=2003")
    ]
    assert all("Données synthétiques" in text for text in pages)
    assert "Rennes Métropole" in pages[0] and "ne mesurent pas la même chose" in pages[1]
    assert "synthetic-flux.csv" in client.get(f"{page}/fichiers/flux.csv")["Content-Disposition"]


def test_the_commands(tmp_path, capsys):
    call_command("grid", "generate", "--cells", "500", "--out", str(tmp_path))
    call_command("grid", "parameters", "--out", str(tmp_path))
    files = [f"--{name}={tmp_path}/synthetic-{name}.csv" for name in ("land", "cells")]
    call_command(
        "grid", "run", *files, f"--rules={tmp_path}/rules.csv", "--out", str(tmp_path / "out")
    )
    assert "500 mailles synthétiques, de 2000 à 2017" in capsys.readouterr().out
    assert (
        (tmp_path / "out" / "flux.csv")
        .read_text()
        .startswith("commune,epci,year,use,pool,changed,area_ha,")
    )
