import html
import re
from urllib.parse import urlencode

import pytest

from inventory.engine.terms import CHOICES_2022, CHOICES_TODAY
from inventory.reports import bars
from inventory.reports.report import Report
from inventory.reports.table import GATHERED
from tests.helpers import ANNONAY, PONTARLIER, change, flow, run, text_of

pytestmark = pytest.mark.django_db
URL = f"/epci/{ANNONAY}"


def test_the_starter_edition_says_how_to_load_the_rest_but_not_to_the_public(client, settings):
    for url in ("/", URL, "/methode"):
        assert "aldo refdata load" in text_of(client.get(url))
    settings.ALDO_IS_PUBLIC = True
    home = text_of(client.get("/"))
    assert "L’hébergeur de ce site" in home and "refdata load" not in home


def test_its_pages_open_with_today_s_defaults_and_their_exports_follow(client):
    response = client.get(URL)
    assert response.context["result"]["assumptions"].items() >= CHOICES_TODAY.items()
    exported = client.get(response.context["exports"][-1][1]).content.decode()
    assert "starter,aldo,2020-2024,production" in exported
    api = client.get(f"/api/v1/territories/{ANNONAY}/diagnostic/").json()
    assert api["assumptions"].items() >= CHOICES_2022.items()


def test_the_summary_and_the_tables_to_file(client):
    page = text_of(client.get(f"{URL}?{urlencode(CHOICES_2022)}&section=tableaux"))
    # (4373 × 1.37 + 5686 × 0.93 + 3806 × 1.77 + 65 × 1.02) × 44/12 = 66,300.4
    assert "Forêt 66 300 2012-2016" in page
    assert "Bois d’œuvre (sciage) 39 397" in page
    assert "Puits net de carbone" in page and "indépendante" in page


def test_a_sink_that_the_latest_campaign_makes_a_source(client):
    response = client.get(f"/epci/{PONTARLIER}?method=corrected&forest_campaign=2012-2016")
    assert "deviendrait une source" in text_of(response)
    latest = text_of(client.get(response.context["latest_url"]))
    assert "Source nette de carbone" in latest and "Méthode : Corrigée" in latest
    assert "le plus récent" not in latest


def test_switches_show_the_url_and_links_keep_it(client):
    markup = client.get(f"{URL}?sealed_share=0.73&soil_zone=2_1&utm_source=mail").content.decode()
    assert '<option value="0.73" selected>' in markup
    assert 'name="soil_zone" value="2_1"' in markup
    assert re.search(r'"\?[^"]*sealed_share=0.73[^"]*soil_zone=2_1&amp;calcul=flow.forest"', markup)


def test_every_figure_opens(client):
    links = set(
        re.findall(
            r'href="(\?[^"]*calcul=[^"]+)"', client.get(f"{URL}?section=tout").content.decode()
        )
    )
    assert len(links) > 100
    assert {client.get(URL + html.unescape(link)).status_code for link in links} == {200}


def test_an_explanation_shows_area_coefficient_and_sources(client):
    page = text_of(client.get(f"{URL}?calcul=stock.cropland.soil"))
    assert "8 611 ha Corine Land Cover (2018) 49,6 tC/ha GIS Sol" in page and "427 105,6" in page
    assert "1 × (30 − 49,6 tC/ha)" in text_of(client.get(f"{URL}?calcul=flow.other"))
    assert "Divisé par 49 675 hab." in text_of(client.get(f"{URL}?calcul=flow.all...inhabitant"))


@pytest.mark.parametrize(
    ("url", "status", "words"),
    [
        ("/epci/999", 404, "Aucun territoire « 999 »"),
        (f"{URL}?sealed_share=80", 400, "au plus 1"),
        (f"{URL}?calcul=stock.forest...ha", 404, "Ce chiffre n’existe pas"),
        ("/nulle-part", 404, "Page introuvable"),
    ],
)
def test_errors_are_french_pages(client, url, status, words):
    response = client.get(url)
    assert response.status_code == status and words in text_of(response)


