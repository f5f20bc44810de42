"""Calls written against release 2.0, to names that the product no longer uses itself."""

from pytest import approx

from inventory.engine import conversions, forests, terms
from inventory.engine.balance import compute
from inventory.engine.references import References
from inventory.engine.settings import Settings
from inventory.reports.chapter.blocks import stated
from inventory.reports.report import Report
from inventory.web import folds
from refdata import console, models, quantities, services
from refdata.catalog import catalog, has_outlines
from tests.helpers import ANNONAY, run


def test_editions_by_their_constants_and_loaders(db, source):
    assert (models.STARTER, models.NATIONAL, models.COMMUNES) == (
        "starter",
        "epci-2022",
        "communes-2026",
    )
    assert (catalog().is_starter, catalog().perimeter_year, has_outlines()) == (True, 2018, False)
    load, size_bytes, _ = console.EDITIONS[models.NATIONAL]
    assert (load(services.fetcher(str(source))), size_bytes) == (True, 7_283_613)
    assert services.load_national(services.fetcher(str(source))) is False
    assert (catalog().is_starter, catalog().references.has_forest_groups) == (False, False)
    assert quantities.TABLES["litter"].period == "1999"
    assert set(quantities.BY_COMMUNE) >= {"forest_groups_live", "land_cover", "memberships"}


def test_references_built_from_an_editions_tables_keep_its_defaults(today):
    rebuilt = References(today.references.tables, today.references.provenance)
    assert rebuilt.default_choices == terms.CHOICES_TODAY
    assert rebuilt.campaigns == ("2016-2020", "2020-2024")
    units = today.units_of([ANNONAY])
    assert compute(units, rebuilt, Settings()).flow_tco2e_per_year.sum() == approx(
        10_627.1, abs=0.05
    )


def test_campaigns_and_methods_by_name(starter):
    units = starter.units_of([ANNONAY])
    assert terms.CAMPAIGNS == ("2012-2016", "2016-2020", "2020-2024")
    assert forests.campaign_in_force(units, Settings()) == "2012-2016"
    assert forests.campaign_in_force(units, Settings(greco="G")) == "2016-2020"
    # 1 % of the nitrogen, and 0.75 % of the 30 % that leaches, at 15 t of carbon for each.
    assert conversions.n2o_tco2e(-15.0, "corrected") == approx(-0.01225 * 44 / 28 * 273)


def test_tables_by_position_and_folds_by_key(starter):
    report = Report(run(starter))
    assert [c.unit for c in report.tables["deposit"].only(1, 0).columns] == [
        "ktCO₂e/an",
        "tCO₂e/an",
    ]
    assert report.has_practices is False
    assert folds.FOLDS["flux"].tables == ("flows", "forests", "conversions", "practices")
    assert stated("Les sols sont inconnus. Saisissez-les.") == "Les sols sont inconnus."
