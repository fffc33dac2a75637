"""`--as-known-at` sees a whole transaction or none of it, and its answer for a past time never changes."""

import threading
from datetime import UTC, datetime

from indexledger.adapters.store import commits
from support.desk import Desk


def test_any_position_or_time_of_a_transaction_sees_all_of_it(location):
    with Desk(location) as desk:
        desk.index()
        desk.closes(A=list(range(100, 150)))
        desk.published()
        desk.fix("prices", "date,A\n2024-01-01,50")

        seen = {
            (row["topic"], len(levels), *levels[-1:])
            for row in desk.log().records()
            for at in (row["position"], row["time"])
            for levels in [desk.series(as_known_at=at)]
        }

    assert {each[1:] for each in seen} == {(0,), (50, "149.00"), (50, "298.00")}
    assert {each for each in seen if each[0] == "correction.approved"} == {("correction.approved", 50, "298.00")}


def test_a_time_between_a_writes_draft_and_its_commit_never_sees_it(location, monkeypatch):
    times, add = [], commits.add
    with Desk(location) as desk:
        desk.index()
        desk.closes(A=[100, 101])
        store = desk._store()
        commit = store.commit
        monkeypatch.setattr(store, "commit", lambda *given: (times.append(datetime.now(UTC)), commit(*given)))
        desk.published(through="2024-01-01")
        assert not desk.series(as_known_at=times[0])

        answers = []
        with Desk(location) as other:
            reader = threading.Thread(target=lambda: answers.append(other.series(as_known_at=times[-1])))

            def ask_just_before_the_commit(*given):
                add(*given)
                times.append(datetime.now(UTC))
                reader.start()
                reader.join(0.3)

            monkeypatch.setattr(commits, "add", ask_just_before_the_commit)
            desk.published()
            reader.join()

        assert answers == [desk.series(as_known_at=times[-1])] == [["100.00", "101.00"]]
