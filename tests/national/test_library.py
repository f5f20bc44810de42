"""The door for Python, beside the API whose answers it gives."""

import os
import pickle
import re
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from jupyter_client.manager import start_new_kernel
from pytest import approx

import aldo_web.library as aldo
from inventory.engine import land
from tests.helpers import ANNONAY, CO2, RENNES, call, words
from tests.processes import ROOT, installed_wheel

COVER = {"kind": "practice", "practice": "cover_crops", "area_ha": 1000, "start": 2027, "end": 2027}


def examples(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def test_the_readmes_example_runs_in_a_notebook_from_a_wheel(source, installation, tmp_path):
    (example,) = examples("README.md")
    site, home = installed_wheel(tmp_path), tmp_path / "user"
    home.mkdir()
    own = {"HOME": str(home), "ALDO_SOURCE": str(source), "PYTHONPATH": str(site)}
    unset = ("ALDO_HOME", "XDG_DATA_HOME")
    environment = {k: v for k, v in installation.env.items() if k not in unset} | own
    manager, kernel = start_new_kernel(env=environment, cwd=tmp_path)

    def cell(code):
        """What a notebook would show under that cell, by kind."""
        shown = {"text": ""}

        def show(message):
            shown["text"] += message["content"].get("text", "")
            shown.update(message["content"].get("data", {}))

        reply = kernel.execute_interactive(code, output_hook=show, timeout=300)["content"]
        assert reply["status"] == "ok", reply.get("traceback")
        return shown

    try:
        first = cell(example)
        assert "Données nationales, communes-2026: 100%" in first["text"]
        assert "2644 rows" in first["text/plain"]
        assert str(site) in cell("aldo.__file__")["text/plain"]
        diagnostic = cell("rennes")
        assert "Rennes Métropole" in diagnostic["text/html"] and not diagnostic["text"]
        assert diagnostic["text/html"].count("<tr>") == 1 + 6
        for more in examples("docs/python.md"):
            cell(more)
    finally:
        kernel.stop_channels()
        manager.shutdown_kernel(now=True)
    assert "120 ha par an" in words((tmp_path / "chapter.docx").read_bytes())
    assert list(home.rglob("aldo.sqlite3"))


def test_a_script_keeps_its_logging_and_its_time_zone(installation):
    script = """
import logging, os, time
logging.basicConfig(level="INFO", format="mine: %(message)s")
import aldo_web.library as aldo
print(aldo.diagnose("CA Annonay Rhône Agglo").result["edition"], time.tzname[0], os.environ["TZ"])
aldo.table("epci")
logging.info("done")
"""
    own = {"PYTHONPATH": str(ROOT), "TZ": "UTC", "DJANGO_SETTINGS_MODULE": "another.project"}
    done = subprocess.run(
        [sys.executable, "-c", script], env=installation.env | own, capture_output=True, text=True
    )
    assert done.stdout == "starter UTC UTC\n" and done.stderr.endswith("mine: done\n")
    assert done.stderr.count("Données nationales non chargées") == 1


@pytest.mark.filterwarnings("error::UserWarning")
def test_it_gives_the_apis_answers(today, client):
    settings = {"land_take_ha_per_year": 120}
    body = {"territories": [RENNES], "edition": "latest", "settings": settings}
    rennes, answer = (
        aldo.diagnose("Rennes Métropole", settings),
        call(client, "POST", "diagnostics/", body).json(),
    )
    assert rennes.result == answer and answer["edition"] == "communes-2026"
    assert rennes.stocks.to_dict("index") == answer["stocks"]
    assert list(rennes.flows.index) == [*land.KEYS, "wood_products"]
    for frame in rennes.flows, rennes.deposit:
        ((key, values),) = frame.to_dict().items()
        assert values == answer[key]

    scenarios = rennes.scenarios(2027)
    theirs = call(client, "POST", "scenarios/", body | {"first_year": 2027}).json()["scenarios"]
    assert list(scenarios.index) == ["moderate", "ambitious", "maximum"]
    for (_, row), each in zip(scenarios.iterrows(), theirs, strict=True):
        years = pd.DataFrame(each["trajectory"]["years"]).set_index("year").astype(float)
        assert row.plan == each["plan"] and row.levers_tco2e_2036 == years.levers_tco2e[2036]
        assert len(row.unpriced) == 2  # the two cuts of the law's path
        assert row.cost_eur_whole == each["trajectory"]["cost_eur"]["whole"]
        pd.testing.assert_frame_equal(rennes.trajectory(row.plan), years)


def test_a_plans_warnings_are_not_lost(starter):
    annonay, plan = aldo.diagnose(ANNONAY), {"first_year": 2027, "levers": [COVER]}
    assert annonay.trajectory(plan).levers_tco2e[2030] == approx(1000 * 0.24 * CO2)
    with pytest.warns(UserWarning, match="les leviers demandent 100.000 ha"):
        annonay.trajectory(plan | {"levers": [COVER | {"area_ha": 100_000}]})
    with pytest.raises(aldo.InvalidInput, match=r"plan\.levers\.0\.area_ha"):
        annonay.trajectory({"levers": [COVER | {"area_ha": -1}]})


@pytest.mark.parametrize(
    ("given", "code"),
    [
        ("rennes metropole", RENNES),
        (int(RENNES), RENNES),
        (float(RENNES), RENNES),
        ("Rennes", "com-35238"),
        ("Normandie", "reg-28"),
        (["Rennes Métropole", ANNONAY], f"{ANNONAY},{RENNES}"),
        (pd.Series([int(RENNES), int(ANNONAY)]), f"{ANNONAY},{RENNES}"),
    ],
)
def test_a_territory_is_a_name_a_code_or_a_list(today, given, code):
    assert aldo.diagnose(given).result["territory"]["code"] == code


def test_a_name_is_never_guessed(today):
    with pytest.raises(
        aldo.InvalidInput, match=r"(?s)« Vienne ».*dep-86.*« Rennes Metropol »"
    ) as raised:
        aldo.diagnose(["Vienne", ANNONAY, "Rennes Metropol"])
    assert [each["code"] for each in raised.value.candidates] == ["com-38544", "dep-86", RENNES]
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)
    for unsure, said in (
        (28, "d’un département et d’une région"),
        ("999999999", "Aucun territoire"),
        ("", "Aucun territoire"),
        ([], "liste est vide"),
        (np.nan, "ni un nom ni un code"),
        (pd.DataFrame({"code": [RENNES]}), "ni un nom ni un code"),
    ):
        with pytest.raises(aldo.InvalidInput, match=said):
            aldo.diagnose(unsure)
    with pytest.raises(aldo.InvalidInput, match="un seul territoire"):
        aldo.table("commune", ["dep-14", "dep-50"])


