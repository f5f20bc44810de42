"""Planned against done, in the engine. On the starter's Annonay."""

import random

import pytest
from pytest import approx

from inventory.diagnostics import balance_of
from inventory.engine.plans import actions, progress
from inventory.engine.plans.follow_up import follow
from inventory.engine.plans.levers import Plan
from inventory.engine.plans.rollout import Calendar
from inventory.engine.plans.trajectory import Trajectory
from inventory.engine.settings import Settings
from inventory.territories import select
from tests.helpers import ANNONAY, CO2, STARTERS, change, warned
from tests.plans.test_forests import harvest
from tests.plans.test_levers import COVER, HOUSING, INPUTS, LOSSES, OWN, conversion, series

CUT = {"kind": "land_take", "percent": 50, "start": 2027, "end": 2031}
HEDGES = COVER | {"practice": "hedges_cropland", "area_ha": None, "length_km": 40}


def entries(*triples):
    return [{"lever": lever, "year": year, "value": value} for lever, year, value in triples]


@pytest.fixture
def followed(starter):
    def outcome(levers, rows, codes=(ANNONAY,), **settings):
        plan = Plan.parse({"levers": levers, "first_year": 2026})
        assert progress.problems(rows, plan) == []
        calendar = Calendar(plan, 2026, min((row["year"] for row in rows), default=2050))
        result = balance_of(select(starter, codes), Settings.parse(settings))
        return follow(
            Trajectory(result, plan, calendar), list(map(progress.ProgressEntry.parse, rows))
        )

    return outcome


def complete(outcome):
    return [row["year"] for row in outcome["years"] if row["complete"]]


def test_cover_crops_as_in_the_method(followed):
    outcome = followed([COVER], entries((0, 2027, 250), (0, 2028, 100)))
    assert series(outcome, "planned")[2028] == approx(440)
    done = series(outcome, "done")
    assert [done[year] for year in range(2026, 2030)] == [None, approx(220), approx(308), None]
    (line,) = outcome["levers"]
    assert line["planned"][:3] == [0, 250, 250] and line["done"][:4] == [None, 250, 100, None]
    assert complete(outcome) == [2026, 2027, 2028]


def test_a_year_with_no_entry_is_unknown_and_a_zero_is_not(followed):
    gap = followed([COVER, HEDGES], entries((0, 2027, 250), (0, 2029, 250), (1, 2027, 0)))
    assert complete(gap) == [2026, 2027] and series(gap, "done")[2029] == approx(440)
    assert gap["levers"][1]["done_tco2e"][1] == 0
    assert set(series(followed([COVER], []), "done").values()) == {None}


def test_entries_outside_the_lever_s_dates_count(followed):
    outcome = followed([HEDGES], entries((0, 2020, 6), (0, 2035, 6)))
    done = series(outcome, "done")  # 6 km are 100 ha, at 0.15 tC
    assert [done[2026], done[2035]] == approx([15 * CO2, 30 * CO2])


def test_land_take_is_entered_as_hectares_taken(followed, plan):
    own = {"land_take_ha_per_year": 20}
    cost = series(plan(CUT | {"percent": 100, "end": 2027}, settings=own))[2027] / 20
    outcome = followed([CUT, CUT], entries((0, 2027, 15), (0, 2028, 26)), **own)
    assert [series(outcome, "done")[year] for year in (2027, 2028)] == approx([5 * cost, -6 * cost])
    (line,) = outcome["levers"]
    assert line["planned"][1:3] == approx([16, 12]) and not warned(outcome)
    avoided = conversion("cropland", "artificial_sealed", avoided=True)
    assert warned(followed([CUT, avoided], [], **own)) == {"spared_twice"}


@pytest.mark.parametrize("settings", [{}, {"land_take_ha_per_year": 0}])
def test_real_hectares_are_not_set_against_corine_s_or_against_none(followed, settings):
    outcome = followed([CUT, COVER], entries((0, 2027, 25), (1, 2027, 250)), **settings)
    assert (series(outcome, "planned")[2027], series(outcome, "done")[2027]) == approx((220, 220))
    line = outcome["levers"][0]
    assert line["done"][1] == 25 and {*line["planned"], *line["done_tco2e"]} == {None}
    assert warned(outcome) == {"land_take_not_comparable"}
    alone = followed([CUT], entries((0, 2027, 25)), **settings)
    assert (series(alone, "planned")[2027], series(alone, "done")[2027]) == (None, None)


def test_buildings_have_their_own_line_beside_the_total(followed):
    outcome = followed([HOUSING], entries((0, 2027, 5000)), wood_approach="production")
    (line,) = outcome["levers"]
    assert line["is_aside"] and line["done_tco2e"][1] == approx(907.6 / 2, abs=0.05)
    assert series(outcome, "done")[2027] == 0


def test_a_cumulative_figure_typed_each_year_is_noticed(followed):
    rows = entries(*((0, year, 3000) for year in (2027, 2028, 2029)))
    assert warned(followed([COVER], rows)) == {"progress_exceeds_land"}


