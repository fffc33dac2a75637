import pytest


@pytest.fixture(autouse=True)
def no_key_of_the_user(monkeypatch):
    monkeypatch.delenv("INDEXLEDGER_KEY", raising=False)
