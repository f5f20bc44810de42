import pytest

from inventory.diagnostics import balance_of
from inventory.engine.plans.levers import Plan
from inventory.engine.plans.trajectory import project
from inventory.engine.settings import Settings
from inventory.territories import select
from tests.helpers import ANNONAY


@pytest.fixture
def plan(starter):
    def projected(*levers, codes=(ANNONAY,), settings=None, **more):
        result = balance_of(select(starter, codes), Settings.parse(settings or {}))
        return project(result, Plan.parse({"levers": list(levers), **more}), 2026)

    return projected
