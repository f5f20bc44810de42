import pytest
from django.core import serializers
from pytest import approx

from inventory.api import study_schemas
from inventory.studies import services
from inventory.studies.models import Revision, Study
from refdata.models import ImmutableError
from tests.helpers import ANNONAY, CO2, call, fields, new_study, stock, warned, work_off

pytestmark = pytest.mark.django_db
VINES = {"areas_ha": {"vineyard": 10}}
PARK = {"name": "Parc", "region": "53", "soil_zone": "3_1", "greco": "A", "population": 1000}


@pytest.fixture
def study(client):
    return new_study(client, settings=VINES, notes={"areas_ha.vineyard": "Cadastre"})


@pytest.fixture
def owner(client, study):
    return lambda method, path="", body=None: call(
        client, method, f"studies/{study['id']}/{path}", body, study["edit_key"]
    )


def test_a_save_is_queued_after_commit_and_computed(client, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks() as queued:
        created = call(
            client, "POST", "studies/", {"territories": [ANNONAY], "settings": VINES}
        ).json()
    assert (created["status"], created["revision"], created["result"], len(queued)) == (
        "pending",
        1,
        None,
        1,
    )
    work_off()
    done = call(client, "GET", f"studies/{created['id']}/", key=created["share_key"]).json()
    study_schemas.StudyDetail.model_validate(done)
    assert (done["status"], done["edition"], done["title"]) == (
        "done",
        "starter",
        "CA Annonay Rhône Agglo",
    )
    assert done["result"]["entered"][0] | {"label": ""} == {
        "input": "areas_ha.vineyard", "label": "", "unit": "ha", "value": 10, "default": 1032
    }  # fmt: skip
    assert done["result"]["default"]["totals"]["stock_tc"] - stock(done["result"]) == approx(
        1022 * 44
    )
    assert created["edit_key"] not in serializers.serialize(
        "json", [*Study.objects.all(), *Revision.objects.all()]
    )


ROUTES = [
    ("GET", "", None, 200, 200),
    ("PUT", "", {"revision": 1}, 200, 403),
    ("DELETE", "", None, 204, 403),
    ("GET", "revisions/", None, 200, 200),
    ("GET", "revisions/1/", None, 200, 200),
    ("GET", "revisions/1/compare/1/", None, 200, 200),
    ("POST", "revisions/1/restore/", {"revision": 1}, 200, 403),
    ("POST", "revisions/1/retry/", None, 200, 403),
    ("POST", "duplicate/", None, 201, 201),
    ("POST", "keys/", {"key": "edit"}, 200, 403),
    ("GET", "export.json", None, 200, 200),
    ("GET", "export.csv", None, 200, 200),
    ("GET", "revisions/1/export.csv", None, 200, 200),
]


@pytest.mark.parametrize(("method", "path", "body", "as_owner", "as_reader"), ROUTES)
def test_each_route_as_stranger_reader_and_owner(
    client, study, method, path, body, as_owner, as_reader
):
    keys = None, "é", new_study(client)["edit_key"], study["share_key"], study["edit_key"]
    responses = [call(client, method, f"studies/{study['id']}/{path}", body, key) for key in keys]
    assert [response.status_code for response in responses] == [404, 404, 404, as_reader, as_owner]
    assert all(study["edit_key"].encode() not in response.content for response in responses)


def test_revisions_never_change(owner):
    first = owner("GET", "revisions/1/").json()
    assert (
        owner("PUT", "", owner("GET").json() | {"settings": {"method": "corrected"}}).json()[
            "revision"
        ]
        == 2
    )
    stale = owner("PUT", "", {"revision": 1, "title": "Autre"})
    assert (stale.status_code, stale.json()["revision"]) == (409, 2)
    assert fields(owner("PUT", "", {"settings": {"x": 1}})) == {"revision", "settings.x"}
    differences = owner("GET", "revisions/1/compare/2/").json()["differences"]
    assert {d["input"]: (d["before"], d["after"]) for d in differences} == {
        "method": ("aldo", "corrected"),
        "areas_ha.vineyard": (10, None),
    }
    restored = owner("POST", "revisions/1/restore/", {"revision": 2}).json()
    assert (restored["revision"], restored["settings"]) == (3, VINES)
    work_off()
    assert owner("GET", "revisions/1/").json() == first
    assert owner("GET", "revisions/4/").status_code == 404
    with pytest.raises(ImmutableError):
        Revision.objects.first().save()


def test_the_number_of_revisions_is_bounded(owner, monkeypatch):
    monkeypatch.setattr(services, "MOST_REVISIONS", 1)
    assert owner("PUT", "", {"revision": 1}).status_code == 400
    assert owner("GET").json()["revision"] == 1


def test_replaced_keys_stop_working(client, study, owner):
    share, edit = (
        owner("POST", "keys/", {"key": kind}).json()[f"{kind}_key"] for kind in ("share", "edit")
    )
    keys = study["share_key"], study["edit_key"], share, edit
    assert [call(client, "GET", f"studies/{study['id']}/", key=k).status_code for k in keys] == [
        404,
        404,
        200,
        200,
    ]


def test_deleting_leaves_nothing(owner):
    owner("DELETE")
    assert not Revision.objects.exists() and owner("GET").status_code == 404


def test_export_then_import_keeps_the_history(client, owner):
    owner("PUT", "", {"revision": 1, "title": "Deux"})
    work_off()
    exported = owner("GET", "export.json").json()
    copy = call(client, "POST", "studies/import/", exported).json()
    work_off()
    assert (
        call(client, "GET", f"studies/{copy['id']}/export.json", key=copy["edit_key"]).json()
        == exported
    )
    assert copy["notes"] == {"areas_ha.vineyard": "Cadastre"}
    assert fields(call(client, "POST", "studies/import/", exported | {"version": 4})) == {"version"}

    exported["revisions"][-1]["recorded"]["stock_tc"] = 1
    forged = call(client, "POST", "studies/import/", exported).json()
    work_off()
    result = call(client, "GET", f"studies/{forged['id']}/", key=forged["edit_key"]).json()[
        "result"
    ]
    assert "imported_result_differs" in warned(result) and stock(result) > 1


def test_a_described_territory(client):
    settings = {"areas_ha": {"grassland_wooded": 100, "forest_broadleaf": 50}}
    study = new_study(client, territories=[], described_territory=PARK, settings=settings)
    result = call(client, "GET", f"studies/{study['id']}/", key=study["edit_key"]).json()["result"]
    assert result["stocks"]["grassland_wooded"]["total_tc"] == approx(100 * (75 + 48))
    assert result["stocks"]["forest_broadleaf"]["total_tc"] == approx(50 * (66 + 93.1 + 9 + 6.11))
    assert result["deposit_tco2e_per_year"]["forest"] == approx(50 * 1.55 * CO2)
    assert result["harvest_m3_per_year"]["timber"] == approx(50 * 1.9 * 1.12 * 0.436)
    assert result["totals"]["area_ha"] == 150 and warned(result) == {
        "described_territory_incomplete"
    }
    assert fields(call(client, "POST", "studies/", {"described_territory": PARK})) == {
        "settings.areas_ha"
    }


@pytest.mark.parametrize("title", ["a\x00b", " ", "x" * 201])
def test_a_title_that_cannot_be_stored(client, title):
    assert fields(call(client, "POST", "studies/", {"title": title, "territories": [ANNONAY]})) == {
        "title"
    }
