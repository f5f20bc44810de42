"""Each route that writes is sent twice, twice at once, and with its answer lost, to a real server."""

import html
import re
import sqlite3
from contextlib import closing
from urllib.parse import urlsplit

import pytest
from django.urls import get_resolver, resolve

from inventory.plumbing.allowances import allowance_of
from tests.processes import Installation
from tests.production.stack import Stack, missing
from tests.repeats.routes import USES
from tests.repeats.visitor import Visitor

UNBOUNDED = {"ALDO_QUOTA_FACTOR": "100", "ALDO_SKIP_EDITIONS": "citepa-2023"}
COUNTS = (
    "SELECT (SELECT count(*) FROM inventory_study), (SELECT count(*) FROM inventory_revision), "
    "(SELECT count(*) FROM inventory_job WHERE visitor <> '')"
)
# They take a POST, and keep nothing that a visitor could lose or find twice.
KEEP_NOTHING = {
    *("healthz", "readyz", "etudes/essai"),
    *(f"api/v1/imports/{kind}/" for kind in ("areas", "changes", "zoning", "link")),
    *("zonage", "etudes/<str:pk>/zonage"),
}


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def server(request, source, tmp_path_factory):
    """Its address, and a way to its database."""
    folder = tmp_path_factory.mktemp("repeats")
    if request.param == "sqlite":
        with Installation(folder, **UNBOUNDED) as made:
            made.run("refdata", "load", "--source", source)
            yield made.serve().url, lambda: sqlite3.connect(folder / "home/aldo.sqlite3")
        return
    if reason := missing():
        pytest.skip(reason)
    with Stack(folder, **UNBOUNDED) as made:
        made.run("refdata", "load", "--source", source)
        made.start_worker(concurrency=2)
        yield made.url, made.connect


def counts(connect):
    with closing(connect()) as database:
        return database.execute(COUNTS).fetchone()


def rights(visitor):
    """By id, whether the browser may change each study or job that it lists."""
    listed = re.findall(r'<a href="(/(?:etudes|traitements)/\w{16})">', visitor.get("/etudes").text)
    return {page: "Partager" in visitor.get(page).text for page in listed}


def twice(visitor, sending):
    return [visitor.send(sending), visitor.send(sending)]


def at_once(visitor, sending):
    answers = visitor.at_once(sending, sending)
    return [visitor.get(a.headers["Location"]) if a.is_redirect else a for a in answers]


def answer_lost(visitor, sending):
    before = rights(visitor)
    visitor.unanswered(sending)
    if not sending.url.endswith(("supprimer", "oublier")):
        assert rights(visitor) == before
    return [visitor.send(sending)]


@pytest.mark.parametrize("repeat", [twice, at_once, answer_lost])
@pytest.mark.parametrize("name", USES)
def test_nothing_is_lost_and_a_form_acts_once(server, name, repeat):
    (site, connect), (prepare, added) = server, USES[name]
    visitor = Visitor(site)
    bystander = visitor.own()
    sending = prepare(visitor)
    held, before = rights(visitor), counts(connect)
    answers = repeat(visitor, sending)
    gained = tuple(now - then for now, then in zip(counts(connect), before, strict=True))
    after = rights(visitor)

    assert after[bystander]
    lost = {page for page in held if after.get(page) != held[page]}
    assert len(lost) == (name in ("delete", "forget", "delete_job"))
    if name.startswith("api_"):
        # A script that asks twice for something new gets two, each with its keys.
        is_new = added[0] > 0 or added[2] > 0
        assert gained == tuple(count * (2 if is_new else 1) for count in added)
        assert {a.status_code for a in answers} <= ({201} if is_new else {200, 204, 404, 409})
        return
    assert gained == added
    assert {a.status_code for a in answers} == {200} and len({a.url for a in answers}) == 1
    # This server has no outlines to download, and its job may already have said so.
    error = r'notice [\w ]*error(?!">La carte n’a pas pu être préparée. communes-)'
    assert not any(re.search(error, a.text) for a in answers)
    is_link = name in ("open_link", "open_job")
    assert len(after.keys() - held.keys()) == max(added[0], 0) + max(added[2], 0) + is_link
    for page in after.keys() - held.keys() if name != "bring_in_a_list" else ():
        assert after[page] and shown_edit_link(visitor, page)


