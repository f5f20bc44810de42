"""Frozen objectives and progress, through the API. On the starter's Annonay."""

import copy
import json
import random

import pytest
from pydantic import TypeAdapter
from pytest import approx

from inventory.engine.result import Result
from inventory.jobs import tasks
from inventory.studies.models import Revision
from tests.helpers import ANNONAY, CO2, RENNES, Owned, call, fields, new_study, warned
from tests.plans.test_follow_up import CUT, HEDGES, drawn_levers, entries
from tests.plans.test_levers import COVER, series

pytestmark = pytest.mark.django_db
DONE = entries((0, 2027, 250), (0, 2028, 100))


def adopted(*levers, **more):
    return [{"name": "PCAET", "adopted": True, "levers": list(levers), **more}]


@pytest.fixture
def study(client):
    return lambda **content: Owned(client, new_study(client, **content))


def frozen(study):
    adoption = study["result"]["adoption"]
    return {key: adoption[key] for key in ("years", "milestones", "milestones_by_family")}


def began(study):
    return study["result"]["adoption"]["revision"]


def test_newer_data_moves_the_plan_but_not_its_objectives(study):
    own = study(plans=adopted(COVER))
    first = own.get()
    TypeAdapter(Result).validate_python(first["result"])
    assert frozen(first)["milestones"] == first["result"]["plans"][0]["milestones"]
    later = own.put(settings={"practices_ha": {"cover_crops": 500}}, progress=DONE)
    assert frozen(later) == frozen(first) and began(later) == 1
    assert later["result"]["plans"][0]["milestones"] != frozen(first)["milestones"]
    row = next(row for row in later["result"]["follow_up"]["years"] if row["year"] == 2028)
    assert row == {
        "year": 2028,
        "planned_tco2e": approx(440),
        "done_tco2e": approx(308),
        "complete": True,
    }
    assert not warned(later["result"])


@pytest.mark.parametrize(
    ("plans", "is_new"),
    [
        (adopted(HEDGES, COVER | {"label": "Autre nom"}, name="Renommé"), False),
        (adopted(COVER, HEDGES, kinetics="exponential", forest_sink_change_percent=0), False),
        ([{"levers": [CUT]}, *adopted(COVER, HEDGES)], False),
        (adopted(COVER | {"area_ha": 999}, HEDGES), True),
        (adopted(COVER), True),
        (adopted(COVER, HEDGES, kinetics="linear"), True),
        (adopted(COVER, HEDGES, first_year=2020), True),
        (adopted(COVER, HEDGES, forest_sink_change_percent=-10), True),
    ],
)
def test_what_begins_a_new_adoption(study, plans, is_new):
    assert began(study(plans=adopted(COVER, HEDGES)).put(plans=plans)) == 1 + is_new


def test_the_first_year_is_fixed_on_the_day_of_adoption(study, client):
    exported = study(plans=adopted(COVER | {"start": 2030})).call("GET", "export.json").json()
    (revision,) = exported["revisions"]
    earlier = {"saved_at": "2024-05-01T00:00Z", "content": revision["content"]}
    made = call(client, "POST", "studies/import/", exported | {"revisions": [earlier]})
    own = Owned(client, made.json())
    assert own.put(title="Plus tard")["result"]["adoption"]["first_year"] == 2024
    assert began(own.put(plans=adopted(COVER | {"start": 2030}, first_year=2024))) == 1


def test_adopting_again_freezes_anew_and_restoring_brings_the_former_objectives_back(study):
    own = study(plans=adopted(COVER), progress=DONE)
    first = own.get()
    paused = own.put(plans=[{"levers": [COVER]}], settings={"land_take_ha_per_year": 99})
    assert paused["progress"] == DONE and not {"adoption", "follow_up"} & paused["result"].keys()
    again = own.put(plans=adopted(HEDGES, COVER))
    assert began(again) == 3 and frozen(again) != frozen(first)
    assert again["progress"] == entries((1, 2027, 250), (1, 2028, 100))
    own.call("POST", "revisions/1/restore/", {"revision": 3})
    restored = own.get()
    assert (began(restored), frozen(restored), restored["progress"]) == (1, frozen(first), DONE)
    assert frozen(own.copied("import").get()) == frozen(first)


