"""Each member's part of a territory that spans several EPCIs."""

import io
import re

import openpyxl
from pytest import approx

from inventory.comparison import outlines
from inventory.engine.french import number
from inventory.reports.exports import export
from tests.helpers import ANNONAY, flow, run, stock, text_of, words, work_off

LOT = CAHORS, QUERCY, LALBENQUE = "200023737", "200039519", "244600532"
GREATER_PARIS, DROMARDECHE = "200054781", "200040491"
PAGE = f"/territoire/{','.join(LOT)}?edition=communes-2026"


def plain(value):
    return " ".join(number(value).split())


def test_a_part_is_that_members_own_diagnostic(today):
    parts = run(today, *LOT)["by_epci"]
    assert sorted(part["code"] for part in parts) == sorted(LOT)
    for part in parts:
        own = run(today, part["code"])
        assert part["name"] == own["territory"]["name"] and part["is_whole"]
        assert (part["stock_tc"], part["sequestration_tco2e_per_year"]) == approx(
            (stock(own), flow(own))
        )
        assert part["deposit_tco2e_per_year"] == approx(own["deposit_tco2e_per_year"])
        assert "by_epci" not in own


def test_the_parts_of_france_add_up_though_it_is_computed_in_batches(today):
    france = run(today, "france")
    parts = {part["code"]: part for part in france["by_epci"]}
    for key, whole in (
        ("stock_tc", stock(france)),
        ("sequestration_tco2e_per_year", flow(france)),
        ("land_take_ha_per_year", france["land_take_ha_per_year"]),
    ):
        assert sum(part[key] for part in parts.values()) == approx(whole)
    # Its communes are in the Ardèche and the Drôme, which are far apart in the list of communes.
    assert parts[DROMARDECHE]["stock_tc"] == approx(stock(run(today, DROMARDECHE)))


def test_a_commune_counts_in_its_ept_else_its_epci_else_alone(today):
    parts = {part["code"]: part for part in run(today, GREATER_PARIS)["by_epci"]}
    assert len(parts) == 11 + 1 and not parts[GREATER_PARIS]["is_whole"]
    assert parts[GREATER_PARIS]["stock_tc"] == approx(stock(run(today, "com-75056")))
    finistere = {part["code"]: part["name"] for part in run(today, "dep-29")["by_epci"]}
    assert finistere["com-29155"] == "Ouessant"
    # Cahors is named twice, and Annonay is one commune of its EPCI.
    mixed = {p["code"]: p for p in run(today, CAHORS, "com-46042", "com-07010")["by_epci"]}
    assert [mixed[code]["is_whole"] for code in (CAHORS, ANNONAY)] == [True, False]
    assert mixed[CAHORS]["stock_tc"] == approx(stock(run(today, CAHORS)))
    assert mixed[ANNONAY]["stock_tc"] == approx(stock(run(today, "com-07010")))


def test_a_member_with_no_land_cover_has_no_stock(national):
    result = run(national, "200071892", ANNONAY)
    assert [part["stock_tc"] is None for part in result["by_epci"]] == [True, False]
    assert "dont les sols sont inconnus" in words(export(result, "docx"))


def test_the_page_the_workbook_and_the_chapter_give_each_a_row(today, client):
    own, whole = run(today, QUERCY), run(today, *LOT)
    figures = [*own["deposit_tco2e_per_year"].values(), flow(own), stock(own)]
    row = " ".join(["CC du Quercy Blanc", *map(plain, figures)])
    total = f"{plain(flow(whole))} {plain(stock(whole))}"
    page = client.get(PAGE)
    for text in text_of(page), words(export(whole, "docx")):
        assert row in text and total in text
    assert f'href="/epci/{QUERCY}?edition=communes-2026"' in page.content.decode()
    sheet = openpyxl.load_workbook(io.BytesIO(export(whole, "xlsx")))["Membres"]
    rows = {cells[0]: cells[1:7] for cells in sheet.iter_rows(values_only=True)}
    assert rows["CC du Quercy Blanc"] == approx(figures) and rows["Total"][4] == approx(flow(whole))


def test_a_department_lists_its_epcis_in_a_fold_and_an_annex(today, client):
    page = client.get("/territoire/dep-07?edition=communes-2026&section=membres&fragment")
    assert f'href="/epci/{ANNONAY}?edition=communes-2026"' in page.content.decode()
    assert "CC Porte de Dromardèche (pour partie : 8 communes)" in text_of(page)
    body, _, annexes = words(export(run(today, "dep-07"), "docx")).partition(" Annexes ")
    assert "(pour partie : 8 communes)" in annexes and "donne la part de chaque membre" in body


def test_frances_chapter_leaves_its_members_to_the_workbook(today):
    chapter = words(export(run(today, "france"), "docx"))
    assert "Le classeur Excel donne la part de chaque membre" in chapter
    assert "CC du Quercy Blanc" not in chapter


def test_maps_show_the_members(today, client, settings, source):
    settings.ALDO_SOURCE = str(source)
    outlines.start()
    work_off()

    def drawn(address):
        return client.get(f"{address}&carte=flux").content.decode()

    assert 'fill="none"' in drawn(PAGE)
    assert 'fill="none"' not in drawn(f"/epci/{CAHORS}?edition=communes-2026")
    assert "Cahors" in re.findall(r">([^<]+)</text>", drawn(PAGE))
    by_epci = drawn(PAGE.replace("communes-2026", "epci-2022"))
    assert 'fill="none"' in by_epci
    assert {"Cahors", "Lalbenque"} <= set(re.findall(r">([^<]+)</text>", by_epci))
    region = "/territoire/reg-84?edition=communes-2026"
    assert "Séquestration nette par EPCI" in text_of(client.get(region))
    assert drawn(region).count("<path") >= len(run(today, "reg-84")["by_epci"])
    commune = "/territoire/com-07010?edition=communes-2026"
    assert "nette par commune" not in text_of(client.get(commune))
    assert "de carbone par commune" not in words(export(run(today, "com-07010"), "docx"))
