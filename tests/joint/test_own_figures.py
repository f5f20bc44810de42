"""A joint territory takes each member's own figures."""

import io
import random

import openpyxl
import pytest
from pytest import approx

from inventory.engine import land, terms
from inventory.engine.french import number
from inventory.reports.exports import export
from inventory.territories import select
from refdata.catalog import catalog
from tests.citepa import making
from tests.helpers import (
    ANNONAY,
    CO2,
    RENNES,
    STARTERS,
    call,
    change,
    fields,
    flow,
    new_study,
    run,
    stock,
    warned,
    words,
)

from .test_parts import CAHORS, LALBENQUE, LOT, QUERCY

OPEN_LAND = ("cropland", "grassland_herbaceous", *land.FORESTS)


def some_amounts(rng):
    """Each kind of amount, one time in two."""
    pairs = {tuple(rng.sample(OPEN_LAND, 2)) for _ in range(4)}
    taken = {(rng.choice(OPEN_LAND), "artificial_sealed")} if rng.random() < 0.3 else set()
    amounts = {
        "areas_ha": {key: rng.uniform(1, 9000) for key in rng.sample(land.KEYS, 4)},
        "forest_inventory_ha": {rng.choice(land.FORESTS): rng.uniform(0, 9000)},
        "changes_ha_per_year": [
            change(*pair, rng.uniform(0, 40)) for pair in sorted(pairs | taken)
        ],
        "land_take_ha_per_year": None if taken else rng.uniform(0, 60),
        "hedgerows_km": rng.uniform(0, 900),
        "practices_ha": {rng.choice(list(terms.PRACTICES)): rng.uniform(0, 900)},
        "agroforestry": {
            "cropland": {"area_ha": rng.uniform(0, 90), "tc_per_ha": rng.uniform(5, 20)}
        },
        "harvest_m3_per_year": {rng.choice(list(terms.HARVESTS)): rng.uniform(0, 9000)},
        "emissions_tco2e_per_year": rng.uniform(1e5, 9e5),
    }
    return {key: value for key, value in amounts.items() if rng.random() < 0.5}


@pytest.fixture(scope="module")
def _citepa(_today, django_db_blocker):
    """Made-up records for the three members' communes. One in four has no forest inventory."""
    rng, records, forests, hedgerows = random.Random(0), {}, [], []
    with django_db_blocker.unblock():
        codes = set(select(_today, LOT).units.codes)
        codes |= {former for former, now in _today.directory.successors.items() if now in codes}
        for n, code in enumerate(sorted(codes)):
            areas = {key: rng.uniform(0, 300) for key in land.KEYS}
            changes = [(*rng.sample(land.KEYS, 2), rng.random()) for _ in range(9)]
            records[code] = making.record(areas, changes, rng.choice(["2_1", "4_1"]), "46", "76")
            forests += [f"{code},F3,F,,{rng.uniform(0, 300):.1f},20,30,0"] if n % 4 else []
            hedgerows.append(f"{code},{rng.uniform(0, 40):.1f}")
        return making.load(making.files(records, forests, hedgerows))


@pytest.fixture(params=["starter", "epci-2022", "communes-2026", "own"])
def edition(request, _citepa, db):
    return catalog(request.param)


def drawn(edition, seed, approach):
    rng = random.Random(seed)
    codes = rng.sample(STARTERS, 3) if edition.declared.is_example else LOT
    choices = {
        "wood_approach": approach,
        "method": rng.choice(list(terms.METHODS)),
        "forest_campaign": rng.choice(list(edition.references.campaigns)),
        "sealed_share": rng.random(),
        "soil_tc_per_ha": {"cropland": rng.uniform(30, 70)} if seed % 2 else {},
    }
    return rng, codes, choices


def assert_adds_up(result):
    parts = result["by_epci"]
    assert sum(part["stock_tc"] for part in parts) == approx(stock(result))
    assert sum(part["sequestration_tco2e_per_year"] for part in parts) == approx(flow(result))
    for row, total in result["deposit_tco2e_per_year"].items():
        assert sum(part["deposit_tco2e_per_year"][row] for part in parts) == approx(total, abs=1e-6)
    for account, total in ("stock", stock(result)), ("flow", flow(result)):
        assert sum(x["value"] for x in result["lines"] if x["account"] == account) == approx(total)


@pytest.mark.parametrize("approach", terms.WOOD_APPROACHES)
def test_parts_add_up_to_the_whole(edition, approach):
    for seed in range(12):
        rng, codes, choices = drawn(edition, seed, approach)
        assert_adds_up(run(edition, *codes, **choices, **(some_amounts(rng) if seed else {})))


@pytest.mark.parametrize("approach", terms.WOOD_APPROACHES)
def test_each_part_equals_its_members_own_diagnostic(edition, approach):
    for seed in range(12):
        rng, codes, choices = drawn(edition, seed, approach)
        members = {code: some_amounts(rng) for code in rng.sample(codes, rng.randint(1, 3))}
        result = run(edition, *codes, **choices, members=members)
        assert_adds_up(result)
        assert {part["code"] for part in result["by_epci"]} == set(codes)
        for part in result["by_epci"]:
            own = run(edition, part["code"], **choices, **members.get(part["code"], {}))
            assert part["deposit_tco2e_per_year"] == approx(own["deposit_tco2e_per_year"], abs=1e-6)
            assert part["stock_tc"] == approx(stock(own))
            assert part["land_take_ha_per_year"] == approx(own["land_take_ha_per_year"])


