"""The form of a result's page that says what building on some hectares would emit."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

from inventory.engine._inputs import Hectares
from inventory.engine._levers.development import BUILDABLE, MIX, cost_tco2e
from inventory.engine.balance import Balance
from inventory.engine.plans.potential import _site
from inventory.engine.result import Result
from inventory.engine.validation import Model, OneOf, described
from inventory.reports import _building

from . import _forms


class _Project(Model):
    hectares: Hectares = described("Surface construite", "ha")
    terrain: Annotated[str, OneOf(BUILDABLE)] | None = described(
        "Terrain", default=None, description=MIX
    )


def form(
    typed: Mapping[str, Any], result: Result, balance: Callable[[], Balance]
) -> dict[str, Any]:
    project, fields = _forms.filled(_Project, typed, {})
    if "hectares" not in typed:
        return {"fields": [field._replace(error="") for field in fields]}
    if project is None:
        return {"fields": fields}
    site, origin = _site(balance()), project.terrain or ""
    flow = cost_tco2e(site, project.hectares, origin)
    answer = _building.of_project(result, project.hectares, origin, flow)
    return {"fields": fields, "answer": answer}
