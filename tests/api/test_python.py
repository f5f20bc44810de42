import json
import re
import subprocess
import sys
from importlib import import_module

import pytest
from pydantic import TypeAdapter

from inventory.engine.result import Result
from inventory.engine.settings import Settings
from inventory.studies.content import Content, compute
from tests.helpers import ANNONAY, RENNES, call
from tests.plans.test_ways_in import PLANS
from tests.processes import ROOT

MANUAL = (ROOT / "docs/python.md").read_text("utf-8")
EXAMPLE_OF_RELEASE_3 = """
import os
from pathlib import Path

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "aldo_web.settings"
django.setup()

from aldo_web.setup import prepare
from inventory.diagnostics import diagnose
from inventory.engine.settings import Settings
from inventory.reports.exports import export
from inventory.territories import select
from refdata.catalog import latest

prepare()
result = diagnose(
    select(latest(["200072015"]), ["200072015"]), Settings.parse({"areas_ha": {"vineyard": 900}})
)
print(result["stocks"]["vineyard"]["total_tc"])
Path("chapter.docx").write_bytes(export(result, "docx"))
"""


def test_the_example_of_release_3_runs(installation):
    environment = installation.env | {"PYTHONPATH": str(ROOT)}
    out = subprocess.check_output(
        [sys.executable, "-c", EXAMPLE_OF_RELEASE_3],
        env=environment,
        cwd=installation.folder,
        text=True,
    )
    assert float(out) == 900 * (39 + 5)
    assert (installation.folder / "chapter.docx").read_bytes().startswith(b"PK")


def test_the_manuals_settings_are_accepted_as_they_stand(client, db):
    page = (ROOT / "docs/formats.md").read_text("utf-8").partition("## Areas and changes")[0]
    whole, by_member = map(json.loads, re.findall(r"```json\n(.*?)```", page, re.DOTALL))
    assert whole.keys() | by_member.keys() == Settings.model_fields.keys()
    for settings in whole, by_member:
        body = {"territories": [ANNONAY, RENNES], "settings": settings}
        assert call(client, "POST", "diagnostics/", body).status_code == 200


def test_the_names_that_it_promises_exist():
    promised = re.findall(
        r"^\| `((?:inventory|refdata|aldo_web)[\w.]+)\.(\w+)", MANUAL, re.MULTILINE
    )
    assert len(promised) > 10
    assert [name for module, name in promised if not hasattr(import_module(module), name)] == []


@pytest.mark.parametrize("edition", ["starter", "communes-2026"])
def test_a_result_has_the_declared_keys_and_no_other(request, db, edition):
    request.getfixturevalue("today" if edition != "starter" else "starter")
    settings = {"hedgerows_km": 30, "emissions_tco2e_per_year": 1e5}
    content = Content.parse(
        {"territories": [ANNONAY], "edition": edition, "settings": settings, "plans": PLANS}
    )
    result = compute(content.completed(), 2026)
    assert TypeAdapter(Result).validate_python(result) == result
