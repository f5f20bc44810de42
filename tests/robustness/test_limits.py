import gzip

import pytest
from django.test import Client, RequestFactory
from django.urls import resolve

from inventory.plumbing import quotas, visitors
from inventory.studies.models import Study
from inventory.web.limits import LimitsMiddleware
from refdata import builtin, services
from tests.helpers import ANNONAY, RENNES, call, fields, form_of, new_study, open_link, text_of

pytestmark = pytest.mark.django_db
BODY = {"territories": [ANNONAY]}


@pytest.fixture
def two_writes(monkeypatch):
    monkeypatch.setitem(quotas.RATES, quotas.WRITES, {quotas.DAY: 2})
    monkeypatch.setattr(quotas.time, "time", lambda: 1e9)


def test_writes_are_counted_for_each_visitor_and_computing_is_not(client, two_writes):
    answers = [call(client, "POST", "studies/", BODY) for _ in range(3)]
    assert [answer.status_code for answer in answers] == [201, 201, 429]
    assert answers[-1]["Retry-After"] == str(86_400 - 10**9 % 86_400) and Study.objects.count() == 2
    assert call(client, "POST", "diagnostics/", BODY).status_code == 200
    assert call(Client(REMOTE_ADDR="192.0.2.1"), "POST", "studies/", BODY).status_code == 201


def test_a_refused_save_keeps_the_form(client, two_writes):
    forms = (form_of(client.get(f"/etudes/nouvelle?territories={ANNONAY}")) for _ in range(3))
    typed = {"action": "save", "title": "Essai"}
    *_, refused = (client.post("/etudes/nouvelle", form | typed) for form in forms)
    assert (
        refused.status_code == 429
        and form_of(refused)["title"] == "Essai"
        and "réessayez" in text_of(refused)
    )


def test_jobs_and_their_storage_are_bounded(client, settings):
    assert [call(client, "POST", "batches/", BODY).status_code for _ in range(6)] == [201] * 5 + [
        429
    ]
    settings.ALDO_STORAGE_GB = 1e-9
    assert "plein" in text_of(Client(REMOTE_ADDR="192.0.2.1").post("/api/v1/grids/example/"))


def test_a_visitor_cannot_name_their_own_address(settings):
    def visitor(forwarded):
        return visitors.identify(RequestFactory().get("/", headers={"X-Forwarded-For": forwarded}))

    assert visitor("192.0.2.1") == visitor("192.0.2.2")
    settings.ALDO_PROXIES = 1
    assert visitor("192.0.2.9, 192.0.2.1") == visitor("192.0.2.1") != visitor("192.0.2.2")
    assert visitor("2001:db8::1") == visitor("2001:db8::2")


def test_size_nesting_and_lengths(client):
    assert call(client, "POST", "diagnostics/", BODY | {"x": " " * 2_000_000}).status_code == 413
    nested = BODY
    for _ in range(30):
        nested = {"settings": nested}
    assert "imbrication" in text_of(call(client, "POST", "diagnostics/", nested))
    assert fields(call(client, "POST", "diagnostics/", {"territories": ["1"] * 2001})) == {
        "territories"
    }
    assert fields(
        call(client, "POST", "trajectories/", BODY | {"plan": {"levers": [{}] * 101}})
    ) == {"plan.levers"}


def test_forms_need_their_token_and_scripts_their_origin(client):
    study, strict = new_study(client), Client(enforce_csrf_checks=True)
    refused = open_link(strict, study, "edit_key")
    assert refused.status_code == 403 and "Formulaire refusé" in text_of(refused)
    assert call(strict, "POST", "studies/", BODY).status_code == 201
    for url in ("/", "/nulle-part", "/api/v1/docs/", "/admin/login/"):
        assert "script-src 'self';" in client.get(url)["Content-Security-Policy"]


def test_an_unforeseen_error_is_a_french_page(monkeypatch):
    monkeypatch.setattr("inventory.web.search.catalog", lambda edition: 1 / 0)
    response = Client(raise_request_exception=False).get("/")
    assert response.status_code == 500 and "Erreur du serveur" in text_of(response)


