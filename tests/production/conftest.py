import pytest

from tests.production.stack import Stack, missing


@pytest.fixture
def stack(tmp_path):
    if reason := missing():
        pytest.skip(reason)
    with Stack(tmp_path) as made:
        yield made
