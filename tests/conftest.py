import copy
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from django.conf import settings
from django.db import transaction

from aldo_web import assets
from inventory.gis import sandbox
from refdata import services
from refdata.catalog import catalog
from refdata.editions.communes_2026 import COMMUNES_2026
from refdata.editions.epci_2022 import EPCI_2022
from tests.helpers import Owned, new_study, open_link
from tests.processes import Installation


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("ALDO_NO_SKIP"):
        report.outcome, report.longrepr = "failed", f"No test may skip: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    assets.collect()
    with django_db_blocker.unblock():
        services.load_starter()


@pytest.fixture
def starter(db):
    return catalog("starter")


def _folder(value, reason):
    if not value or not Path(value).is_dir():
        pytest.skip(reason)
    return Path(value).resolve()


@pytest.fixture(scope="session")
def source():
    return _folder(settings.NATIONAL_SOURCE, "set ALDO_SOURCE to a folder of the national data")


@pytest.fixture(scope="session")
def expected():
    return _folder(os.environ.get("ALDO_EXPECTED"), "set ALDO_EXPECTED to ADEME's results")


@pytest.fixture(scope="session")
def maps():
    if not sandbox.is_installed():
        pytest.skip("run `make maps` for the tests of maps")
    return _folder(os.environ.get("ALDO_SAMPLES"), "set ALDO_SAMPLES to the real maps") / "maps"


@pytest.fixture(scope="session")
def citepa_sample():
    samples = _folder(os.environ.get("ALDO_SAMPLES"), "set ALDO_SAMPLES to ADEME's real records")
    return samples / "citepa"


@pytest.fixture(scope="module")
def _national(source, django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        services.load(EPCI_2022, services.fetcher(str(source)))
        yield catalog()
        transaction.set_rollback(True)


@pytest.fixture
def national(_national, db):
    """The national edition. It stays loaded, and the default, until the end of the module."""
    return _national


@pytest.fixture(scope="session")
def built(source):
    """What loading communes-2026 computes, once for the session."""
    files = {file.name: (source / file.path).read_bytes() for file in COMMUNES_2026.loader.files}
    return COMMUNES_2026.loader.build(COMMUNES_2026, files)


@pytest.fixture(scope="module")
def _today(_national, built, django_db_blocker):
    with django_db_blocker.unblock():
        services.store(COMMUNES_2026, copy.deepcopy(built))
        return catalog("communes-2026")


@pytest.fixture
def today(_today, db):
    """Edition communes-2026, beside the national one, until the end of the module."""
    return _today


@pytest.fixture
def opened(client):
    """Makes a study, and gives it as its owner's script sees it, with its page in their browser."""

    def study(**content):
        created = new_study(client, **content)
        return Owned(client, created), open_link(client, created, "edit_key").url

    return study


@pytest.fixture
def installation(tmp_path):
    with Installation(tmp_path) as made:
        yield made


@pytest.fixture(scope="session")
def site(source, tmp_path_factory):
    """The address of a real `aldo serve` on the national data."""
    with Installation(tmp_path_factory.mktemp("site"), ALDO_SOURCE=str(source)) as made:
        yield made.serve().url


@pytest.fixture(scope="session")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("install Chromium for the browser tests")
    return path


@pytest.fixture(scope="session")
def office(tmp_path_factory):
    """Converts a file with LibreOffice, which recalculates what has no cached value."""
    if not shutil.which("soffice"):
        pytest.skip("install LibreOffice for the tests of office files")
    profile = f"-env:UserInstallation={tmp_path_factory.mktemp('office').as_uri()}"

    def convert(path, extension):
        out = path.parent / "converted"
        command = [
            "soffice",
            profile,
            "--headless",
            "--convert-to",
            extension,
            "--outdir",
            out,
            path,
        ]
        subprocess.run(command, check=True, capture_output=True, timeout=300)
        return out / f"{path.stem}.{extension}"

    return convert
