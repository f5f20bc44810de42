"""Each folder here holds what a release stored. Never rewrite one: add one when a format changes.

In its study, revision 1 enters 10 ha of vines. Revision 2 enters every setting and every kind of
lever, with 20 ha of vines at 40 + 6 tC/ha, and its first plan sows 1,000 ha of cover crops.
From 2.0.0 on, that plan is adopted, and hedgerows are in kilometres. From 3.0.0 on, it has progress,
and a second study is a joint one: `list.json` is a browser's list of both. From 4.0.0 on, revision 2
also enters peat, lost hedges and the trend of soils, and its adopted plan has a cost, a sheet and emissions.
"""

import gzip
import json
from pathlib import Path

import pytest
import requests
from pytest import approx

from inventory.engine.french import number
from inventory.studies.models import Study
from tests.helpers import CO2, RENNES, Owned, call, upload, warned, words, work_off
from tests.processes import wait_for

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/study.json"))
LISTS = sorted(Path(__file__).parent.glob("*/list.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


def read(path):
    return json.loads(path.read_text("utf-8"))


def assert_whole(get, release):
    first, second = (get(f"revisions/{number}/").json() for number in (1, 2))
    assert first["result"]["stocks"]["vineyard"]["total_tc"] == approx(10 * (39 + 5))
    assert second["result"]["stocks"]["vineyard"]["total_tc"] == approx(20 * (40 + 6))
    milestone = second["result"]["plans"][0]["milestones"][0]
    assert milestone["potential_tco2e_per_year"]["agricultural"] == approx(1000 * 0.24 * CO2)
    stored = read(release / "study.json")["revisions"]
    for revision, then in zip((first, second), stored, strict=True):
        totals, recorded = revision["result"]["totals"], then["recorded"]
        assert totals["stock_tc"] == approx(recorded["stock_tc"])
        then_flow = recorded["sequestration_tco2e_per_year"]
        # An import is computed again. Engine 3.0 corrected land take beyond Corine's, and it says so.
        then_engine = recorded["engine_version"]
        is_corrected = (
            then_engine.startswith(("1.", "2.")) and revision["engine_version"] != then_engine
        )
        if is_corrected and "land_take_ha_per_year" in then["content"]["settings"]:
            notice = revision["result"]["warnings"][-1]
            assert (
                notice["code"] == "imported_result_differs"
                and number(then_flow) in notice["message"]
            )
        else:
            assert totals["sequestration_tco2e_per_year"] == approx(then_flow)
    now = get("export.json").json()["revisions"]
    assert [(r["saved_at"], r["content"]) for r in now] == [
        (r["saved_at"], r["content"]) for r in stored
    ]
    report = words(get("export.docx").content)
    assert "Cadastre viticole" in report and "Tous les leviers" in report
    if int(release.name.partition(".")[0]) >= 4:
        assert_beyond_aldo(second["result"], report)


def assert_beyond_aldo(result, report):
    entered = result["beyond_aldo"]["sources_tco2e_per_year"]
    assert entered.keys() == {"peat", "hedgerow_loss", "soil_trend"} and entered["peat"] < 0
    years = {each["year"]: each for each in result["plans"][0]["years"]}
    # In 2027, a quarter of the 1,000 ha is sown: 10 € to set up, and 50 € a year.
    assert years[2027]["cost_eur"] == approx(250 * (10 + 50))
    assert years[2050]["emissions_tco2e"] == 70_000
    assert "Service agriculture" in report


def with_progress(study):
    """Release 1.0 could not mark a plan as adopted."""
    first, *others = study["plans"]
    start = first["levers"][0]["start"]
    done = [{"lever": 0, "year": start, "value": 100}]
    return {"plans": [first | {"adopted": True}, *others], "progress": done}


def assert_followed(result):
    done = next(row["done_tco2e"] for row in result["follow_up"]["years"] if row["done_tco2e"])
    assert done == approx(100 * 0.24 * CO2)


def test_an_exported_study_is_imported(client, db, release):
    study = call(client, "POST", "studies/import/", read(release / "study.json")).json()
    work_off()
    base = f"studies/{study['id']}/"
    assert_whole(lambda path: call(client, "GET", base + path, key=study["edit_key"]), release)
    own = Owned(client, study)
    followed = own.put(**with_progress(own.get()))["result"]
    assert_followed(followed)
    assert followed["adoption"]["recomputed"] == release.name.startswith("2.")


def assert_joint(study):
    """Rennes takes 12 ha a year. Pontarlier has joined since the practices and the plans were entered."""
    parts = {part["code"]: part for part in study["result"]["by_epci"]}
    assert len(parts) == 3 and parts[RENNES]["land_take_ha_per_year"] == approx(12)
    assert study["notes"] == {f"members.{RENNES}.land_take_ha_per_year": "Fichiers fonciers"}
    assert warned(study["result"]) >= {"kept_from_other_territory", "quantities_to_confirm"}


def test_a_database_opens_with_its_links_and_takes_a_new_save(installation, release):
    (home := installation.folder / "home").mkdir()
    (home / "aldo.sqlite3").write_bytes(gzip.decompress((release / "aldo.sqlite3.gz").read_bytes()))
    keys, site = read(release / "keys.json"), installation.serve().url
    if joint := keys.get("joint"):
        key = {"Authorization": f"Bearer {joint['share_key']}"}
        assert_joint(requests.get(f"{site}/api/v1/studies/{joint['id']}/", headers=key).json())
    api, pages = f"{site}/api/v1/studies/{keys['id']}/", f"{site}/etudes/{keys['id']}"
    reader, owner = ({"Authorization": f"Bearer {keys[k]}"} for k in ("share_key", "edit_key"))
    assert_whole(lambda path: requests.get(api + path, headers=reader), release)

    browser = requests.Session()
    browser.get(f"{pages}/ouvrir")
    token = browser.cookies["csrftoken"]
    browser.post(f"{pages}/ouvrir", {"key": keys["edit_key"], "csrfmiddlewaretoken": token})
    for path in ("", "/modifier", "/historique", "/plans"):
        assert "PCAET d’Annonay" in browser.get(pages + path).text, path
    assert "Tous les leviers" in browser.get(f"{pages}/plans/1").text

    # Its plans are as they were saved, and say so if today's engine would give others.
    outdated = release.name.startswith("1.")
    assert ("le recalculer les changera" in browser.get(f"{pages}/plans").text) == outdated
    assert len(requests.get(api, headers=reader).json()["notices"]) == outdated

    stored = requests.get(api, headers=owner).json()
    if not outdated:  # its adopted plan can be followed before any save
        assert "progress.0." in browser.get(f"{pages}/suivi").text
        assert "Bilan du plan" in words(
            requests.get(f"{api}export.review.docx", headers=reader).content
        )
    assert requests.put(api, json=stored | with_progress(stored), headers=owner).status_code == 200
    result = wait_for(lambda: requests.get(api, headers=reader).json().get("result"))
    assert_followed(result)
    if not outdated:  # the objectives are those that the release saved
        assert result["adoption"]["revision"] == 2 and not result["adoption"]["recomputed"]
        then = requests.get(f"{api}revisions/2/", headers=reader).json()["result"]["plans"][0]
        assert result["adoption"]["milestones"] == then["milestones"]
        for now, saved in zip(result["adoption"]["years"], then["years"], strict=True):
            assert {key: now[key] for key in saved} == saved  # today's years also have a cost


@pytest.mark.parametrize("file", LISTS, ids=lambda path: path.parent.name)
def test_a_list_of_studies_is_copied(client, db, file):
    client.post("/etudes/importer", {"file": upload(file.read_bytes(), "liste.json")})
    work_off()
    copies = [
        call(client, "GET", f"studies/{s.pk}/", key=s.share_key).json() for s in Study.objects.all()
    ]
    single, joint = sorted(copies, key=lambda study: len(study["territories"]))
    assert_joint(joint)
    assert_followed(single["result"])
    assert single["revision_name"] == "déposé"
