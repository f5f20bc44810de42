"""Calls written against release 1.0, which no page makes."""

import pytest

from inventory.diagnostics import balance_of
from inventory.engine.plans.alerts import alerts
from inventory.engine.plans.effects import effect
from inventory.engine.plans.levers import Plan
from inventory.engine.plans.site import Site
from inventory.engine.settings import Settings
from inventory.territories import select
from tests.helpers import ANNONAY, form_of, upload

pytestmark = pytest.mark.django_db


def test_levers_have_alerts_outside_a_plan(starter):
    spared = {"kind": "conversion", "from": "wetland", "to": "cropland", "avoided": True}
    given = Plan.parse({"levers": [spared | {"start": 2027, "end": 2027, "area_ha": 1}]}).levers
    site = Site(balance_of(select(starter, [ANNONAY]), Settings()), "exponential", 24)
    found = alerts(given, [effect(lever, site) for lever in given], site)
    assert [alert["code"] for alert in found] == ["avoided_exceeds_trend"]


def test_a_file_can_be_tried_and_its_question_answered(client):
    form = form_of(client.get(client.get(f"/epci/{ANNONAY}").context["study_url"]))

    def tried(content, **answers):
        return client.post("/etudes/essai", form | answers | {"file": upload(content)}).json()

    assert tried("occupation;surface (ha)\nvignes;12\n") == {"problems": []}
    assert len(tried("")["problems"]) == 1
    ambiguous = "occupation;surface (ha)\nvignes;1,234\nvergers;2.345\n"
    assert tried(ambiguous)["problems"]
    two = "occupation;surface 2018 (ha);surface 2021 (ha)\nvignes;12;13\n"
    assert tried(two)["field"] == "column"
    assert tried(two, column="surface 2021 (ha)") == {"problems": []}
