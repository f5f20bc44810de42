import pytest

from refdata import citepa

from . import making


@pytest.fixture(scope="session")
def sample_files(citepa_sample):
    return {name: (citepa_sample / name).read_bytes() for name in citepa.FILE_NAMES}


@pytest.fixture
def sample(today, sample_files):
    """ADEME's 51 real records, as a host's edition."""
    return making.load(sample_files, "sample")