def shown_edit_link(visitor, page):
    """Whether the share page has an edit link, and it works."""
    shown = visitor.get(f"{page}/partager").text
    link = html.unescape(re.search(r'"Lien de modification" value="([^"]+)"', shown)[1])
    stranger = Visitor(visitor.site)
    return "Partager" in stranger.send(stranger.door({"edit_url": link})).text


def writing_routes(rf):
    def walk(patterns, start=""):
        for each in patterns:
            route = start + str(each.pattern)
            yield from (
                walk(each.url_patterns, route)
                if hasattr(each, "url_patterns")
                else [(route, each.callback)]
            )

    def takes(view, method):
        if hasattr(view, "cls"):
            return hasattr(view.cls, method.lower())
        try:
            return method == "POST" and view(rf.post("/")).status_code != 405
        except Exception:  # it went on to read its arguments, or the database
            return True

    return {
        (route, method)
        for route, view in walk(get_resolver().url_patterns)
        if not (
            route.startswith("admin/") or route in KEEP_NOTHING or allowance_of(view).stores_nothing
        )
        for method in ("POST", "PUT", "DELETE")
        if takes(view, method)
    }


def test_no_route_that_writes_is_left_out(server, rf):
    sendings = [prepare(Visitor(server[0])) for prepare, _ in USES.values()]
    assert {(resolve(urlsplit(s.url).path).route, s.method) for s in sendings} == writing_routes(rf)


@pytest.mark.parametrize("name", ["replace_edit_link", "replace_job_link"])
def test_an_edit_link_that_is_replaced_unseen_can_still_be_had(server, name):
    visitor = Visitor(server[0])
    sending = USES[name][0](visitor)
    visitor.unanswered(sending)
    page = urlsplit(sending.url).path.removesuffix("/partager")
    visitor.send(visitor.form(f"{page}/partager", 'value="edit"', key="edit"))
    assert shown_edit_link(visitor, page)


def test_a_script_that_draws_its_key_has_it_whatever_the_answer(server):
    visitor = Visitor(server[0])
    sending = USES["api_study_key"][0](visitor)
    assert sorted(a.status_code for a in visitor.at_once(sending, sending)) == [200, 404]
    key = {"Authorization": f"Bearer {sending.options['json']['edit_key']}"}
    study = visitor.session.get(sending.url.removesuffix("keys/"), headers=key)
    assert study.json()["role"] == "owner"


@pytest.mark.parametrize("had", [0, 2])
def test_links_opened_at_once_are_all_kept(server, had):
    visitor = Visitor(server[0])
    pages = [visitor.own() for _ in range(had)]
    studies = [visitor.new_study() for _ in range(3)]
    visitor.at_once(*map(visitor.door, studies))
    expected = dict.fromkeys([*pages, *(f"/etudes/{study['id']}" for study in studies)], True)
    assert rights(visitor) == expected
    # The visit to the list has made one session of the three.
    assert len([c for c in visitor.session.cookies if c.name.startswith("aldo_session_")]) == 1
    assert rights(visitor) == expected


def test_a_planted_session_gains_nothing(server):
    intruder, visitor = Visitor(server[0]), Visitor(server[0])
    theirs = intruder.own()
    earlier = visitor.own()
    visitor.session.cookies.update(intruder.session.cookies)
    assert earlier in rights(visitor)
    later = visitor.own()
    visitor.send(USES["new_study"][0](visitor))
    visitor.send(visitor.form(f"{theirs}/partager", 'value="edit"', key="edit"))
    assert len(rights(visitor)) == 4
    intruder.own()
    assert {theirs, earlier, later}.isdisjoint(rights(intruder)) and len(rights(intruder)) == 1
