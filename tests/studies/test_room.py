"""What is accepted can be given back, and what one visitor stores is bounded."""

import json
import random
import re

import pytest
from django.test import Client

from inventory.engine.entries import entries_by_path
from inventory.engine.plans.actions import ACTIONS, trial
from inventory.engine.settings import AMOUNTS
from inventory.plumbing import quotas
from inventory.studies import _backups, _limits, services
from inventory.studies.content import Content
from inventory.studies.models import Revision, Study
from inventory.web.studies.draft import Checked
from tests.helpers import (
    ANNONAY,
    RENNES,
    STARTERS,
    Owned,
    call,
    change,
    form_of,
    new_study,
    open_link,
    slow,
    text_of,
    upload,
    work_off,
)
from tests.studies.test_adoption import adopted

pytestmark = pytest.mark.django_db
EITHER_OR = ("hedgerows_km", "land_take_ha_per_year")
PATHS = [p for p in entries_by_path() if p not in EITHER_OR and not p.startswith("agroforestry")]
OWN_PATHS = [path for path in PATHS if path.startswith(AMOUNTS)]
TEXTS = ("Cadastre", 'a "b" \\ [{,', "😀 é’\n\t", "=1+1", "é" * 200, '"revisions":[{}]')


def contents(study):
    return list(
        Revision.objects.filter(study=study["id"]).order_by("number").values_list("content", "name")
    )


def drawn_settings(draw, codes):
    member = f"members.{draw.choice(codes)}." if codes[1:] and draw.random() < 0.5 else ""
    paths = draw.sample(OWN_PATHS if member else PATHS, draw.choice([0, 3, 40]))
    figures = {
        member + path: draw.choice(["0", "1e-300", "0,1", "33,3333", "99"]) for path in paths
    }
    return Checked(figures).data["settings"]


def drawn_plan(draw):
    def lever(key):
        given, start = trial(key).as_json(), draw.randint(2000, 2050)
        amount = next(name for name in ("area_ha", "percent", "m2_per_year") if name in given)
        size = draw.choice([0, 1 / 3, 100] if amount == "percent" else [0, 1 / 3, 1e8])
        return given | {amount: size, "start": start, "end": draw.randint(start, 2050)}

    levers = [lever(key) for key in draw.choices(list(ACTIONS), k=draw.choice([0, 2, 12]))]
    return {"name": draw.choice(TEXTS), "levers": levers, "adopted": draw.random() < 0.7}


def drawn_change(draw, codes):
    noted = draw.sample(PATHS, draw.choice([1, 300]))
    return draw.choice(
        [
            lambda: {"settings": drawn_settings(draw, codes)},
            lambda: {"notes": {path: draw.choice(TEXTS) for path in noted}},
            lambda: {"periods": {path: draw.choice(TEXTS) for path in noted}},
            lambda: {"plans": [drawn_plan(draw)]},
            lambda: {"plans": [drawn_plan(draw)], "title": draw.choice(TEXTS)},
            lambda: {"progress": [{"lever": 0, "year": draw.randint(2000, 2050), "value": 1e9}]},
            lambda: {"territories": draw.sample(STARTERS, 2)},
        ]
    )()


@pytest.mark.parametrize("seed", range(12))
def test_any_study_that_is_accepted_imports_from_its_own_export(client, monkeypatch, seed):
    """The limit is lowered so that most studies reach it, and every file is read revision by revision."""
    monkeypatch.setattr(_limits, "FILE_BYTES", 150_000)
    monkeypatch.setattr(_backups, "_READ_AT_ONCE_BYTES", 0)
    draw = random.Random(seed)
    own = Owned(client, new_study(client, territories=draw.sample(STARTERS, draw.randint(1, 3))))
    page = open_link(client, own.created, "edit_key").url
    for _ in range(10):
        latest = own.call("GET").json()
        if draw.random() < 0.15:
            earlier = draw.randint(1, latest["revision"])
            answer = own.call(
                "POST", f"revisions/{earlier}/restore/", {"revision": latest["revision"]}
            )
        else:
            answer = own.send(**drawn_change(draw, latest["territories"]))
        if answer.status_code != 200:
            assert answer.status_code == 400
            # Only the history's weight, or a draw that names a member or a lever that is not there.
            for error in answer.json()["errors"]:
                assert re.search("dépasserait|pas un membre|pas ce levier", error["message"]), error
        client.post(f"{page}/nommer", {"name": "😀" * 200})
        work_off()
    file = client.get(f"{page}/export.json").content
    stored = Study.objects.get(pk=own.created["id"])
    assert stored.revision > 1 and len(file) <= stored.exported_bytes + 100 <= _limits.FILE_BYTES
    kept = sum(
        len(r.result_json) + len(json.dumps([r.content, r.reference]))
        for r in stored.revisions.all()
    )
    assert kept <= stored.stored_bytes

    copy = client.post("/api/v1/studies/import/", file, "application/json")
    assert copy.status_code == 201, copy.json()
    assert contents(copy.json()) == contents(own.created)
    assert Owned(client, copy.json()).get()["result"].get("adoption") == own.get()["result"].get(
        "adoption"
    )
    assert Owned(client, copy.json()).copied("import")


