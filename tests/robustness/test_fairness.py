import contextvars

import pytest
from pytest import approx

from inventory.plumbing import fairness
from tests.helpers import ANNONAY, call, fields, run

FRANCE = "/api/v1/territories/france/diagnostic/?detail=summary"


@pytest.fixture(autouse=True)
def _no_history(monkeypatch):
    monkeypatch.setattr(fairness, "_paid_up_at", {})


def test_france_again_and_again_is_bounded_and_harms_nobody_else(national, client, monkeypatch):
    monkeypatch.setattr(fairness, "ALLOWANCE_S", 1e-6)
    monkeypatch.setattr(fairness, "REFILL", 1e-6)
    assert client.get(FRANCE).status_code == 200
    refused = client.get(FRANCE)
    assert refused.status_code == 429 and int(refused["Retry-After"]) > 0
    assert client.get("/territoire/france").status_code == 429
    assert client.get(FRANCE, REMOTE_ADDR="127.0.0.2").status_code == 200
    ordinary = [f"/api/v1/territories/{code}/diagnostic/" for code in list(national.places)[:100]]
    ordinary += ["/territoire/dep-07", f"/api/v1/territories/{ANNONAY}/export.xlsx"]
    assert {client.get(url).status_code for url in ordinary} == {200}
    assert call(client, "POST", "studies/", {"territories": ["france"]}).status_code == 201


def test_seats_are_few_for_one_visitor_and_fewer_than_threads_for_all():
    def seat(visitor):
        context = contextvars.Context()
        context.run(fairness.begin, lambda: visitor)
        try:
            context.run(fairness.admit, charged=True)
        except fairness.Busy:
            return None
        return context

    seats = [seat(visitor) for visitor in "aaabbccdde"]
    assert [position for position, held in enumerate(seats) if held is None] == [2, 9]
    for held in (held for held in seats if held is not None):
        held.run(fairness.end)
    (again := seat("a")).run(fairness.end)
    assert again is not None and not fairness._seated


@pytest.mark.parametrize("edition", ["epci-2022", "communes-2026"])
def test_the_deposit_rows_of_every_epci_are_those_of_its_diagnostic(
    national, today, client, edition
):
    catalog = today if edition == today.edition else national
    found = client.get(f"/api/v1/deposits/?edition={edition}&method=corrected").json()
    assert [row["code"] for row in found["results"]] == list(catalog.places)
    for row in found["results"][::40]:
        assert row["deposit_tco2e_per_year"] == approx(
            run(catalog, row["code"], method="corrected")["deposit_tco2e_per_year"]
        )
    lines = (
        client.get(f"/api/v1/deposits/export.csv?edition={edition}").content.decode().splitlines()
    )
    assert len(lines) == 1 + len(catalog.places) and edition in lines[1]
    assert fields(client.get("/api/v1/deposits/?land_take_ha_per_year=3")) == {
        "land_take_ha_per_year"
    }


@pytest.mark.parametrize("query", ["", "&edition=communes-2026&hedgerows_km=40&method=corrected"])
def test_a_summary_is_a_part_of_the_whole(today, client, query):
    url = f"/api/v1/territories/{ANNONAY}/diagnostic/?detail="
    whole, summary = (client.get(url + detail + query).json() for detail in ("full", "summary"))
    keys = ("territory", "edition", "settings", "totals", "stocks", "sequestration_tco2e_per_year")
    keys += ("deposit_tco2e_per_year", "harvest_m3_per_year", "warnings")
    assert summary == {key: whole[key] for key in keys}
    assert fields(client.get(f"{url}all")) == {"detail"}
