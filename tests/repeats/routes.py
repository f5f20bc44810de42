"""A way to use each route that writes, and what one use adds: studies, revisions and jobs."""

import json
import secrets
from urllib.parse import urlsplit

from tests.grid.test_inventory import CELLS, LAND
from tests.helpers import ANNONAY, RENNES
from tests.plans.test_levers import COVER
from tests.processes import wait_for

PLAN = {"name": "Couverts", "levers": [COVER]}
SAVE = {"action": "save"}
GRID = {"land": ("a.csv", LAND), "cells": ("b.csv", CELLS)}
TABLE = {"file": ("a.csv", "Classe;ha\nVignes;12")}
A_STUDY, A_REVISION, A_JOB, NOTHING = (1, 1, 0), (0, 1, 0), (0, 0, 1), (0, 0, 0)
USES = {}


def use(added):
    def declare(function):
        USES[function.__name__] = function, added
        return function

    return declare


def revised(visitor, **changes):
    """A study of two revisions, as the API gives it."""
    study = visitor.new_study(settings={"hedgerows_km": 5})
    visitor.send(visitor.api("studies/{}/", study, "PUT", json={"revision": 1, **changes}))
    wait_for(lambda: visitor.send(visitor.api("studies/{}/", study, "GET")).json()["result"])
    return study


def page_of(visitor, row):
    return urlsplit(visitor.send(visitor.door(row)).url).path


def job(visitor):
    made = visitor.send(visitor.api("batches/", json={"territories": [ANNONAY]})).json()
    wait_for(lambda: visitor.send(visitor.api("jobs/{}/", made, "GET")).json()["files"])
    return made


def with_token(visitor, path, **fields):
    """For a form that only shows in a state that is hard to reach."""
    form = visitor.form("/etudes", "/etudes/importer", **fields)
    return form._replace(url=visitor.site + path)


@use(A_STUDY)
def new_study(visitor):
    return visitor.form(f"/etudes/nouvelle?territories={ANNONAY}", hedgerows_km="12", **SAVE)


@use(A_STUDY)
def new_study_from_a_table(visitor):
    form = visitor.form(f"/etudes/nouvelle?territories={ANNONAY}", files=TABLE, action="import")
    return visitor.form(visitor.send(form), action="import-save")


@use(A_REVISION)
def edit(visitor):
    return visitor.form(f"{visitor.own()}/modifier", hedgerows_km="12", **SAVE)


@use(A_STUDY)
def duplicate(visitor):
    return visitor.form(visitor.own(), "Dupliquer")


@use(A_STUDY)
def reuse(visitor):
    return visitor.form(f"{visitor.own()}/reutiliser?territories={RENNES}", "Créer")


@use(A_STUDY)
def bring_in(visitor):
    exported = visitor.get(f"{visitor.own()}/export.json").content
    return visitor.form("/etudes", "Importer", files={"file": ("a.json", exported)})


@use((2, 2, 0))
def bring_in_a_list(visitor):
    exported = visitor.get(f"{visitor.own()}/export.json").json()
    listed = {"id": "a", "title": "A", "secret_key": "b", "study": exported}
    header = {"warning": "", "format": "aldo-web-study-list", "version": 1, "server": "another"}
    file = "a.json", json.dumps(header | {"studies": [listed, listed]})
    return visitor.form("/etudes", "Importer", files={"file": file})


@use(NOTHING)
def open_link(visitor):
    return visitor.door(visitor.new_study())


@use(NOTHING)
def replace_edit_link(visitor):
    return visitor.form(f"{visitor.own()}/partager", 'value="edit"', key="edit")


@use(NOTHING)
def replace_share_link(visitor):
    return visitor.form(f"{visitor.own()}/partager", 'value="share"', key="share")


@use(A_REVISION)
def restore(visitor):
    return visitor.form(f"{page_of(visitor, revised(visitor))}/historique", "Restaurer", based_on=2)


@use(NOTHING)
def name(visitor):
    return visitor.form(f"{visitor.own()}/historique", "nommer", name="déposé")


@use(NOTHING)
def retry(visitor):
    return with_token(visitor, f"{visitor.own()}/relancer")


@use(A_REVISION)
def confirm_entries(visitor):
    return visitor.form(page_of(visitor, revised(visitor, territories=[RENNES])), "Ils valent")


@use(A_REVISION)
def move(visitor):
    return visitor.form(f"{visitor.own()}/actualiser", "Passer", based_on=1)


@use((1, 2, 0))
def move_a_copy(visitor):
    page = urlsplit(visitor.send(visitor.door(visitor.new_study(), "share_url")).url).path
    return visitor.form(f"{page}/actualiser", "Copier")


@use(A_REVISION)
def update(visitor):
    return visitor.form(f"/etudes/actualiser?studies={visitor.own().split('/')[-1]}")


@use(A_JOB)
def export(visitor):
    return visitor.form(f"/etudes/exporter?studies={visitor.own().split('/')[-1]}", format="json")


@use((-1, -1, 0))
def delete(visitor):
    return visitor.form(f"{visitor.own()}/supprimer")


@use(NOTHING)
def forget(visitor):
    return with_token(visitor, f"{visitor.own(title='À retirer')}/oublier")


