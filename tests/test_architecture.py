"""Data goes one way: publishers → refdata → engine → result → pages, API and exports."""

import ast
import re
from graphlib import TopologicalSorter

import pytest

from inventory.engine.plans.levers import KINDS
from inventory.legacy.hook import MOVED, resolve
from refdata import editions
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
GIS = ("rasterio", "pyogrio", "pyproj")
# From the bottom up. Each may import only those before it.
LAYERS = [
    "inventory.engine",
    # How people write text files and numbers, which a host's own data needs too.
    *(f"inventory.imports.{name}" for name in ("headers", "numbers", "textfile")),
    "refdata",
    *(
        f"inventory.{name}"
        for name in (
            *("plumbing", "jobs", "territories", "geography", "diagnostics", "planning"),
            "comparison",
            *("gis", "imports", "grid", "gis_worker", "reports", "studies", "models", "serving"),
            *("api", "web", "migrations", "apps"),
        )
    ),
    "aldo_web",
    "inventory.management",
    "inventory.legacy",
]
HOOK = "inventory.legacy.hook"  # which `inventory` and `refdata` install as they are imported


def files(layer):
    place = ROOT / layer.replace(".", "/")
    return list(place.rglob("*.py")) if place.is_dir() else [place.with_suffix(".py")]


def imports_of(path):
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            yield from (".".join(filter(None, [*base, node.module, a.name])) for a in node.names)


def imports(layer):
    found = {name for path in files(layer) for name in imports_of(path)}
    assert found
    return found


def within(name, packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages)


def test_every_module_is_in_a_layer():
    placed = {path for layer in LAYERS for path in files(layer)}
    assert set((ROOT / "inventory").rglob("*.py")) - placed == {ROOT / "inventory/__init__.py"}


@pytest.mark.parametrize("layer", LAYERS)
def test_no_import_runs_upward(layer):
    ours = [name for name in imports(layer) if within(name, ["inventory", "refdata", "aldo_web"])]
    allowed = [*LAYERS[: LAYERS.index(layer) + 1], HOOK]
    assert [name for name in ours if not within(name, allowed)] == []


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_the_product_imports_nothing_under_a_former_name(layer):
    former = [place.replace(":", ".") for place in MOVED]
    assert [name for name in imports(layer) if within(name, former)] == []


def test_the_engine_touches_nothing_outside():
    assert [name for name in imports("inventory.engine") if within(name, OUTSIDE_WORLD)] == []


def test_only_the_sandbox_reaches_the_gis_libraries():
    outside = (
        name for layer in LAYERS if layer != "inventory.gis_worker" for name in imports(layer)
    )
    assert [name for name in outside if within(name, [*GIS, "inventory.gis_worker"])] == []


@pytest.mark.parametrize(("former", "now"), MOVED.items())
def test_what_moved_is_importable_under_its_former_name(former, now):
    assert resolve(former) == resolve(now)


def product_nodes(but=()):
    for layer in LAYERS:
        for path in files(layer):
            place = path.relative_to(ROOT).as_posix()
            if not place.startswith(but):
                yield from ((place, node) for node in ast.walk(ast.parse(path.read_text("utf-8"))))


def test_only_its_declaration_names_an_edition():
    codes = [edition.code for edition in editions.OLDEST_FIRST if not edition.is_example]

    def names_one(node):
        if isinstance(node, ast.ImportFrom):
            return any(a.name in ("STARTER", "EPCI_2022", "COMMUNES_2026") for a in node.names)
        return isinstance(node, ast.Constant) and node.value in codes

    elsewhere = product_nodes(but=("refdata/editions/", "inventory/legacy/"))
    assert [f"{place}:{node.lineno}" for place, node in elsewhere if names_one(node)] == []


def test_no_text_or_list_is_multiplied_by_a_condition():
    def is_condition(node):
        called = isinstance(node, ast.Call) and getattr(node.func, "id", "")
        is_negation = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
        return isinstance(node, ast.Compare) or is_negation or called in ("bool", "any", "all")

    def is_repeated(node):
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        return is_text or isinstance(node, ast.JoinedStr | ast.List)

    assert [
        f"{place}:{node.lineno}"
        for place, node in product_nodes()
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)
        if is_repeated(node.left) and is_condition(node.right)
    ] == []


def test_no_modules_import_one_another_in_a_circle():
    """Imports within a function or for type checking count too."""
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for layer in LAYERS
        for path in files(layer)
    }

    def module_of(name):
        return name if name in modules or not name else module_of(name.rpartition(".")[0])

    needs = {
        module: {module_of(name) for name in imports_of(path)} - {module}
        for module, path in modules.items()
    }
    assert "inventory.engine._sources" in needs["inventory.engine.balance"]
    TopologicalSorter(needs).prepare()


def test_only_its_own_module_tests_the_kind_of_a_lever():
    classes = {model.__name__ for model in KINDS.values()}

    def tests_kind(node):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "isinstance":
            return bool(classes & set(re.findall(r"\w+", ast.unparse(node.args[1]))))
        compared = ast.unparse(node) if isinstance(node, ast.Compare) else ""
        return bool(re.search(r"kind\W+(==|!=|in)\W+(" + "|".join(KINDS) + ")'", compared))

    assert tests_kind(ast.parse("lever['kind'] == 'own'", mode="eval").body)
    assert tests_kind(ast.parse("isinstance(lever, levers.Harvest)", mode="eval").body)
    about_plans = (
        "inventory/engine/plans/",
        "inventory/reports/",
        "inventory/studies/",
        "inventory/web/plans/",
    )
    found = ((place, node) for place, node in product_nodes() if place.startswith(about_plans))
    assert [f"{place}:{node.lineno}" for place, node in found if tests_kind(node)] == []


def test_the_product_imports_only_the_hook_of_the_legacy_code():
    """Its root addresses also include `legacy.views`, by name."""
    names = {name for layer in LAYERS[:-1] for name in imports(layer)}
    assert [
        name for name in names if within(name, ["inventory.legacy"]) and not within(name, [HOOK])
    ] == []
