"""The workshop's slides."""

import io
import random
import re
import subprocess
import zipfile

import openpyxl
import pytest
from django.core.management import call_command
from pptx import Presentation
from pptx.enum.shapes import MSO_SHAPE_TYPE

from inventory.reports import _slides
from inventory.reports.chapter.annexes import annexes
from inventory.reports.chapter.body import sections
from inventory.reports.exports import export
from inventory.reports.report import Report
from inventory.reports.vocabulary import FOR_READERS
from refdata import outlines, services
from tests.helpers import ANNONAY, call, new_study, run, slow, work_off
from tests.reports.test_claims import LEVERS, study
from tests.story.test_themes import CARENE, COTENTIN, EST_ENSEMBLE, MARSH, NANTES

PARK = {"name": "Parc", "region": "84", "soil_zone": "2_1", "greco": "G", "population": 0}


@pytest.fixture
def drawn(today, source):
    outlines.load(services.fetcher(str(source)), lambda progress: None)
    return today


def opened(content):
    return Presentation(io.BytesIO(content))


def titles(content):
    return [" ".join(slide.shapes.title.text.split()) for slide in opened(content).slides]


def check(content):
    deck = opened(content)
    assert deck.slide_width * 9 == deck.slide_height * 16 and 8 <= len(deck.slides) <= 12
    assert len(set(titles(content))) == len(deck.slides)
    for slide in deck.slides:
        title, *others = slide.shapes
        assert title == slide.shapes.title and title.is_placeholder and title.text
        shown = [s for s in others if s.has_chart or s.shape_type == MSO_SHAPE_TYPE.PICTURE]
        texts = [shape.text for shape in others if shape.has_text_frame]
        assert len(shown) == 1 and all(texts) and len(" ".join(texts).split()) <= 30, title.text
        assert slide.notes_slide.notes_text_frame.text, title.text
        for shape in slide.shapes:
            assert 0 <= shape.left <= deck.slide_width - shape.width
            assert 0 <= shape.top <= deck.slide_height - shape.height
    archive = zipfile.ZipFile(io.BytesIO(content))
    for name in filter(re.compile(r"ppt/(slides|charts)/\w+\.xml").match, archive.namelist()):
        assert all(int(size) >= 1800 for size in re.findall(rb' sz="(\d+)"', archive.read(name)))


def test_every_kind_of_territory_has_eight_to_twelve_sober_slides(drawn, national):
    plans = [{"name": "Très long nom " * 7, "adopted": True, "levers": LEVERS}]
    results = [
        *(run(drawn, code) for code in (CARENE, EST_ENSEMBLE, "com-07010", "com-75056", "reg-53")),
        run(national, "200071892"),  # its land cover is unknown
        study(territories=[COTENTIN], settings=MARSH),
        study(territories=[NANTES, CARENE], plans=plans),
        study(plans=[{"name": "A", "levers": LEVERS[:1]}, {"name": "B", "levers": []}]),
        study(territories=[], described_territory=PARK, settings={"areas_ha": {"wetland": 90}}),
        *(run(drawn, code) for code in random.Random(34).sample(sorted(drawn.places), 10)),
    ]
    for result in results:
        check(export(result, "pptx"))


def test_they_follow_the_territorys_story(drawn):
    plans = [{"name": "Marais", "adopted": True, "levers": LEVERS[:1]}]
    found = titles(export(study(territories=[COTENTIN], settings=MARSH, plans=plans), "pptx"))
    openings = (
        *("CC de la Baie du Cotentin : 3,08 millions", "Les prairies détiennent 54 %"),
        *("Les tourbes drainées pèsent le plus", "Les prairies dominent"),
        "Les tourbes drainées émettent 48 100",  # 3,000 ha × 16.048
        *("Les haies arrachées", "Un millième du carbone", "L’artificialisation"),
        *("En 2050, selon le scénario", "La tonne la moins chère, 32 €", "Le plan adopté"),
        "Ce solde est un ordre de grandeur",
    )
    assert [title[: len(own)] for title, own in zip(found, openings, strict=True)] == [*openings]