def test_revisions_may_be_computed_in_any_order(client):
    created = call(client, "POST", "studies/", {"territories": [ANNONAY], "plans": adopted(COVER)})
    own = Owned(client, created.json())
    own.send(settings={"land_take_ha_per_year": 99})
    tasks.work.apply((Revision._meta.label, Revision.objects.get(number=2).pk), throw=True)
    assert frozen(own.get()) == frozen(own.call("GET", "revisions/1/").json())
    assert not own.get()["result"]["adoption"]["recomputed"]


def test_another_territory_keeps_the_reference_and_says_so(study):
    own = study(plans=adopted(COVER))
    first, moved = own.get(), own.put(territories=[RENNES])
    assert frozen(moved) == frozen(first) and "adoption_other_territory" in warned(moved["result"])
    total = [s["result"]["totals"]["sequestration_tco2e_per_year"] for s in (first, moved)]
    assert moved["result"]["follow_up"]["move_tco2e_per_year"]["territory"] == approx(
        total[1] - total[0]
    )


def test_the_diagnostic_s_move_is_split_by_cause(study):
    own = study(plans=adopted(COVER))
    newer = study(settings={"forest_campaign": "2020-2024"}).get()["result"]["totals"]
    start = own.get()["result"]["totals"]
    later = own.put(settings={"forest_campaign": "2020-2024", "practices_ha": {"cover_crops": 500}})
    key = "sequestration_tco2e_per_year"
    assert later["result"]["follow_up"]["move_tco2e_per_year"] == approx(
        {
            "territory": 0,
            "national_data": newer[key] - start[key],
            "choices": 0,
            "own_data": 500 * 0.24 * CO2,
            "engine": 0,
        },
        abs=1e-6,
    )


def test_entries_whose_lever_goes_are_dropped_with_a_warning(study):
    own = study(plans=adopted(COVER, HEDGES), progress=[*DONE, *entries((1, 2027, 4))])
    after = own.put(**own.get() | {"plans": adopted(HEDGES | {"length_km": 50})})
    assert after["progress"] == entries((0, 2027, 4))
    (notice,) = after["notices"]
    assert "2027 et 2028" in notice["message"] and "progress_dropped" in warned(after["result"])
    assert len(own.call("GET", "revisions/1/").json()["progress"]) == 3


def test_progress_made_with_no_adopted_plan_never_blocks_an_adoption(study):
    own = study(progress=[*DONE, *entries((7, 2027, 1), (0, 2029, -5))])
    after = own.put(plans=adopted(COVER))
    assert after["progress"] == DONE and "progress_dropped" in warned(after["result"])


def test_bad_entries_are_refused_together_and_nothing_is_saved(study):
    own = study(plans=adopted(COVER))
    refused = own.send(progress=entries((0, 2027, -1), (3, 2028, 1), (0, 2029, "x")), title=4)
    assert fields(refused) == {"progress.0.value", "progress.1.lever", "progress.2.value", "title"}
    assert "Levier 3, année 2028" in refused.content.decode() and own.get()["revision"] == 1