def test_a_new_edition_never_meets_a_cached_answer(client, settings, django_assert_num_queries):
    settings.ALDO_CACHE_MB = 1
    urls = f"/epci/{ANNONAY}", f"/api/v1/territories/{ANNONAY}/diagnostic/"
    before = [client.get(url).content for url in urls]
    with django_assert_num_queries(2):
        assert [
            gzip.decompress(client.get(url, HTTP_ACCEPT_ENCODING="gzip").content) for url in urls
        ] == before
    tables = builtin.coefficient_tables() | {"litter": {"forest": 0}}
    services.install("epci-2022", "Another", tables, builtin.starter_territories())
    assert client.get(urls[0]).content != before[0]
    assert client.get(urls[1]).json()["stocks"]["forest_mixed"]["litter_tc"] == 0


@pytest.mark.parametrize(
    ("url", "queries"),
    [
        ("/?q=a", 1),
        ("/api/v1/territories/?q=", 1),
        (f"/epci/{ANNONAY}", 1),
        ("/territoire/france", 1),
        (f"/api/v1/territories/{ANNONAY},{RENNES}/diagnostic/", 1),
        (f"/api/v1/comparisons/?territories={ANNONAY},{RENNES}", 1),
        ("/api/v1/rankings/", 1),
        ("/explorer", 3),
        ("/methode", 1),
    ],
)
def test_each_public_route_makes_a_fixed_number_of_queries(
    client, django_assert_num_queries, url, queries
):
    client.get(url)
    with django_assert_num_queries(queries):
        assert client.get(url).status_code == 200


@pytest.mark.parametrize("count", [1, 6])
def test_more_studies_and_revisions_cost_no_more_queries(client, django_assert_num_queries, count):
    for _ in range(count):
        page = open_link(client, study := new_study(client), "edit_key").url
    for revision in range(1, count):
        call(client, "PUT", f"studies/{study['id']}/", {"revision": revision}, study["edit_key"])
    for url, queries in (("/etudes", 7), (page, 4), (f"{page}/historique", 6)):
        with django_assert_num_queries(queries):
            client.get(url)


@pytest.mark.parametrize(
    ("path", "limit_mb"),
    [
        ("/api/v1/studies/", 2),
        ("/plans/nouveau", 2),
        ("/api/v1/studies/import/", 20),
        ("/etudes/importer", 20),
        ("/etudes/essai", 50),
        ("/api/v1/imports/areas/", 500),
        ("/api/v1/imports/changes/", 500),
        ("/etudes/nouvelle", 500),
        ("/etudes/abc/modifier", 500),
        ("/grille", 1000),
        ("/api/v1/grids/", 1000),
        ("/api/v1/grids/build/", 1000),
    ],
)
def test_each_view_takes_the_body_that_it_says(rf, path, limit_mb):
    def status(length):
        request = rf.post(path, CONTENT_LENGTH=str(length))
        refused = LimitsMiddleware(None).process_view(request, resolve(path).func)
        return refused and refused.status_code

    assert (status(limit_mb * 10**6), status((limit_mb + 1) * 10**6 + 1)) == (None, 413)


@pytest.mark.parametrize(
    "path",
    [
        *("/regrouper", "/etudes/apercu", "/etudes/coller"),
        *(f"/api/v1/{route}/" for route in ("diagnostics", "comparisons", "trajectories")),
        *(f"/api/v1/{route}/export.csv" for route in ("diagnostics", "comparisons")),
        "/api/v1/territory-lists/",
    ],
)
def test_a_view_that_stores_nothing_spends_no_write(client, two_writes, path):
    assert 429 not in {client.post(path, {}, "application/json").status_code for _ in range(3)}


def test_the_first_thousand_problems_are_each_given_their_place(client):
    members = {str(n): {"changes_ha_per_year": [{}] * 200} for n in range(50)}
    answer = call(client, "POST", "studies/", BODY | {"settings": {"members": members}})
    expected = [
        f"settings.members.{member}.changes_ha_per_year.{row}.{name}"
        for member in range(2)
        for row in range(200)
        for name in ("from", "to", "value")
    ]
    assert [error["field"] for error in answer.json()["errors"]] == expected[:1000]
    assert {error["message"] for error in answer.json()["errors"]} == {"Ce champ est obligatoire."}
