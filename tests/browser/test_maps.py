import shutil

import pytest
from playwright.sync_api import expect

from inventory.imports.map_job import AT_ONCE_BYTES
from tests.browser.steps import follow, held, unless_refused
from tests.imports.asking import DAVEZIEUX, files


@pytest.mark.parametrize("size", ["small", "large"])
def test_the_lots_raster_goes_into_a_study_of_grand_cahors(visitor, maps, outlines, tmp_path, size):
    path = shutil.copyfile(maps / "CLC2018_Lot.tif", tmp_path / "CLC2018_Lot.tif")
    with path.open("ab") as stream:  # a TIFF may end in anything
        stream.write(bytes(AT_ONCE_BYTES * (size == "large")))
    page = visitor()
    page.goto("/etudes/nouvelle?territories=200023737&edition=communes-2026")
    page.locator("[name=hedgerows_km]").fill("900")
    page.locator("#file").set_input_files(path)
    with held(page, "**/traitements/*"):  # or the bar may be gone before it is looked for
        page.get_by_role("button", name="Lire le fichier").click()
        if size == "large":
            expect(page.get_by_role("progressbar")).to_be_visible()
    follow(unless_refused(page.get_by_role("button", name="Corine Land Cover", exact=True), 200))
    expect(page.locator("main")).to_contain_text("La carte couvre 100")
    follow(page.get_by_role("button", name="Appliquer"))
    broadleaf_ha = float(
        page.locator("[name='areas_ha.forest_broadleaf']").input_value().replace(",", ".")
    )
    assert broadleaf_ha == pytest.approx(34_615, rel=0.01)
    follow(page.get_by_role("button", name="Enregistrer"))
    page.get_by_text("Vos données, et ce qu’elles changent").click()
    expect(page.locator("#table-entered")).to_contain_text("Fichier CLC2018_Lot.tif")
    expect(page.locator("#table-entered")).to_contain_text("900")


@pytest.mark.parametrize(
    ("number", "answer", "entered"), [(15, "certaines classes", "127,2"), (29, None, "25")]
)
def test_a_layer_of_vines_and_a_table_of_land_take_give_a_new_figure_in_three_clicks(
    visitor, maps, outlines, number, answer, entered
):
    page = visitor()
    page.goto(f"/territoire/{DAVEZIEUX}?edition=communes-2026")
    usual = page.locator(".figure, .keys").all_inner_texts()
    page.goto(f"/etudes/nouvelle?territories={DAVEZIEUX}&edition=communes-2026")
    page.locator("#file").set_input_files(files(number))
    for button in filter(None, ("Lire le fichier", answer, "Enregistrer et voir le résultat")):
        follow(page.get_by_role("button", name=button))
    page.get_by_text("Vos données, et ce qu’elles changent").click()
    expect(page.locator("#table-entered")).to_contain_text(entered)
    assert page.locator(".figure, .keys").all_inner_texts() not in (usual, [])
