"""These tests import the optional map libraries, and skip without them unless no skip is allowed."""

import os

import pytest

from inventory.gis import sandbox


class Skipped(pytest.Module):
    def collect(self):
        pytest.skip("run `make maps` for the tests of maps")


def pytest_pycollect_makemodule(module_path, parent):
    if sandbox.is_installed() or os.environ.get("ALDO_NO_SKIP"):
        return None
    return Skipped.from_parent(parent, path=module_path)
