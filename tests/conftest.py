import gc
import os
from contextlib import suppress

import pytest
from hypothesis import settings

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


def pytest_configure(config):
    """The calendars' cache is the checkout's own, not the user's."""
    os.environ["INDEXLEDGER_CACHE"] = str(config.rootpath / ".pytest_cache" / "calendars")
    gc.set_threshold(200_000, 20, 20)  # looking for cycles as often as usual is waste
    # Thousands of small ledgers are written, and each commit would wait for the disk.
    with suppress(AttributeError, OSError):
        memory = os.statvfs("/dev/shm")
        if memory.f_bavail * memory.f_frsize > 4 << 30 and not memory.f_flag & os.ST_NOEXEC:
            os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", "/dev/shm")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks as slow each test that needs a server or a browser. It runs first, so that `-m` sees the marks."""
    for item in items:
        if _needs_postgres(item) or "chromium" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


def _needs_postgres(item):
    """This covers the tests of a Dask cluster too, because its workers share a PostgreSQL ledger."""
    if "postgres" in item.fixturenames:
        return True
    # A test that runs on each database asks for the server only once it has started, so its parameter must tell.
    parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
    return any(isinstance(value, str) and value == "postgresql" for value in parameters)


@pytest.fixture(scope="session")
def postgres():
    pytest.importorskip("psycopg")
    from support.postgres import NOT_INSTALLED, Postgres, find_programs

    if not find_programs():
        pytest.skip(NOT_INSTALLED)
    with Postgres() as server:
        yield server


@pytest.fixture
def postgres_url(postgres):
    """Of a fresh, empty database."""
    url = postgres.create_database()
    yield url
    postgres.drop_database(url)


@pytest.fixture(params=["sqlite", "postgresql"])
def location(request, tmp_path):
    """Where no ledger is yet, on each database."""
    return str(tmp_path / "ledger.db") if request.param == "sqlite" else request.getfixturevalue("postgres_url")


def _fail_if_skipped_in_ci(report):
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"CI allows no skipped test. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _fail_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _fail_if_skipped_in_ci((yield))


@pytest.fixture
def desk(tmp_path):
    """A new SQLite ledger, fed with text."""
    from support.desk import Desk

    with Desk(tmp_path / "ledger.db") as opened:
        yield opened


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command in this process, in an empty folder, on the same ledger as `desk`."""
    from support.command import in_process

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("INDEXLEDGER_URL", str(tmp_path / "ledger.db"))
    return lambda *words: in_process(words, monkeypatch, capsys)


@pytest.fixture(scope="session")
def authority(tmp_path_factory):
    from support.authority import Authority

    return Authority(tmp_path_factory.mktemp("authority"))