def drawn_levers(draw, count):
    def lever(key):
        action, start = actions.ACTIONS[key], draw.randint(2024, 2040)
        amount = draw.uniform(-100, 300) if key == "harvest" else draw.uniform(0, 90)
        timed = {action.amount: amount, "start": start, "end": draw.randint(start, 2050)}
        return action.lever | timed | {"amg": INPUTS, "own": OWN}.get(key, {})

    keys = [
        *actions.ACTIONS,
        *["land_take", "harvest", "cover_crops", "rewetting", "keep_hedges"] * 3,
    ]
    cleared = conversion("forest_conifer", "cropland", area_ha=draw.uniform(0, 9000), end=2030)
    return [cleared, *(lever(draw.choice(keys)) for _ in range(count))]


def exactly(levers, land_take_ha, hedges_km=0):
    """The entries of someone who does just what the plan says, worked out from its words."""
    rows, losses = [], {"land_take": land_take_ha, "keep_hedges": hedges_km}

    def level(lever, year):
        share = (year - lever["start"] + 1) / (lever["end"] - lever["start"] + 1)
        return lever["percent"] * min(max(share, 0), 1)

    for year in range(2024, 2051):
        for kind, lost in losses.items():
            if cuts := [n for n, lever in enumerate(levers) if lever["kind"] == kind]:
                cut = sum(level(levers[n], year) for n in cuts)
                rows.append((cuts[0], year, lost * max(1 - cut / 100, 0)))
        for n, lever in enumerate(levers):
            if lever["kind"] == "harvest":
                rows.append((n, year, level(lever, year)))
            elif lever["kind"] not in losses and lever["start"] <= year <= lever["end"]:
                whole = lever.get("area_ha") or lever.get("length_km") or 0
                yearly = whole / (lever["end"] - lever["start"] + 1)
                rows.append((n, year, lever.get("m2_per_year", yearly)))
    return entries(*rows)


@pytest.mark.parametrize("seed", range(40))
def test_doing_exactly_the_plan_gives_the_planned_tonnes(followed, plan, seed):
    draw = random.Random(seed)
    levers, taken_ha, codes = drawn_levers(draw, 8), draw.uniform(1, 99), [draw.choice(STARTERS)]
    settings = LOSSES | {
        "land_take_ha_per_year": taken_ha,
        "wood_approach": draw.choice(["consumption", "production"]),
        "changes_ha_per_year": [change("grassland_herbaceous", "cropland", 5)],
        "forest_growth_tc_per_ha_per_year": {"forest_conifer": draw.uniform(-6, 2)},
    }
    outcome = followed(levers, exactly(levers, taken_ha, 8), codes, **settings)
    planned = series(plan(*levers, codes=codes, settings=settings, first_year=2026))
    assert series(outcome, "planned") == approx(planned)
    done = {year: value for year, value in series(outcome, "done").items() if value is not None}
    assert 2027 in done and done == approx({year: planned[year] for year in done}, abs=1e-6)
    assert complete(outcome) == list(planned)


@pytest.mark.parametrize("seed", range(20))
def test_the_first_years_done_exactly_need_none_of_the_later_ones(followed, seed):
    """On Corine's land take, which is left out of both, and in a forest that is felled and cleared."""
    draw = random.Random(seed)
    later = conversion("forest_conifer", "cropland", area_ha=4000, start=2035, end=2040)
    spared = conversion("cropland", "artificial_sealed", avoided=True, area_ha=20, end=2030)
    levers = [*drawn_levers(draw, 5), harvest(500), later, spared, CUT]
    outcome = followed(levers, [row for row in exactly(levers, 25) if row["year"] <= 2032])
    planned, done = (
        [series(outcome, key)[y] for y in range(2027, 2033)] for key in ("planned", "done")
    )
    assert done == approx(planned)


def test_every_bad_entry_names_its_lever_and_year():
    plan = Plan.parse({"levers": [HEDGES | {"label": "Haies"}, CUT, CUT, harvest(10)]})
    rows = entries(
        (0, 2027, -1), (0, 2028, "six"), (0, 2027, 1), (2, 2029, 1), (3, 2030, -101), (4, 2031, 1), (0, 27, 1)
    )  # fmt: skip
    found = progress.problems(rows, plan)
    fields = "0.value 1.value 2.year 3.lever 4.value 5.lever 6.year"
    assert [problem.field for problem in found] == fields.split()
    for row, problem in zip(rows, found, strict=True):
        assert (
            f"Levier {row['lever']}" in problem.message
            and f"année {row['year']} " in problem.message
        )
    assert "« Haies »" in found[0].message


def test_entries_follow_their_lever_through_changes():
    north, south = (COVER | {"label": name, "area_ha": ha} for name, ha in (("N", 1), ("S", 2)))
    before = Plan.parse({"levers": [north, south, HEDGES, CUT, CUT, HOUSING]})
    in_hectares = HEDGES | {"length_km": None, "area_ha": 5}
    after = Plan.parse(
        {
            "levers": [
                CUT | {"percent": 9},
                in_hectares,
                south | {"area_ha": 1},
                north | {"area_ha": 2},
            ]
        }
    )
    rows = entries((0, 2027, 1), (1, 2027, 2), (2, 2027, 6), (3, 2027, 4), (5, 2027, 5))
    kept, dropped = progress.followed(list(map(progress.ProgressEntry.parse, rows)), before, after)
    assert [(entry.lever, round(entry.value)) for entry in kept] == [
        (3, 1),
        (2, 2),
        (1, 100),
        (0, 4),
    ]
    assert [entry.lever for entry in dropped] == [5]
