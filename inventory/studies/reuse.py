"""A new study for another territory, with the method and the actions of one that exists."""

from inventory.diagnostics import Scope
from inventory.engine._levers.own import SOURCE_TO_GIVE
from inventory.engine.plans.levers import Plan
from inventory.engine.settings import METHOD_CHOICES
from inventory.engine.validation import InvalidInput
from inventory.territories import Territory

from . import upgrade
from .adoption import _without_extras
from .content import Content
from .models import Revision


def content_for(revision: Revision, scope: Scope, title: str | None = None) -> Content:
    """A revision's method and plans for another territory, with no local figure, source, name or progress."""
    before, territory = Content.parse(revision.content), scope.territory()
    if territory.description:
        message = "Une étude se réutilise pour un territoire qui a un code, et non pour un territoire décrit."
        raise InvalidInput.at("territories", message)
    plans = [plan for plan in before.plans if plan.levers]
    given = {
        "edition": territory.catalog.edition,
        "title": title,
        "settings": _method(before, territory),
        "plans": [_to_confirm(plan, f"Plan {n}") for n, plan in enumerate(plans, start=1)],
    }
    return Content.parse(scope.as_json() | given).completed()


def _method(before: Content, territory: Territory) -> dict[str, object]:
    """The method's settings to reuse. A forest campaign is kept only if it was chosen and the edition has it."""
    in_force = before.settings_in_force
    method = {name: getattr(in_force, name) for name in (*METHOD_CHOICES, "sensitivity_percent")}
    chosen = upgrade.without_former_defaults(method, before.edition or "").get("forest_campaign")
    if chosen not in territory.catalog.references.campaigns:
        del method["forest_campaign"]
    return method


def _to_confirm(plan: Plan, name: str) -> dict[str, object]:
    """A plan for reuse, without what is the first client's: name, first year, sources, costs and the like."""
    kept = {
        k: v
        for k, v in _without_extras(plan.as_json()).items()
        if k not in ("adopted", "first_year")
    }
    levers = [x | {"source": SOURCE_TO_GIVE} if "source" in x else x for x in kept["levers"]]
    return kept | {"name": name, "levers": levers, "quantities_to_confirm": True}