def test_no_edition_is_the_latest(today):
    assert aldo.diagnose(RENNES, edition=None).result["edition"] == "communes-2026"


def test_settings_may_come_from_pandas(starter):
    areas = pd.Series({"vineyard": 900})
    for given in (areas, {"vineyard": np.int64(900)}):
        found = aldo.diagnose(ANNONAY, {"areas_ha": given}, "starter")
        assert found.stocks.total_tc["vineyard"] == approx(900 * (39 + 5))
    with pytest.raises(aldo.InvalidInput, match="« vineyard » est donnée plusieurs fois"):
        aldo.diagnose(ANNONAY, {"areas_ha": pd.concat([areas, areas])})
    for given in (np.nan, pd.NA):
        with pytest.raises(aldo.InvalidInput, match=r"settings\.areas_ha\.vineyard"):
            aldo.diagnose(ANNONAY, {"areas_ha": {"vineyard": given}})


def test_an_export_takes_its_format_from_its_name(starter, tmp_path):
    annonay = aldo.diagnose(ANNONAY, edition="starter", name="<b>Nord</b>")
    assert "ppt/presentation.xml" in zipfile.ZipFile(annonay.export(tmp_path / "a.PPTX")).namelist()
    assert b";" in annonay.export(os.fspath(tmp_path / "a.excel.csv")).read_bytes()[:20]
    with pytest.raises(aldo.InvalidInput, match=r"doit finir par \.docx"):
        annonay.export(tmp_path / "a.pdf")
    assert not (tmp_path / "a.pdf").exists()
    assert "&lt;b&gt;Nord" in annonay._repr_html_() and "<b>" not in annonay._repr_html_()
    assert "exemple" in repr(annonay)