def test_the_largest_figures_that_inputs_allow_come_back(client):
    changes = [change(origin, "artificial_sealed", 1e8) for origin in ("wetland", "cropland")]
    settings = {"changes_ha_per_year": changes, "emissions_tco2e_per_year": 2e-6}
    own = Owned(client, new_study(client, settings=settings, plans=adopted()))
    assert own.copied("import").get()["result"]["adoption"] == own.get()["result"]["adoption"]


def test_2505_notes_come_back(client):
    paths = [f"members.{code}.{path}" for code in range(20) for path in OWN_PATHS][:2505]
    own = Owned(client, new_study(client, notes=dict.fromkeys(paths, "Cadastre")))
    assert len(own.copied("import").get()["notes"]) == 2505


def heavy_notes(mark=""):
    """500 kB."""
    return dict.fromkeys(PATHS[:250], mark + "x" * 1950)


@slow
def test_a_history_stops_where_its_export_could_not_be_imported(client):
    own = Owned(client, new_study(client))
    answers = [own.send(notes=heavy_notes(str(n))) for n in range(41)]
    assert [a.status_code for a in answers] == [200] * 39 + [400] * 2  # 39 × 0.503 MB < 20 MB
    assert "dupliquez l’étude" in answers[-1].json()["errors"][0]["message"]
    file = own.call("GET", "export.json").content
    assert 19e6 < len(file) < 20e6
    assert client.post("/etudes/importer", {"file": upload(file)}).status_code == 302
    assert own.copied("duplicate").send(notes=heavy_notes()).status_code == 200


def test_a_revision_that_its_form_could_not_hold_is_refused(client):
    own = Owned(client, new_study(client, notes=dict.fromkeys(PATHS[:750], "x" * 1990)))
    paths = [f"members.{code}.{path}" for code in range(20) for path in OWN_PATHS]
    refused = own.send(periods=dict.fromkeys(paths, "x" * 190))
    assert refused.status_code == 400 and "trop de saisies" in text_of(refused)


def test_a_heavier_history_of_an_earlier_release_is_exported_in_parts(client, monkeypatch):
    own = Owned(client, new_study(client, notes=heavy_notes()))
    for n in range(4):
        own.send(notes=heavy_notes(str(n)))
    Study.objects.update(exported_bytes=None, stored_bytes=None)
    monkeypatch.setattr(_limits, "FILE_BYTES", 1_200_000)
    page = open_link(client, own.created, "edit_key").url
    shown = text_of(client.get(f"{page}/historique"))
    assert all(f"Exporter les révisions {run}" in shown for run in ("1 à 2", "3 à 4", "5 à 5"))
    files = [client.get(f"{page}/export.json?partie={n}").json() for n in (1, 2, 3)]
    copies = [call(client, "POST", "studies/import/", file).json() for file in files]
    assert [row for copy in copies for row in contents(copy)] == contents(own.created)
    assert client.get(f"{page}/export.json?partie=4").status_code == 404


def test_the_list_says_first_which_contents_its_file_cannot_hold(client, monkeypatch):
    for title in ("Ancienne", "Récente"):
        open_link(client, new_study(client, title=title, notes=heavy_notes()), "edit_key")
    assert "ne peut pas tout contenir" not in text_of(client.get("/etudes"))
    monkeypatch.setattr(_limits, "FILE_BYTES", 700_000)
    shown = text_of(client.get("/etudes"))
    assert "exportez chacune depuis son historique. Ancienne ." in shown
    assert "mais pas afficher leurs liens de modification" in shown
    file = client.post("/etudes/emporter").json()
    assert [(s["title"], "study" in s) for s in file["studies"]] == [
        ("Récente", True),
        ("Ancienne", False),
    ]
    assert "Faute de place" in file["warning"]


