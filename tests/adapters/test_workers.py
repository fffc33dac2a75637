"""Many indices at once: on this machine's cores, and on a real Dask cluster on the loopback address."""

import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

import psutil
import pytest

from indexledger.adapters.calendars import exchange_sessions
from indexledger.adapters.store import open_store
from indexledger.adapters.workers import cluster, cores, pool, workers_for
from indexledger.domain.errors import Damaged, Refused
from indexledger.replay.audit import verify as verifying
from indexledger.replay.ports import in_turn
from indexledger.replay.publishing import one_index
from indexledger.replay.publishing.publish import publish as publish_indices
from support import tasks
from support.desk import Desk
from support.problems import raises_problem
from support.simulated import (
    DAYS,
    IMPORTED,
    NAMES,
    SPREAD,
    baskets,
    by_hand,
    check_published_once,
    check_verifies,
    prices_file,
    streams,
)
from support.stores import NOON, tamper

MEMBERS = {name: NAMES[place : place + 5] for place, name in enumerate("abcdefgh")}
WEEK = DAYS[:5]
# With no guard for `__main__`, as in a first script.
SCRIPT = """
import signal, sys
from functools import partial
from indexledger.adapters import cli, workers
from support import tasks

print("begun", flush=True)
signal.signal(signal.SIGINT, signal.default_int_handler)
hook, cores = partial(getattr(tasks, sys.argv.pop(1)), sys.argv.pop(1)), workers.Cores
workers.Cores = lambda *arguments: tasks.hooked(cores(*arguments), hook)
cli.main()
"""


def filled(location, folder):
    """Eight baskets and an index that holds two, with a week of closes and nothing published."""
    with Desk(location) as desk:
        desk.create(baskets(MEMBERS, SPREAD))
        desk.feed("rates", "date,name,rate_pct\n2023-12-01,CASH,3.5")
        desk.import_("prices", prices_file(folder / "prices.csv", WEEK))
    return str(location)


@pytest.fixture
def path(tmp_path):
    return filled(tmp_path / "ledger.db", tmp_path)


@pytest.fixture
def visits(tmp_path):
    (tmp_path / "visits").mkdir()
    return tmp_path / "visits"


@pytest.fixture
def importing_support(pytestconfig):
    """The inherited path is kept, because it may be what chooses the code under test."""
    folders = [str(pytestconfig.rootpath / "tests")]
    if os.environ.get("PYTHONPATH"):
        folders.append(os.environ["PYTHONPATH"])
    return {**os.environ, "PYTHONPATH": os.pathsep.join(folders)}


def publish(location, hook=None, count=None, scheduler=None, **options):
    with open_store(location) as store, workers_for(store, count, scheduler) as workers:
        workers = tasks.hooked(workers, hook) if hook else workers
        return publish_indices(store, exchange_sessions, [], None, "ops", workers=workers, **options)


def check_levels(location):
    with Desk(location) as desk:
        for name, members in MEMBERS.items():
            assert desk.series("PR", name) == by_hand(members, IMPORTED, WEEK)
    check_published_once(location, WEEK)
    check_verifies(location)


def published(location):
    return [name for name, records in streams(location).items() if records[-1].header.topic == "levels.published"]


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_thread_shares_a_publication_with_a_helper(location, tmp_path, visits):
    with ThreadPoolExecutor() as threads:
        report = threads.submit(publish, filled(location, tmp_path), partial(tasks.meet, visits), 2).result()
    assert report.summary == ["Published 45 days of 9 indices."]
    (helper,) = tasks.visitors(visits) - {os.getpid()}
    assert not is_running(helper)
    check_levels(location)
    # Whoever was quickest, the events stand in the order of the ids, with the parent after its children.
    last_positions = [records[-1].position for records in streams(location).values()]
    assert last_positions == sorted(last_positions)


@pytest.mark.slow
def test_verify_finds_damage_with_helpers_too(path, visits):
    publish(path, count=1)
    with open_store(path) as store, workers_for(store, 2, None) as workers:
        tamper(store, "UPDATE indexledger_catalogue SET actor = 'other' WHERE version = 2 AND index_id <> 'c'")
        report = verifying.verify(store, workers=tasks.hooked(workers, partial(tasks.meet, visits)))
    assert [row[0] for row in report.tables["indices"].rows if row[-1] == "ok"] == ["c"]


