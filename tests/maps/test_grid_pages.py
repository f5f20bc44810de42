"""What a grid's pages say of it, when it is built from maps through the form."""

import numpy as np
import pytest

from tests.grid.test_inventory import CELLS, LAND
from tests.helpers import form_of, text_of, upload, work_off
from tests.maps import making
from tests.maps.making import box

EVERYWHERE = box(-500_000, -800_000, 1_200_000)


@pytest.fixture
def started(today, source, settings, client, tmp_path):
    settings.ALDO_SOURCE = str(source)

    def job(territory, before, after, polygon=EVERYWHERE, **more):
        form = form_of(client.get(f"/grille?territories={territory}"))
        form = {"form_id": form["form_id"], "territory": territory, **more}
        for n, (year, code) in enumerate({2012: before, 2018: after}.items()):
            path = making.layer(tmp_path / f"{year}.gpkg", [polygon], code=[code])
            file = upload(path.read_bytes(), path.name)
            form |= {f"map.{n}.file": file, f"map.{n}.year": year, f"map.{n}.nomenclature": "clc"}
        page = client.post("/grille", form).url
        work_off()
        return page

    return job


def test_a_communes_grid_has_its_name_and_its_ploughed_meadows_are_told(client, started):
    shown = client.get(started("com-46042", "231", "211").replace("traitements", "grille"))
    text, area_ha = text_of(shown), shown.context["report"].area_ha
    assert shown.context["heading"] == "Grille annuelle : Cahors"
    assert area_ha == pytest.approx(6472, rel=0.01)  # the commune's 64.72 km²
    ploughed = f"{area_ha:,.0f}".replace(",", " ")
    assert (
        f"il montre aussi {ploughed} ha de prairies mises en culture. La méthode ne suit pas"
        in text
    )
    (table, _), _ = shown.context["beside"]
    assert np.allclose([cell.value for cell in table.rows[0].cells], area_ha, rtol=0.01)
    assert "Voir le diagnostic ALDO : Cahors" in text and "Produits bois : stock" not in text


def test_a_part_of_an_epci_is_named_as_one(client, started):
    page = started("com-46042,com-07010", "211", "211").replace("traitements", "grille")
    assert "CA du Grand Cahors (pour partie : Cahors)" in text_of(client.get(page))
    tables = client.post("/grille", {"land": upload(LAND), "cells": upload(CELLS)}).url
    work_off()
    assert "Rennes Métropole (pour partie)" in text_of(
        client.get(tables.replace("traitements", "grille"))
    )


def test_a_failed_grid_gives_back_its_form_and_names_the_box_to_tick(client, started):
    page = started("com-46042", "211", "211", box(0, 0, 1000), title="Essai", system="2")
    for shown in (
        client.get(page),
        form := client.get(f"/grille?reprise={page.rpartition('/')[2]}"),
    ):
        assert "cochez « Laisser de côté ce que la référence ne couvre pas »" in text_of(shown)
        assert "accept_gaps" not in text_of(shown)
    typed = {
        "territory": "com-46042",
        "map.1.year": "2018",
        "map.1.nomenclature": "clc",
        "system": "2",
    }
    assert typed.items() <= form_of(form).items() and form_of(form)["title"] == "Essai"
