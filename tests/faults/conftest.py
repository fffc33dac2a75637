import pytest

from support.simulated import Simulated


@pytest.fixture(scope="session")
def market(tmp_path_factory):
    return Simulated(tmp_path_factory.mktemp("market"))