def test_a_chart_has_its_data_and_a_users_words_stay_text(starter):
    levers = [LEVERS[0] | {"label": "=1+1"}, LEVERS[2] | {"label": "<b>&https://a.example"}]
    result = study(edition="starter", plans=[{"name": "<i>A&B", "levers": levers}])
    slide = opened(export(result, "pptx")).slides[-2]
    chart = next(shape.chart for shape in slide.shapes if shape.has_chart)
    assert list(chart.plots[0].categories) == ["=1+1", "<b>&https://a.example"]
    assert "<i>A&B" in slide.placeholders[1].text
    sheet = openpyxl.load_workbook(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob)).active
    assert (sheet["A2"].value, sheet["A2"].data_type) == ("=1+1", "s")
    assert sheet["B2"].value == chart.plots[0].series[0].values[0] > 0


def test_libreoffice_shows_each_slide_with_french_numbers(drawn, office, tmp_path):
    (path := tmp_path / "marais.pptx").write_bytes(export(run(drawn, COTENTIN, **MARSH), "pptx"))
    text = subprocess.check_output(["pdftotext", office(path, "pdf"), "-"], text=True)
    pages = [" ".join(page.split()) for page in text.split("\f")[:-1]]
    assert len(pages) == len(titles(path.read_bytes()))
    assert "−48 100" in pages[2] and "± 8 890" in pages[2] and "1 670 000" in pages[1]


def test_they_can_be_had_wherever_the_chapter_can(starter, client, tmp_path):
    response = client.get(f"/api/v1/territories/{ANNONAY}/export.pptx?edition=starter")
    assert response["Content-Type"].endswith("presentationml.presentation")
    expected = titles(response.content)
    assert "données d’exemple" in expected[0]
    call_command("diagnose", ANNONAY, "--edition", "starter", "--out", tmp_path / "a.pptx")
    assert titles((tmp_path / "a.pptx").read_bytes()) == expected
    saved = new_study(client)
    own = call(client, "GET", f"studies/{saved['id']}/export.pptx", key=saved["share_key"])
    check(own.content)
    job = call(
        client,
        "POST",
        "batches/",
        {"territories": [ANNONAY], "format": "pptx", "edition": "starter"},
    ).json()
    work_off()
    packed = call(client, "GET", f"jobs/{job['id']}/files/aldo-lot.zip", key=job["edit_key"])
    archive = zipfile.ZipFile(io.BytesIO(b"".join(packed.streaming_content)))
    assert titles(archive.read(archive.namelist()[0])) == expected


@slow
def test_every_epcis_chapter_and_slides_can_be_told(today, national):
    """`benchmarks.deliverables --every` also writes their files."""
    for edition in (today, national):
        for code in edition.places:
            report = Report(run(edition, code), FOR_READERS)
            assert len([*sections(report), *annexes(report)]) > 50
            assert 8 <= len(_slides.deck(report)) <= 12, code


def test_a_sink_that_the_estimates_would_undo_is_not_announced_as_sure(today):
    """Saint-Suliac takes up 64 t, and would lose 35 by its hedges and 28 by unseen land take."""
    deck = opened(export(run(today, "com-35314"), "pptx"))
    assert "un puits incertain de 64" in deck.slides[0].shapes.title.text
    assert "le puits ne serait plus établi" in deck.slides[2].placeholders[1].text
    # Its forests take up 71.5 t or a little less, which must not be rounded twice.
    (forests,) = (slide for slide in deck.slides if "bilan des forêts" in slide.shapes.title.text)
    (chart,) = (shape.chart for shape in forests.shapes if shape.has_chart)
    assert "+71" in forests.shapes.title.text and chart.series[0].values[0] == 71