def test_work_that_is_soon_done_starts_no_process(path, monkeypatch):
    started = []
    monkeypatch.setattr(cores, "PATIENCE_SECONDS", 600)
    monkeypatch.setattr(pool, "ProcessPoolExecutor", lambda *size, **_: started.append(size))
    publish(path, count=8)
    assert started == []
    check_levels(path)


def test_the_caller_does_all_the_work_where_no_process_can_be_started(path, monkeypatch):
    tried = []

    def refuse(*_, **__):
        tried.append(True)
        raise OSError("No semaphores")

    monkeypatch.setattr(pool, "ProcessPoolExecutor", refuse)
    environment = dict(os.environ)
    with open_store(path) as store, workers_for(store, 2, None) as workers:
        results = workers(store, tasks.own_name, ["a", "b", "c"])
        first = next(results)
        tasks.wait_until(lambda: tried)
        assert [first, *results] == ["a", "b", "c"]
    assert dict(os.environ) == environment


def test_a_store_with_its_own_clock_keeps_its_work(path):
    with open_store(path, clock=lambda: NOON) as store, workers_for(store, 2, None) as workers:
        assert workers is in_turn


@pytest.mark.slow
def test_the_work_of_a_killed_helper_is_done_again(path, visits):
    publish(path, partial(tasks.meet_and_kill_helper, visits, os.getpid()), 2)
    check_levels(path)