def test_a_query_stays_text(client):
    assert b"<script>alert" not in client.get("/", {"q": "<script>alert(1)</script>"}).content


def test_the_method_page_has_the_reference_tables(client):
    page = text_of(client.get("/methode"))
    assert "climat chaud tempéré humide 47 74 68" in page
    assert "E : Jura, forêts de conifères 115,73" in page


def test_bars_are_sorted_labelled_and_never_empty(starter):
    for chart in Report(run(starter)).charts.values():
        sizes = [chart.total(row) for row in chart.drawn_rows]
        cheapest_first = chart.key == "prices"
        in_order = sizes == sorted(sizes, reverse=not cheapest_first)
        assert chart.is_range or chart.side_by_side or in_order
        assert sizes and all(any(chart.values(row)) for row in chart.drawn_rows)
    markup = bars.html(Report(run(starter)).charts["stocks"])
    assert re.search("<dt>Cultures</dt>.*?<b>(.*?)</b>", markup)[1] == "427\u202f000"  # 8611 × 49.6


def test_bars_under_two_per_cent_of_the_largest_are_gathered(starter):
    chart = Report(run(starter)).charts["families"]
    (gathered,) = (row for row in chart.drawn_rows if row.key == GATHERED)
    large = [row for row in chart.drawn_rows if row is not gathered]
    assert min(map(chart.total, large)) > 0.02 * chart.total(large[0])
    assert {row.key for row in chart.rows_behind(gathered)} == {
        "vineyard",
        "orchard",
        "wetland",
        "hedgerows",
    }
    # Vines at 39 + 5 tC/ha, orchards at 46 + 16, wetlands at 125, and a hectare of hedgerow at 83.2.
    assert chart.total(gathered) == pytest.approx(1032 * 44 + 374 * 62 + 103 * 125 + 83.2)


def test_gains_and_losses_add_up_to_the_total(starter):
    changes = [
        change("artificial_sealed", "artificial_grass", 4),
        change("grassland_shrub", "cropland", 3),
    ]
    result = run(starter, changes_ha_per_year=changes, practices_ha={"cover_crops": 500})
    *rows, _ = Report(result).tables["balance"].rows
    assert sum(row.cells[0].value for row in rows) == pytest.approx(flow(result))


def test_details_come_on_demand_with_or_without_a_script(client):
    assert "table-pools" not in client.get(URL).content.decode()
    assert "table-pools" in client.get(f"{URL}?section=stocks").content.decode()
    fragment = client.get(f"{URL}?section=stocks&fragment").content.decode()
    assert "table-pools" in fragment and "<html" not in fragment
    assert client.get(f"{URL}?section=rien&fragment").status_code == 404
    assert client.get(f"{URL}?carte=flux").status_code == 404


def test_a_page_speaks_a_planners_words(client):
    page = text_of(client.get(f"{URL}?soil_zone=3_1&section=stocks"))
    assert not re.search(
        r"starter|epci-2022|cae_63|\b\d_\d\b|notice de 2018|chiffres de l’ADEME", page
    )


def test_templates_and_styles_are_laid_out_to_be_read(settings):
    folders = (
        settings.TEMPLATES[0]["DIRS"][0].rglob("*.html"),
        settings.STATICFILES_DIRS[0].glob("*.css"),
    )
    long = [
        f"{path.name}:{n}"
        for paths in folders
        for path in paths
        for n, line in enumerate(path.read_text().splitlines(), start=1)
        if len(line) > 120
    ]
    assert long == []


def test_our_punctuation_never_starts_a_line_and_a_users_is_left_alone(client, db):
    assert "Ou bien\u00a0:" in client.get("/").content.decode()
    page = client.get(f"/etudes/nouvelle?territories={ANNONAY}&name=Parc : nord").content.decode()
    assert 'value="Parc : nord"' in page
