"""The first run, on a machine for which the map libraries have no wheel."""

import os
import re
import shutil
import subprocess
import sys

import pytest
import requests
from packaging.requirements import Requirement

from tests.helpers import upload
from tests.processes import ROOT, Installation, wait_for

MAP_LIBRARIES = {"rasterio", "pyogrio", "pyproj"}
# Stands for pip. It refuses a list that has rasterio, until a file named `wheels` exists.
PIP = """#!/bin/sh
echo "pip $*" >> calls
for word; do
  if [ -f "$word" ] && grep -q ^rasterio "$word" && [ ! -f wheels ]; then
    echo "No matching distribution found for rasterio" >&2; exit 1
  fi
done
"""


@pytest.fixture
def make(tmp_path):
    """Runs the real Makefile in a copy. Gives its outcome, and the programs that it called."""
    if not shutil.which("make"):
        pytest.skip("install make")
    for path in (ROOT / "Makefile", ROOT / "pyproject.toml", *ROOT.glob("requirements*.txt")):
        shutil.copy(path, tmp_path)
    (programs := tmp_path / ".venv/bin").mkdir(parents=True)
    for name in ("python", "pip", "aldo", "pytest"):
        (programs / name).write_text(PIP if name == "pip" else f"#!/bin/sh\necho {name} >> calls")
        (programs / name).chmod(0o755)

    def run(target):
        (tmp_path / "calls").write_text("")
        done = subprocess.run(
            ["make", target],
            cwd=tmp_path,
            env={"PATH": os.environ["PATH"]},
            capture_output=True,
            text=True,
        )
        return done, (tmp_path / "calls").read_text().splitlines()

    return run


@pytest.mark.parametrize(("target", "program"), [("run", "aldo"), ("test", "pytest")])
def test_make_goes_on_without_maps_says_so_and_tries_only_once(make, tmp_path, target, program):
    done, calls = make(target)
    assert done.returncode == 0 and calls[-1] == program and "make maps" in done.stdout
    assert "--only-binary :all:" in calls[-2]  # a build from source would take minutes to fail
    assert "No matching distribution" in (tmp_path / ".venv/maps.log").read_text()
    assert make(target)[1] == [program]


def test_make_maps_tries_again(make, tmp_path):
    make("run")
    done, _ = make("maps")
    assert done.returncode and "No matching distribution" in done.stderr
    (tmp_path / "wheels").touch()
    done, calls = make("maps")
    assert done.returncode == 0 and calls == ["pip install -r requirements-gis.txt"]


def test_make_run_installs_maps_where_it_can(make, tmp_path):
    (tmp_path / "wheels").touch()
    done, calls = make("run")
    assert "requirements-gis.txt" in calls[-2] and "could not" not in done.stdout


def pins(name):
    return set((ROOT / name).read_text().splitlines())


def names(name, **machine):
    listed = map(Requirement, pins(name))
    return {pin.name for pin in listed if not pin.marker or pin.marker.evaluate(machine)}


def test_the_map_libraries_are_pinned_apart_and_production_has_them():
    assert not MAP_LIBRARIES & (names("requirements.txt") | names("requirements-dev.txt"))
    assert names("requirements-gis.txt") >= MAP_LIBRARIES
    assert pins("requirements.txt") < pins("requirements-gis.txt")
    assert pins("requirements-gis.txt") < pins("requirements-production.txt")
    assert "-r requirements-production.txt" in (ROOT / "Dockerfile").read_text()


def test_the_readmes_way_without_make_needs_no_map_library():
    needed, optional = re.findall(r"pip install .*-r (\S+)", (ROOT / "README.md").read_text())
    assert not MAP_LIBRARIES & names(needed) and names(optional) >= MAP_LIBRARIES


def test_windows_on_arm_is_not_asked_for_a_driver_that_it_lacks():
    for machine, wanted in (("ARM64", False), ("AMD64", True)):
        found = names("requirements.txt", sys_platform="win32", platform_machine=machine)
        assert ("psycopg-binary" in found) == wanted


@pytest.fixture
def without_maps(tmp_path):
    """A value of PYTHONPATH under which Python finds none of the map libraries."""
    (folder := tmp_path / "hiding").mkdir()
    (folder / "sitecustomize.py").write_text(
        f"import sys; sys.modules.update(dict.fromkeys({MAP_LIBRARIES}))"
    )
    return f"{folder}{os.pathsep}{ROOT}"


def test_a_server_without_maps_says_so_when_it_starts_and_when_given_one(tmp_path, without_maps):
    with Installation(tmp_path, PYTHONPATH=without_maps) as made:
        server = made.serve()
        wait_for(lambda: "Ouvrez" in server.log.read_text())
        assert "make maps" in server.log.read_text()
        url = f"{server.url}/api/v1/imports/areas/"
        refused = requests.post(url, files={"file": ("a.tif", b"II*\0")})
        assert refused.status_code == 400 and "make maps" in refused.text
        assert requests.post(url, files={"file": upload("Classe;ha\nVignes;3")}).ok


@pytest.mark.parametrize(("no_skip", "expected"), [("", "make maps"), ("1", "ModuleNotFoundError")])
def test_the_tests_of_maps_skip_without_them_but_not_in_ci(without_maps, no_skip, expected):
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "--collect-only", "-q", "tests/maps"],
        cwd=ROOT,
        env=os.environ | {"PYTHONPATH": without_maps, "ALDO_NO_SKIP": no_skip},
        capture_output=True,
        text=True,
    )
    assert expected in done.stdout and ("ERROR" in done.stdout) == bool(no_skip)