@use(A_STUDY)
def new_plan(visitor):
    return visitor.form(f"/plans/nouveau?territories={ANNONAY}", **{"add.compost": "9"}, **SAVE)


@use(A_REVISION)
def add_plan(visitor):
    return visitor.form(f"{visitor.own()}/plans/0", **{"add.compost": "9"}, **SAVE)


@use(A_REVISION)
def change_plan(visitor):
    return visitor.form(f"{visitor.own(plans=[PLAN])}/plans/1", **{"add.compost": "9"}, **SAVE)


@use(A_REVISION)
def remove_plan(visitor):
    return visitor.form(f"{visitor.own(plans=[PLAN, PLAN])}/plans", "plans/1/retirer")


@use(A_REVISION)
def adopt(visitor):
    return visitor.form(f"{visitor.own(plans=[PLAN])}/plans/1/adopter")


@use(A_REVISION)
def confirm_plan(visitor):
    page = visitor.own(plans=[PLAN | {"quantities_to_confirm": True}])
    return visitor.form(f"{page}/plans", "Confirmer")


@use(A_REVISION)
def recompute(visitor):
    return with_token(visitor, f"{visitor.own(plans=[PLAN])}/plans/recalculer?revision=1")


@use(A_REVISION)
def progress(visitor):
    page = visitor.own(plans=[PLAN | {"adopted": True}])
    return visitor.form(f"{page}/suivi", "saisie", **{"progress.0.2027": "9"}, **SAVE)


@use(A_JOB)
def batch(visitor):
    return visitor.form("/lots", sirens=ANNONAY)


@use(A_JOB)
def grid(visitor):
    return visitor.form("/grille", "id_maille", files=GRID)


@use(NOTHING)
def open_job(visitor):
    return visitor.door(job(visitor))


@use(NOTHING)
def replace_job_link(visitor):
    return visitor.form(f"{page_of(visitor, job(visitor))}/partager", 'value="edit"', key="edit")


@use(NOTHING)
def cancel_job(visitor):
    return with_token(visitor, f"{page_of(visitor, job(visitor))}/annuler")


@use((0, 0, -1))
def delete_job(visitor):
    return visitor.form(page_of(visitor, job(visitor)), "Supprimer")


@use(NOTHING)
def outlines(visitor):
    return with_token(visitor, "/explorer/contours")


@use(A_STUDY)
def api_create(visitor):
    return visitor.api("studies/", json={"territories": [ANNONAY]})


@use(A_STUDY)
def api_import(visitor):
    return visitor.api("studies/import/", json=visitor.get(f"{visitor.own()}/export.json").json())


@use(A_REVISION)
def api_save(visitor):
    return visitor.api("studies/{}/", visitor.new_study(), "PUT", json={"revision": 1})


@use((-1, -1, 0))
def api_delete(visitor):
    return visitor.api("studies/{}/", visitor.new_study(), "DELETE")


@use(A_STUDY)
def api_duplicate(visitor):
    return visitor.api("studies/{}/duplicate/", visitor.new_study())


@use((1, 2, 0))
def api_upgrade(visitor):
    return visitor.api("studies/{}/upgrade/", visitor.new_study())


@use(A_STUDY)
def api_reuse(visitor):
    return visitor.api("studies/{}/reuse/", visitor.new_study(), json={"territories": [RENNES]})


@use(A_REVISION)
def api_member(visitor):
    member = visitor.new_study(settings={"hedgerows_km": 5})
    body = {"revision": 1, "study": {"id": member["id"], "key": member["share_key"]}}
    joint = visitor.new_study(territories=[ANNONAY, RENNES])
    return visitor.api("studies/{}/members/", joint, json=body)


@use(NOTHING)
def api_study_key(visitor):
    body = {"key": "edit", "edit_key": secrets.token_hex(20)}
    return visitor.api("studies/{}/keys/", visitor.new_study(), json=body)


@use(A_REVISION)
def api_restore(visitor):
    return visitor.api("studies/{}/revisions/1/restore/", revised(visitor), json={"revision": 2})


@use(NOTHING)
def api_retry(visitor):
    return visitor.api("studies/{}/revisions/1/retry/", visitor.new_study())


@use(A_JOB)
def api_batch(visitor):
    return visitor.api("batches/", json={"territories": [ANNONAY]})


@use(A_JOB)
def api_grid(visitor):
    return visitor.api("grids/", files=GRID)


@use(A_JOB)
def api_grid_example(visitor):
    return visitor.api("grids/example/")


@use(A_JOB)
def api_grid_from_maps(visitor):
    maps = dict.fromkeys(("2012", "2018"), ("a.tif", "only the job opens it"))
    return visitor.api(
        "grids/build/", data={"territory": ANNONAY, "nomenclature": "clc"}, files=maps
    )


@use((0, 0, -1))
def api_delete_job(visitor):
    return visitor.api("jobs/{}/", job(visitor), "DELETE")


@use(NOTHING)
def api_cancel_job(visitor):
    return visitor.api("jobs/{}/cancel/", job(visitor))


@use(NOTHING)
def api_job_key(visitor):
    body = {"key": "edit", "edit_key": secrets.token_hex(20)}
    return visitor.api("jobs/{}/keys/", job(visitor), json=body)


@use(NOTHING)
def api_outlines(visitor):
    return visitor.api("outlines/")
