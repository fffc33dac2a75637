import shutil

import pytest

from support.browsing import launched
from support.desk import Desk
from support.serving import Site, fill, tokens_for


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    with Desk(folder / "ledger.db") as desk:
        fill(desk)
        desk.deliver("x", "2024-01-02")
        desk.keygen(folder / "key")
        desk.checkpoint(output=folder / "checkpoint.json", key=folder / "key")
        desk.receipt("x", "2024-01-02", output=folder / "receipt.json")
        desk.pack("x", output=folder / "pack.zip", key=folder / "key")
        return folder, tokens_for(desk)


@pytest.fixture
def ledger(original, tmp_path):
    """A copy of the small ledger, where `desk` and `cli` look for it."""
    return shutil.copy(original[0] / "ledger.db", tmp_path / "ledger.db")


@pytest.fixture
def tokens(original):
    return original[1]


@pytest.fixture
def site(original, ledger, tokens):
    served = Site(ledger, tokens, key=str(original[0] / "key"), upload_bytes=2 << 20)
    with served.service:
        yield served


@pytest.fixture(scope="module")
def chromium():
    with launched() as browser:
        yield browser