@pytest.mark.parametrize("seed", range(8))
def test_nothing_later_moves_an_objective_or_an_entry(study, seed):
    draw = random.Random(seed)
    levers = [x | {"label": f"Action {n}"} for n, x in enumerate(drawn_levers(draw, 6))]
    kinds = [lever["kind"] for lever in levers]
    later_cuts = [
        n for n, k in enumerate(kinds) if k in ("land_take", "keep_hedges") and k in kinds[:n]
    ]
    rows = entries(*((n, 2027, n + 1) for n in range(len(levers)) if n not in later_cuts))
    own = study(plans=adopted(*levers), progress=rows, settings={"land_take_ha_per_year": 30})

    def facts(saved):
        adoption, follow_up = (saved["result"][key] for key in ("adoption", "follow_up"))
        by_lever = {lever["label"]: lever["tco2e"] for lever in adoption["levers"]}
        done = {line["label"]: line["done"] for line in follow_up["levers"]}
        return frozen(saved), by_lever, done, round(series(follow_up, "done")[2027], 6)

    first = facts(own.get())
    for step in draw.sample(["entry", "order", "import", "duplicate"] * 2, 8):
        if step == "entry":
            own.send(settings={"soil_tc_per_ha": {"cropland": draw.uniform(20, 90)}})
        elif step == "order":
            own.send(plans=adopted(*draw.sample(levers, len(levers))))
        else:
            own = own.copied(step)
        if draw.random() < 0.6:  # else the next step finds this one not yet computed
            assert facts(own.get()) == first
    assert facts(own.get()) == first


def test_an_upgraded_study_keeps_its_objectives(study, today):
    own = study(plans=adopted(COVER), progress=DONE, edition="epci-2022")
    moved = own.copied("upgrade").get()
    assert moved["edition"] == "communes-2026" and frozen(moved) == frozen(own.get())
    assert moved["progress"] == DONE and "adoption_other_edition" in warned(moved["result"])
    parts = moved["result"]["follow_up"]["move_tco2e_per_year"]
    assert (
        parts["national_data"] and parts["own_data"] == 0 and parts["engine"] == approx(0, abs=1e-6)
    )


def test_a_file_s_objectives_are_checked(study, client):
    exported = study(plans=adopted(COVER)).call("GET", "export.json").json()
    assert exported["version"] == 3

    def imported(change):
        altered = copy.deepcopy(exported)
        change(altered["revisions"][0]["reference"])
        return call(client, "POST", "studies/import/", altered)

    for change in (
        lambda reference: reference["years"].pop(),
        lambda reference: reference["levers"][0]["tco2e"].pop(),
        lambda reference: reference["milestones"][0]["deposit_tco2e_per_year"].pop("forest"),
        lambda reference: reference["years"][0].update(total_tco2e=1e300),
        lambda reference: reference["plan"]["levers"][0].update(area_ha=1),
    ):
        assert fields(imported(change)) == {"revisions.0.reference"}
    unknown = imported(lambda reference: reference["inputs"].update(territories=["9"]))
    assert fields(unknown) == {"revisions.0.reference.inputs.territories.0"}
    inflated = imported(lambda reference: reference["years"][-1].update(total_tco2e=1e6))
    assert "objectives_differ" in warned(Owned(client, inflated.json()).get()["result"])


def test_an_earlier_release_s_stored_figures_are_the_objectives(study):
    """Its rows have no reference, and its engine gave other figures than today's."""
    own = study(plans=[{"levers": [COVER]}])
    own.put(plans=adopted(COVER))
    own.put(settings={"land_take_ha_per_year": 99})
    for saved in Revision.objects.all():
        result = {k: v for k, v in saved.result.items() if k not in ("adoption", "follow_up")}
        del result["plans"][0]["milestones_by_family"]
        result["plans"][0]["years"][-1]["total_tco2e"] = 1000.0 * saved.number
        result["plans"][0]["milestones"][-1]["deposit_tco2e_per_year"]["other"] = 7.0
        Revision.objects.filter(pk=saved.pk).update(reference=None, result_json=json.dumps(result))
    assert "adoption" not in own.call("GET", "revisions/3/").json()["result"]
    for now in (own.get(), own.copied("import").get(), own.put(progress=DONE)):
        adoption = now["result"]["adoption"]
        assert (began(now), adoption["years"][-1]["total_tco2e"]) == (2, 2000)
        assert warned(now["result"]) == {"objectives_differ"} and not adoption["recomputed"]
        first, *_, last = adoption["milestones_by_family"]
        assert first["cropland"] == approx(880) and last["artificial"] is None