@pytest.mark.slow
@pytest.mark.parametrize(
    "end", [None, signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=["done", "ctrl-c", "stopped", "killed"]
)
def test_a_script_runs_once_and_leaves_no_helper_behind(path, tmp_path, visits, importing_support, end):
    (tmp_path / "script.py").write_text(SCRIPT)
    hook = "meet_and_stay" if end else "meet"
    command = [sys.executable, tmp_path / "script.py", hook, visits, "publish", "--workers", "2", "--ledger", path]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    # The working directory is no place to import from.
    (visits.parent / "inbox").mkdir()
    (visits.parent / "inbox" / "loky.py").write_text("raise SystemExit('A data file was run.')")
    surroundings = {"env": importing_support | {"TMPDIR": str(temporary)}, "cwd": visits.parent / "inbox"}
    with subprocess.Popen(command, start_new_session=True, **surroundings, **pipes) as script:
        (helper,) = tasks.wait_until(lambda: tasks.visitors(visits) - {script.pid})
        if end == signal.SIGINT:
            # To its whole group, as a terminal does.
            os.killpg(script.pid, end)
        elif end:
            script.send_signal(end)
        out, err = script.communicate()
    assert out.count("begun") == 1
    assert [line for line in err.splitlines() if not line.startswith(("Interrupted.", "spread: "))] == []
    assert script.returncode == {None: 0, signal.SIGINT: 130, signal.SIGTERM: -15, signal.SIGKILL: -9}[end]
    tasks.wait_until(lambda: not is_running(helper))
    assert list(temporary.iterdir()) == []
    assert bool(published(path)) == (end is None)
    publish(path, count=1)
    check_levels(path)


def test_a_bug_in_one_index_does_not_stop_the_others(path, monkeypatch):
    def buggy(original):
        return lambda draft, *more: 1 // 0 if draft.id == "c" else original(draft, *more)

    with monkeypatch.context() as patch:
        patch.setattr(one_index, "record_levels", buggy(one_index.record_levels))
        with pytest.raises(RuntimeError, match=r"(?s)^c: indexledger has a bug.*ZeroDivisionError.*8 of 9"):
            publish(path, count=1)
    assert published(path) == [*"abdefgh", "spread"]
    publish(path, count=1)
    check_levels(path)
    faults = verifying.recalculated
    monkeypatch.setattr(verifying, "recalculated", lambda s, c: 1 // 0 if s.index_id == "c" else faults(s, c))
    with open_store(path) as store:
        report = verifying.verify(store)
    assert (report.status, [row[0] for row in report.tables["indices"].rows if row[-1] != "ok"]) == ("differs", ["c"])


def test_a_damaged_index_does_not_stop_the_others(path):
    with open_store(path) as store:
        tamper(store, "DELETE FROM indexledger_catalogue WHERE index_id = 'c' AND first_day = '2024-01-03'")
    with raises_problem(Damaged, "ledger-inconsistent", index="c", saying=r"(?s)^c: .*8 of 9"):
        publish(path, count=1)
    assert published(path) == [*"abdefgh", "spread"]


def test_days_are_shown_for_a_lone_index_and_indices_for_many(path):
    told = []
    publish(path, count=2, progress=lambda *news: told.append(news))
    assert [news[1:] for news in told if news[0] == "Publishing indices"] == [(done, 9) for done in range(1, 10)]
    assert [news for news in told if news[0] != "Publishing indices"] == [
        ("Publishing spread", day, 5) for day in range(1, 6)
    ]


@pytest.mark.parametrize(
    ("options", "code", "named", "remedies"),
    [
        ({"workers": 0}, "invalid-option", ["workers"], []),
        ({"scheduler": "unused"}, "conflicting-options", ["scheduler"], ["copy"]),
        ({"scheduler": "unused", "workers": 2}, "conflicting-options", ["workers", "scheduler"], []),
    ],
)
def test_workers_that_cannot_be_had_are_refused(path, options, code, named, remedies):
    with Desk(path) as desk, pytest.raises(Refused) as refusal:
        desk.publish(**options)
    (problem,) = refusal.value.problems
    assert problem.code == code
    assert [option.name for option in problem.options] == named
    assert [remedy.operation for remedy in problem.remedies] == remedies


def test_a_missing_extra_or_scheduler_is_refused(postgres_url, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as unused, Desk(filled(postgres_url, tmp_path)) as desk:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        for scheduler in (address, "nonsense://127.0.0.1", "tcp://127.0.0.1:port", ""):
            with pytest.raises(Refused, match=r"scheduler.*tcp://HOST:PORT"):
                desk.verify(scheduler=scheduler)
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(Refused, match=r'pip install "\.\[cluster\]"'):
            desk.publish(scheduler=address)


def test_a_cluster_that_loses_a_worker_publishes_each_level_once(
    postgres_url, tmp_path, visits, importing_support, monkeypatch
):
    location, log = filled(postgres_url, tmp_path), tmp_path / "dask.log"
    (tmp_path / "indexledger.py").write_text("raise ModuleNotFoundError(name='indexledger')")
    bare = {**os.environ, "PYTHONPATH": str(tmp_path)}
    with ThreadPoolExecutor() as threads, ExitStack() as stack:

        def dask(*words, environment=importing_support):
            command = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
            command += ["--dashboard-address", "127.0.0.1:0"]
            output = stack.enter_context(log.open("a"))
            process = stack.enter_context(subprocess.Popen(command, env=environment, stderr=output))
            stack.callback(process.kill)
            return process

        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        scheduler, address = dask("scheduler", "--port", str(port), environment=bare), f"tcp://127.0.0.1:{port}"
        tasks.wait_until(lambda: "Scheduler at" in log.read_text())
        with monkeypatch.context() as patch, pytest.raises(Refused, match=r"has no worker.*dask worker"):
            patch.setattr(cluster, "NO_WORKER_SECONDS", 0)
            publish(location, scheduler=address)

        unfit = dask("worker", address, "--no-nanny", environment=bare)
        with pytest.raises(Refused, match=r"lacks indexledger.*pip install"):
            publish(location, scheduler=address)
        unfit.kill()

        started = [dask("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(2)]
        with monkeypatch.context() as patch, pytest.raises(Refused, match=r"this command 0\.0\.0"):
            patch.setattr(cluster, "VERSION", "0.0.0")
            publish(location, scheduler=address)

        publication = threads.submit(publish, location, partial(tasks.stall_first_at, "e", visits), scheduler=address)
        (stalled,) = tasks.wait_until(lambda: tasks.visitors(visits))
        next(worker for worker in started if worker.pid == stalled).kill()
        assert publication.result().summary == ["Published 45 days of 9 indices."]
        assert tasks.visitors(visits) == {worker.pid for worker in started}
        check_levels(location)
        with Desk(location) as desk:
            assert desk.verify(scheduler=address).status == "ok"

        (tmp_path / "again").mkdir()
        publication = threads.submit(
            publish, location, partial(tasks.stall_first_at, "e", tmp_path / "again"), None, address
        )
        tasks.wait_until(lambda: tasks.visitors(tmp_path / "again"))
        scheduler.kill()
        with pytest.raises(Refused, match=r"scheduler at .* was lost"):
            publication.result()
    assert location.split(":")[2].partition("@")[0] not in log.read_text()
