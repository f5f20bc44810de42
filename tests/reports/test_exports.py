import csv
import io
import zipfile

import openpyxl
import pytest
from django.core.management import call_command
from pytest import approx

from inventory.reports.exports import EXPORTS, export
from tests.helpers import ANNONAY, CO2, RENNES, call, change, flow, new_study, run, stock, words

OWN = {
    "wood_approach": "production",
    "forest_campaign": "2020-2024",
    "changes_ha_per_year": [
        change("forest_mixed", "vineyard", 3),
        change("grassland_wooded", "wetland", 2),
    ],
    "practices_ha": {"hedges_cropland": 50},
    "agroforestry": {"cropland": {"area_ha": 40, "tc_per_ha": 12}},
}


def recalculated(office, tmp_path, content, **inputs):
    """openpyxl drops the cached values, so LibreOffice has to compute every formula."""
    workbook = openpyxl.load_workbook(io.BytesIO(content))
    cells = {row[0].value: row[1] for row in workbook["Hypothèses"].iter_rows()}
    for label, value in inputs.items():
        cells[label].value = value
    workbook.save(tmp_path / "book.xlsx")
    return openpyxl.load_workbook(office(tmp_path / "book.xlsx", "xlsx"), data_only=True)


def figures(workbook, *names):
    sheets = [workbook[name] for name in names or ("Cadre de dépôt", "Stocks", "Flux", "Pratiques")]
    cells = (cell for sheet in sheets for row in sheet.iter_rows(min_col=2) for cell in row)
    return [cell.value for cell in cells if isinstance(cell.value, int | float)]


def cached(result):
    return openpyxl.load_workbook(io.BytesIO(export(result, "xlsx")), data_only=True)


def key_figures(workbook):
    rows = {row[0]: row[1] for row in workbook["Cadre de dépôt"].iter_rows(values_only=True)}
    return rows["Séquestration nette (tCO₂e/an)"], rows["Stock de carbone (tC)"]


@pytest.mark.parametrize("codes", [[ANNONAY], [ANNONAY, RENNES]], ids=["epci", "grouping"])
def test_libreoffice_recalculates_the_workbook_to_the_engines_figures(
    starter, office, tmp_path, codes
):
    result = run(starter, *codes, **OWN)
    content, names = export(result, "xlsx"), cached(result).sheetnames
    again = recalculated(office, tmp_path, content)
    assert key_figures(again) == approx((flow(result), stock(result)))
    assert figures(again, *names) == approx(figures(cached(result), *names), abs=1e-6)

    inputs = {"Surface : Cultures": 100, "Surface d’inventaire : Forêts de conifères": 9000}
    changed = {"areas_ha": {"cropland": 100}, "forest_inventory_ha": {"forest_conifer": 9000}}
    if len(codes) == 1:
        inputs |= {"Stock du sol : Prairies": 20, "Stock de la biomasse : Forêts mixtes": 50}
        changed |= {"soil_tc_per_ha": {"grassland": 20}, "biomass_tc_per_ha": {"forest_mixed": 50}}
    expected = figures(cached(run(starter, *codes, **OWN, **changed)))
    assert figures(recalculated(office, tmp_path, content, **inputs)) == approx(expected, abs=1e-6)


def test_the_workbook_has_formulas_and_native_charts(starter):
    content = export(run(starter), "xlsx")
    stocks = openpyxl.load_workbook(io.BytesIO(content))["Stocks"]
    cropland = next(row for row in stocks.iter_rows(values_only=True) if row[0] == "Cultures")
    assert all(value.startswith("=") for value in cropland[1:5])
    assert (
        sum("xl/charts/chart" in name for name in zipfile.ZipFile(io.BytesIO(content)).namelist())
        >= 5
    )


def test_csv_for_scripts_for_excel_and_for_the_national_platform(starter):
    result = run(starter, practices_ha={"vineyard_cover": 1000})
    for name, encoding, delimiter, mark in (
        ("csv", "utf-8", ",", "."),
        ("excel.csv", "utf-8-sig", ";", ","),
    ):
        rows = csv.DictReader(
            export(result, name).decode(encoding).splitlines(), delimiter=delimiter
        )
        found = next(
            r for r in rows if (r["table"], r["row"], r["unit"]) == ("stocks", "Cultures", "tC")
        )
        assert (found["territory"], found["figure"]) == (ANNONAY, "stock.cropland")
        assert mark in found["value"] and float(found["value"].replace(",", ".")) == approx(
            8611 * 49.6
        )
    rows = list(
        csv.reader(export(result, "indicators.csv").decode("utf-8-sig").splitlines(), delimiter=";")
    )
    kilotonnes = {
        row[0].removeprefix("cae_63."): float(row[2].replace(",", ".")) for row in rows[1:]
    }
    assert kilotonnes["cc"] == kilotonnes["c"] == approx(0.32 * CO2)
    assert (
        kilotonnes["a"] == approx(sum(kilotonnes[key] for key in "bcde")) and len(kilotonnes) == 11
    )


@pytest.mark.parametrize("title", ["=1+1", "<r>&</r>", "{=A1}"])
def test_a_users_text_stays_text(client, db, title):
    study = new_study(
        client, title=title, settings={"litter_tc_per_ha": 1}, notes={"litter_tc_per_ha": "@SUM(1)"}
    )
    files = {
        name: call(
            client, "GET", f"studies/{study['id']}/export.{name}", key=study["share_key"]
        ).content
        for name in EXPORTS
    }
    cells = [
        cell
        for sheet in openpyxl.load_workbook(io.BytesIO(files["xlsx"]))
        for row in sheet.iter_rows()
        for cell in row
    ]
    own = [cell for cell in cells if str(cell.value).strip() in (title, "@SUM(1)")]
    assert len(own) > 5 and {cell.data_type for cell in own} == {"s"}
    assert title in words(files["docx"]) and "@SUM(1)" in words(files["docx"])
    values = {value for row in csv.reader(files["csv"].decode().splitlines()) for value in row}
    assert "'@SUM(1)" in values and not any(value.startswith(("=", "@")) for value in values)


def test_exports_from_the_api_and_the_command(client, db, tmp_path):
    response = client.get(
        f"/api/v1/territories/{ANNONAY},{RENNES}/export.csv?method=corrected",
        HTTP_ACCEPT="text/csv",
    )
    assert b",corrected," in response.content and response["Content-Disposition"].endswith('.csv"')
    study = new_study(client, title="Mon étude")
    call_command("diagnose", "--study", study["id"], "--out", tmp_path / "a.docx")
    assert "Mon étude" in words((tmp_path / "a.docx").read_bytes())
    call(client, "PUT", f"studies/{study['id']}/", {"revision": 1}, study["edit_key"])
    assert (
        call(client, "GET", f"studies/{study['id']}/export.xlsx", key=study["edit_key"]).status_code
        == 409
    )
