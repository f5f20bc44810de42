"""Data goes one way: publishers → refdata → engine → result → pages, API and exports."""

import ast

import pytest

from tests.processes import ROOT

OUTSIDE_WORLD = (
    "django",
    "celery",
    "requests",
    "socket",
    "os",
    "pathlib",
    "time",
    "datetime",
    "io",
)
WAYS_IN = ("inventory.web", "inventory.api", "inventory.management", "aldo_web")


def imports(folder):
    found = set()
    for path in (ROOT / folder).rglob("*.py"):
        package = path.relative_to(ROOT).parts[:-1]
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                base = package[: len(package) - node.level + 1] if node.level else ()
                found |= {".".join(filter(None, [*base, node.module, a.name])) for a in node.names}
    assert found
    return found


def within(name, packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages)


@pytest.mark.parametrize("folder", ["inventory/engine", "refdata"])
def test_of_the_inventory_only_the_engine_is_imported_by(folder):
    ours = [name for name in imports(folder) if within(name, ["inventory", "aldo_web"])]
    assert [name for name in ours if not within(name, ["inventory.engine"])] == []


def test_the_engine_touches_nothing_outside():
    assert [n for n in imports("inventory/engine") if within(n, [*OUTSIDE_WORLD, "refdata"])] == []


@pytest.mark.parametrize(
    "folder",
    [
        f"inventory/{name}"
        for name in ("reports", "imports", "studies", "jobs", "comparison", "grid")
    ],
)
def test_the_ways_in_are_not_imported_by(folder):
    assert [name for name in imports(folder) if within(name, WAYS_IN)] == []
