"""Both campaigns, and the grid, go by group of sylvoecoregions. Rates are IGN's, in tC/ha a year."""

import csv

import pytest
from pytest import approx

from inventory.diagnostics import balance_of
from inventory.engine.settings import Settings
from inventory.grid import local
from inventory.grid.job import default_parameters
from inventory.grid.parameters import Options
from inventory.territories import select
from refdata import catalog as catalogs
from refdata.models import Coefficient, Quantity
from tests.grid.test_inventory import files_of
from tests.helpers import CO2, run

CAHORS, GRAND_CAHORS = "46042", "200023737"  # Cahors lies in group F4, of GRECO F


@pytest.mark.parametrize(("campaign", "rate"), [("2016-2020", 0.67), ("2020-2024", 0.7)])
def test_a_commune_takes_its_group_under_both_campaigns(today, campaign, rate):
    forests = run(today, f"com-{CAHORS}", forest_campaign=campaign)["forests"]
    assert forests["forest_broadleaf"]["net_growth_tc_per_ha_per_year"] == approx(rate)


def test_an_edition_loaded_by_release_2_takes_the_groups_and_frances_new_harvest(today):
    Quantity.objects.filter(code__startswith="forest_groups_2016-2020")._raw_delete("default")
    orphans = Coefficient.objects.exclude(quantity__in=Quantity.objects.all())
    orphans._raw_delete("default")
    stored = Coefficient.objects.filter(
        quantity__code="france_harvest_2016-2020", quantity__edition__code=today.edition
    )
    super(type(stored), stored).update(value=1e7)
    reread = catalogs._read.__wrapped__(today.edition, today.fingerprint)
    france = balance_of(select(reread, ["france"]), Settings(forest_campaign="2016-2020"))
    assert france.wood_flow_tco2e_per_year.sum() == approx(812_000 + 751_000)
    test_a_commune_takes_its_group_under_both_campaigns(reread, "2016-2020", 0.67)


def test_the_grid_grows_each_communes_forest_by_its_groups(today, tmp_path):
    cells = [("FFF", 1, 1, 1, 1, commune, GRAND_CAHORS) for commune in (CAHORS, "46999")]
    paths = {name: tmp_path / name for name in ("land", "cells")}
    for path, content in zip(paths.values(), files_of(cells, 2019), strict=True):
        path.write_text(content)
    parameters = default_parameters(today, Options(campaign_growth=True))
    summary = local.run(paths, parameters, tmp_path / "out")
    rows = csv.DictReader((tmp_path / "out" / "flux.csv").read_text().splitlines())
    grown = {
        (row["commune"], row["year"]): float(row["sequestration_tco2e"]) / CO2
        for row in rows
        if row["pool"] == "biomass"
    }
    assert (grown[CAHORS, "2020"], grown[CAHORS, "2021"]) == approx((0.67, 0.7))
    # A code that is no commune's keeps GRECO F's rate, and the run says so.
    assert grown["46999", "2021"] == approx(1.26, abs=0.02)
    assert [remark for remark in summary["remarks"] if "46999" in remark and CAHORS not in remark]
