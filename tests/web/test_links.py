"""A link, a list or a file gives what its words say."""

import csv
import html
import io
import re

from pytest import approx

from inventory.engine.french import fold, number
from inventory.jobs.long import Job
from tests.helpers import (
    ANNONAY,
    RENNES,
    STARTERS,
    flow,
    form_of,
    new_study,
    open_link,
    run,
    text_of,
)

CAHORS = "200023737"


def test_the_sum_of_a_ranking_is_that_of_the_epcis_listed(client, today):
    query = "edition=communes-2026&department=07&wood_products=included"
    listed = client.get(f"/api/v1/rankings/?{query}&indicator=sequestration_tco2e_per_year").json()
    result = client.get(client.get(f"/explorer?{query}").context["sum_url"]).context["result"]
    assert flow(result) == approx(sum(row["value"] for row in listed["results"]))
    assert flow(result) != approx(flow(run(today, "dep-07")), rel=0.01)
    shown = text_of(client.get("/explorer?edition=communes-2026"))
    assert "diagnostic de la France" in shown and "de leur somme" not in shown


def test_only_a_whole_member_leads_to_its_own_diagnostic(client, today):
    page = client.get(f"/territoire/{ANNONAY},com-46042?edition=communes-2026").content.decode()
    assert "pour partie : Cahors" in page
    assert f"/epci/{ANNONAY}" in page and f"/epci/{CAHORS}" not in page


def test_sirens_typed_beside_a_chosen_area_start_nothing_else(client, db):
    form = form_of(client.get("/lots?area=france")) | {"sirens": "\n".join(STARTERS[:3])}
    asked = client.post("/lots", form)
    assert asked.status_code == 400 and not Job.objects.exists()
    client.post("/lots", form_of(asked))
    assert Job.objects.get().title == "Classeurs Excel : 3 EPCI"


def test_a_rankings_csv_says_its_edition_and_what_it_leaves_out(client, today):
    files = dict(client.get("/explorer?edition=communes-2026&department=07").context["files"])
    rows = list(csv.DictReader(io.StringIO(client.get(files["CSV pour scripts"]).content.decode())))
    assert {(row["Édition"], row["Produits bois"]) for row in rows} == {("communes-2026", "exclus")}
    assert "2020-2024" in rows[0]["Hypothèses"]


def test_communes_are_in_order_from_one_page_to_the_next(client, today):
    pages = (client.get(f"/territoire/dep-07/communes?page={n}") for n in (1, 2))
    names = [row.label for page in pages for row in page.context["communes"].rows]
    assert len(names) == 335 and names == sorted(names, key=fold)


def test_what_is_compared_goes_into_the_grouping(client, db):
    study = new_study(client, territories=[STARTERS[2]])
    open_link(client, study, "share_key")
    compared = client.get(
        f"/comparer?territories={ANNONAY},{RENNES}&studies={study['id']}&method=corrected"
    )
    grouping = client.get(compared.context["group_url"])
    assert [code for code, _ in grouping.context["chosen"]] == list(STARTERS[:3])
    assert "method=corrected" in client.post(grouping.context["action"], {"go": "diagnostic"}).url


def explained(client, path, page, marker):
    link = html.unescape(re.search(rf'href="(\?[^"]*{marker})"', page.content.decode())[1])
    return text_of(client.get(path + link))


def test_a_share_is_explained_down_to_its_division(client, db):
    path = f"/epci/{ANNONAY}"
    page = client.get(f"{path}?edition=starter&section=stocks")
    shown = explained(client, path, page, "vineyard&amp;sur=stock.all")
    part, whole = 1032 * (39 + 5), page.context["result"]["totals"]["stock_tc"]
    assert " ".join(f"{number(part, 1)} ÷ {number(whole, 1)} tC".split()) in shown
    assert f"= {number(100 * part / whole, 1)} %" in shown


def test_a_gap_is_explained_down_to_its_subtraction(client, db):
    path = open_link(
        client,
        new_study(client, edition="starter", settings={"areas_ha": {"vineyard": 1042}}),
        "edit_key",
    ).url
    shown = explained(client, path, client.get(f"{path}?section=saisies"), "stock.all&amp;ecart=1")
    assert "par défaut = +440,0 tC" in shown  # 10 ha more, at 39 + 5 tC/ha