@pytest.mark.parametrize("code", ["dep-75", "dep-29", "reg-11", "france"])
@pytest.mark.parametrize("approach", terms.WOOD_APPROACHES)
def test_the_parts_of_an_area_add_up(today, code, approach):
    assert_adds_up(run(today, code, "com-07010", wood_approach=approach))


def test_a_figure_is_for_the_whole_or_by_member(client, db):
    def refused(**settings):
        body = {"territories": [ANNONAY, RENNES], "settings": settings}
        return fields(call(client, "POST", "diagnostics/", body))

    own = {RENNES: {"hedgerows_km": 9, "land_take_ha_per_year": 4, "areas_ha": {"vineyard": 1}}}
    assert refused(
        members=own,
        areas_ha={"hedgerows": 5, "orchard": 3},
        changes_ha_per_year=[change("cropland", "artificial_sealed", 2)],
    ) == {f"settings.members.{RENNES}.{name}" for name in ("hedgerows_km", "land_take_ha_per_year")}
    assert refused(members={CAHORS: {}}) == {f"settings.members.{CAHORS}"}
    assert refused(members={RENNES: {"method": "aldo"}}) == {f"settings.members.{RENNES}.method"}


def test_the_wholes_figures_go_beside_the_members(starter):
    usual, members = run(starter, ANNONAY, RENNES), {RENNES: {"areas_ha": {"vineyard": 10}}}
    result = run(starter, ANNONAY, RENNES, practices_ha={"cover_crops": 1000}, members=members)
    assert flow(result) - flow(usual) == approx(1000 * 0.24 * CO2)
    vines_ha = run(starter, ANNONAY)["stocks"]["vineyard"]["area_ha"] + 10
    assert result["stocks"]["vineyard"]["area_ha"] == approx(vines_ha)


def test_missing_emissions_are_not_zero(starter):
    members = {RENNES: {"emissions_tco2e_per_year": 2_000_000}}
    result = run(starter, ANNONAY, RENNES, members=members)
    assert result["totals"]["emissions_offset_share"] is None and "emissions_incomplete" in warned(
        result
    )
    result = run(
        starter, ANNONAY, RENNES, members=members | {ANNONAY: {"emissions_tco2e_per_year": 300}}
    )
    assert result["totals"]["emissions_offset_share"] == approx(flow(result) / 2_000_300)
    (doubt,) = result["warnings"]  # a member's figures are checked as in its own diagnostic
    assert doubt["code"] == "emissions_implausible" and doubt["finding"].startswith("CA Annonay")


def test_only_the_members_with_no_land_take_have_some_left_out(today):
    def unseen(result):
        return sum(
            item["tco2e_per_year"] for item in result["left_out"] if item["code"] == "land_take"
        )

    own = {"land_take_ha_per_year": 30}
    assert unseen(run(today, *LOT, members={CAHORS: own})) == approx(
        unseen(run(today, QUERCY, LALBENQUE))
    )
    # Corine sees none in Lalbenque either.
    everyone = {CAHORS: own, QUERCY: own, LALBENQUE: {"land_take_ha_per_year": 0}}
    assert unseen(run(today, *LOT, members=everyone)) == 0


def test_the_chapter_says_whose_figures_they_are(today, client):
    members = {
        CAHORS: {"land_take_ha_per_year": 30, "hedgerows_km": 800},
        LALBENQUE: {"land_take_ha_per_year": 5},
    }
    notes = {
        f"members.{CAHORS}.land_take_ha_per_year": "PLUi",
        f"members.{CAHORS}.hedgerows_km": "BD Haie",
    }
    study = new_study(
        client, territories=LOT, edition="communes-2026", settings={"members": members}, notes=notes
    )
    text = words(
        call(client, "GET", f"studies/{study['id']}/export.docx", key=study["share_key"]).content
    )
    assert (
        "35 ha par an au total pour 2 des 3 membres (CA du Grand Cahors, source : PLUi — CC du Pays de "
        "Lalbenque-Limogne, donnée locale, sans source indiquée)" in text
    )
    taken_ha = 35 + run(today, QUERCY)["land_take_ha_per_year"]
    assert f"Avec ce qui est relevé ailleurs, elle atteint {number(taken_ha, 1)} ha" in text
    usual = number(run(today, CAHORS)["land_take_ha_per_year"], 2)
    assert "800 km pour CA du Grand Cahors (source : BD Haie)" in text
    assert f"CA du Grand Cahors — Artificialisation 30 {usual} ha/an PLUi" in text


def test_a_workbook_with_hedges_in_two_units_recalculates(today, office, tmp_path):
    result = run(
        today,
        *LOT,
        members={CAHORS: {"hedgerows_km": 800}, QUERCY: {"areas_ha": {"hedgerows": 50}}},
    )
    openpyxl.load_workbook(io.BytesIO(export(result, "xlsx"))).save(tmp_path / "book.xlsx")
    again = openpyxl.load_workbook(office(tmp_path / "book.xlsx", "xlsx"), data_only=True)
    rows = {row[0]: row[1:3] for row in again["Stocks"].iter_rows(values_only=True, max_row=30)}
    assert stock(result) in [
        approx(cells[1]) for cells in rows.values() if isinstance(cells[1], float)
    ]
