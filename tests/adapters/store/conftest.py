import pytest

from indexledger.adapters.store import open_store
from support.stores import fill


@pytest.fixture
def store(location):
    with open_store(location, create=True) as store:
        yield store


@pytest.fixture
def filled(store):
    return fill(store)


@pytest.fixture
def path(tmp_path):
    """Of a filled SQLite ledger, closed."""
    with open_store(tmp_path / "filled.db", create=True) as store:
        fill(store)
    return tmp_path / "filled.db"
