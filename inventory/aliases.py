"""Keeps what has moved importable under its former name. Stored jobs name their steps that way too."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# A module, or "module:name", by its former place. All are within `inventory`.
MOVED = {
    "atomic": "plumbing.atomic",
    "caching": "serving.caching",
    "comparison.batch": "reports.batch",
    "converters": "serving.converters",
    "downloads": "serving.downloads",
    "housekeeping": "serving.housekeeping",
    "jsontext": "plumbing.jsontext",
    "keys": "plumbing.keys",
    "limits": "web.limits",
    "memory": "plumbing.memory",
    "quotas": "plumbing.quotas",
    "uploads": "plumbing.uploads",
    "visitors": "plumbing.visitors",
    "api.plans:LeverSeries": "engine.result:LeverSeries",
    "api.plans:Milestone": "engine.result:Milestone",
    "api.plans:Year": "engine.result:Year",
    "api.schemas:Alert": "engine.result:Alert",
    "api.schemas:Default": "engine.result:Default",
    "api.schemas:Entered": "engine.result:Entered",
    "api.schemas:Line": "engine.result:Line",
    "api.schemas:Sensitivity": "engine.result:Sensitivity",
    "api.schemas:Source": "engine.result:Source",
    "api.schemas:Stock": "engine.result:Stock",
    "api.schemas:Subject": "engine.result:Subject",
    "api.schemas:Term": "engine.result:Term",
    "api.schemas:Totals": "engine.result:Totals",
    "imports.layout:Question": "engine.questions:Question",
    "imports.layout:WRONG_KIND": "imports.roles:WRONG_KIND",
    "imports.layout:cell": "imports.textfile:cell",
    "imports.layout:is_amount": "imports.numbers:is_amount",
    "imports.layout:is_label": "imports.labels:is_label",
    "imports.layout:is_year": "imports.numbers:is_year",
    "imports.layout:split_unit": "imports.numbers:split_unit",
    "imports.sirens:clean": "imports.numbers:as_code",
    "reports.narrative:conversions": "reports.narrative:land_take",
    "reports.narrative:forests": "reports.narrative:growth",
    "reports.narrative:stocks": "reports.narrative:stock",
    "reports.summary:drivers": "reports.findings:drivers",
    "reports.summary:headline": "reports.answer:headline",
    "reports.summary:latest_campaign": "reports.answer:latest_campaign",
    "web.comparing:group": "web.grouping:group",
    "web.grid:new": "web.grids.forms:new",
    "web.grid:show": "web.grids.results:show",
    "web.pages:found_context": "web.search:found_context",
    "web.pages:home": "web.search:home",
}
_PREFIX = f"{__package__}."


def _resolve(place: str) -> Any:
    module, _, name = place.partition(":")
    found = import_module(_PREFIX + module)
    return getattr(found, name) if name else found


class _Loader:
    """`spec` is the module's own, if it still has a file."""

    def __init__(self, name: str, spec: ModuleSpec | None) -> None:
        self.name, self.loader = name, spec and spec.loader

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        def former(name: str) -> Any:
            if place := MOVED.get(f"{self.name}:{name}"):
                return _resolve(place)
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        if self.name in MOVED:
            sys.modules[module.__name__] = _resolve(MOVED[self.name])
        else:
            vars(module)["__getattr__"] = former
        if self.loader:
            self.loader.exec_module(module)


class _Finder:
    modules = frozenset(_PREFIX + place.partition(":")[0] for place in MOVED)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if name not in self.modules:
            return None
        own = PathFinder.find_spec(name, path)
        loader: Any = _Loader(name.removeprefix(_PREFIX), own)
        spec = own or ModuleSpec(name, None)
        spec.loader = loader
        return spec


def install() -> None:
    sys.meta_path.insert(0, _Finder())