def test_a_joint_study_of_a_whole_region_is_saved_from_its_form(client, today):
    members = Content(territories=["reg-84"], edition=today.edition).territory().units.member_codes
    settings = {"members": {code: {"hedgerows_km": 10} for code in members}}
    texts = {f"members.{code}.{path}": "2024" for code in members for path in OWN_PATHS[:25]}
    place = {"territories": ["reg-84"], "edition": today.edition}
    study = new_study(client, **place, settings=settings, notes=texts, periods=texts)
    page = open_link(client, study, "edit_key").url
    typed = {f"members.{members[-1]}.hedgerows_km": "25", "action": "save"}
    form = form_of(client.get(f"{page}/modifier")) | typed
    assert len(members) == 172 and len(form) > 10_000
    assert client.post(f"{page}/modifier", form).status_code == 302
    saved = contents(study)[-1][0]["settings"]["members"]
    assert sum(own["hedgerows_km"] for own in saved.values()) == 171 * 10 + 25


def test_a_visitor_stores_a_bounded_number_of_bytes(client, monkeypatch):
    monkeypatch.setitem(quotas.RATES, quotas.STORED_KB, {quotas.DAY: 500})  # two results
    study = new_study(client)
    own = Owned(client, study)
    assert own.send(title="Deux").status_code == 200
    for refused in (own.send(title="Trois"), own.call("POST", "duplicate/")):
        assert refused.status_code == 429 and "Mo enregistrés par jour" in text_of(refused)
    assert (Study.objects.count(), Revision.objects.count(), own.get()["revision"]) == (1, 2, 2)
    assert open_link(client, study, "edit_key").status_code == 302
    assert new_study(Client(REMOTE_ADDR="192.0.2.1"))
    assert services.create(Content(territories=[RENNES]))  # as a command or a program does


def listed(count, revisions, territory):
    revision = {"saved_at": "2026-01-01T00:00Z", "content": {"territories": [territory]}}
    study = {"format": "aldo-web-study", "version": 2, "revisions": [revision] * revisions}
    entry = {"id": "a", "title": "A", "secret_key": "b", "study": study}
    header = {"warning": "", "format": "aldo-web-study-list", "version": 1, "server": "another"}
    return {"file": upload(json.dumps(header | {"studies": [entry] * count}))}


def test_a_list_cannot_overshoot_a_days_quota(client, monkeypatch):
    monkeypatch.setitem(quotas.RATES, quotas.WRITES, {quotas.MINUTE: 5, quotas.DAY: 30})
    refused = client.post("/etudes/importer", listed(4, 10, ANNONAY))
    assert refused.status_code == 429 and not Study.objects.exists()
    assert "dépasse à elle seule la limite de 30 envois par jour" in text_of(refused)
    assert client.post("/etudes/importer", listed(2, 10, ANNONAY)).status_code == 302
    assert Revision.objects.count() == 20


def test_a_list_of_revisions_of_france_is_refused_whole(client, national, settings):
    settings.ALDO_QUOTA_FACTOR = 0.02  # 200 writes and 20 MB a day
    refused = client.post("/etudes/importer", listed(3, 10, "france"))
    assert refused.status_code == 429 and "20 Mo enregistrés par jour" in text_of(refused)
    assert not Study.objects.exists()


@pytest.mark.parametrize("offset", ["+23:59", "-23:59"])
def test_a_date_may_have_any_offset(client, offset):
    revision = {"saved_at": f"2026-06-15T12:00:00{offset}", "content": {"territories": [ANNONAY]}}
    file = {"format": "aldo-web-study", "version": 2, "revisions": [revision]}
    expected = {"+23:59": "2026-06-14T12:01:00+00:00", "-23:59": "2026-06-16T11:59:00+00:00"}
    assert call(client, "POST", "studies/import/", file).json()["saved_at"] == expected[offset]


@pytest.mark.parametrize(
    "notes", [{"areas_ha": "é’ null true"}, heavy_notes() | {"greco": "x" * 999}]
)
def test_a_backup_that_is_cut_short_is_told_so_on_the_list(client, notes):
    page = open_link(client, new_study(client, notes=notes), "edit_key").url
    file = client.get(f"{page}/export.json").content
    for end in random.Random(1).sample(range(len(file) - 300, len(file)), 25):
        refused = client.post("/etudes/importer", {"file": upload(file[:end])})
        shown = text_of(refused)
        assert refused.status_code == 400 and "PCAET" in shown
        assert "s’arrête avant sa fin, comme un fichier tronqué" in shown, file[end - 20 : end]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_large_backup_is_read_however_an_editor_saved_it(client, encoding):
    own = Owned(client, new_study(client, notes=heavy_notes("é😀")))
    own.put(title="Deux")
    file = json.dumps(own.call("GET", "export.json").json(), indent="\t", ensure_ascii=False)
    client.post("/etudes/importer", {"file": upload(file.replace("\n", "\r\n").encode(encoding))})
    copy = Study.objects.exclude(pk=own.created["id"]).get()
    assert contents({"id": copy.pk}) == contents(own.created)
