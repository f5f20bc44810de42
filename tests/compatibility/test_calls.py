"""Calls written against an earlier release, which the product no longer makes."""

import io
import json
import subprocess
import sys
from pathlib import Path

import docx
import pytest
from django.template import Context

from inventory.api import plans, schemas
from inventory.engine.plans.effects import Effect
from inventory.imports import tables, textfile
from inventory.imports.cells import Cells
from inventory.imports.options import Options
from inventory.imports.roles import Layout
from inventory.imports.scope import Scope
from inventory.reports.chapter.blocks import anchor
from inventory.reports.exports.word import Document
from inventory.reports.table import Cell, Chart, Column, Figure, Row, Table
from inventory.web import tags
from inventory.web.studies.importing import Step
from tests.compatibility import programs_1_0
from tests.helpers import ANNONAY, call, upload
from tests.processes import ROOT

pytestmark = pytest.mark.django_db
PROGRAMS = programs_1_0.programs()
RECORDED = json.loads(Path(programs_1_0.__file__).with_name("recorded.json").read_text("utf-8"))
VINES = Row("Vignes", [Cell(12.0, Figure("stock", "vineyard"))])
TABLE = Table("areas", "Surfaces", "Classe", [Column("Aire", "ha")], [VINES])


@pytest.mark.parametrize("name", sorted({*PROGRAMS, *RECORDED}))
def test_a_program_of_release_1_sees_what_it_saw_then(name):
    assert programs_1_0.run(PROGRAMS[name]) == RECORDED[name]


def test_release_2_reads_a_cell_from_its_text(tmp_path):
    (path := tmp_path / "file.csv").write_text("classe;surface (km²)\nvignes;2,5\n", "utf-8")
    sheet = textfile.sniff(path)
    layout = Layout(tables.find(sheet)[0], "areas", Scope(), Options())
    layout.settle()
    assert Cells(sheet, layout).hectares("2,5", 1) == 250
    assert Cells(sheet, layout).hectares(text="2,5", column=1, row_unit="ha") == 2.5


def test_release_2_starts_an_import_step_and_builds_another(rf):
    file = upload("classe;surface (ha)\nvignes;120\n")
    request, draft = rf.post("/", {"file": file}), {"territories": ANNONAY, "edition": "starter"}
    first = Step.start(request, draft)
    request.close()
    again = Step(request, draft, first.token, first.form)
    assert first.figures() == again.figures() == {"areas_ha.vineyard": "120"}
    assert again.context()["step"] is again


def test_release_2_numbers_a_documents_tables():
    document = Document("Essai", {anchor(TABLE): 3})
    document.table(TABLE)
    caption = docx.Document(io.BytesIO(document.content())).paragraphs[0]
    assert "".join(caption._p.xpath(".//w:t/text()")) == "Tableau\u00a03. Surfaces"


def test_release_2_plots_a_chart_with_its_pages_links():
    drawn = tags.plot(Context({"explain_url": "/calcul/"}), Chart("areas", "Aires", TABLE, [0]))
    assert 'href="/calcul/stock.vineyard"' in drawn


def test_release_2_gives_an_effects_fields_in_its_own_order():
    found = Effect({}, 1, "", "", False, None, None, None, None, None, "prudence", {"a": "b"})
    assert (found.caution, found.warnings, found.details) == ("prudence", {"a": "b"}, {})


def test_release_2_finds_an_answer_at_its_models_root(client):
    body = {"territories": [ANNONAY]}
    diagnostic = call(client, "POST", "diagnostics/", body).json()
    trajectory = call(client, "POST", "trajectories/", body | {"plan": {}}).json()
    assert schemas.Diagnostic(diagnostic).root["totals"] == diagnostic["totals"]
    assert plans.Trajectory(root=trajectory).root["kinetics"] == "exponential"


def test_openapi_requires_the_fields_that_release_1_lacked(client):
    described = client.get("/api/v1/schema/?format=json").json()["components"]["schemas"]
    for name, field in (
        ("Action", "eligible_ha"),
        ("CreatedStudy", "notices"),
        ("ReadLink", "edition"),
        ("TerritoryDetail", "edition"),
    ):
        assert field in described[name]["required"]


def test_the_products_own_calls_load_no_translation():
    program = """
import sys
from inventory.engine.plans.effects import Effect
from inventory.engine.questions import Question
Effect({}, 1, "source"), Question.among("sheet", "Laquelle ?", ["F1"])
print(*sorted(name for name in sys.modules if name.startswith("inventory.legacy.")))
"""
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    assert loaded == [f"inventory.legacy.{name}" for name in ("hook", "release_1", "release_2")]
