"""What release 1.1.0 published is held to its own checks. Days are the weekdays from Monday 2024-03-11."""

from contextlib import contextmanager
from unittest.mock import patch

import pytest

from indexledger.domain import editions
from indexledger.replay.corrections import decide
from indexledger.replay.publishing.gate import Gate
from support.evening import PR, listed, set_clock

START, TUESDAY = "2024-03-11", "2024-03-12"


@contextmanager
def unchecked(edition):
    """Writes under an edition, with no day held up, and with confirmations that name no findings, as in 1.1.0."""
    with (
        patch.object(editions, "CURRENT", edition),
        patch.object(Gate, "_holds_up", lambda *_: False),
        patch.object(Gate, "_open_proposals", lambda *_: []),
        patch.object(Gate, "too_early", lambda *_: None),
        patch.object(decide, "with_findings", lambda store, calendars, decisions: decisions),
    ):
        yield


def gap_in_a_catch_up(desk):
    listed(desk, XETR="A", XPAR="B")
    desk.closes(START, A=[100, 101, 102], B=[100, None, 102])
    desk.published(through=START)


def old_rate(desk):
    listed(desk, "USD", XNYS="A")
    desk.closes(START, A=[100, 101])
    desk.feed("fx", "date,base,quote,rate\n2024-01-02,EUR,USD,1")


def one_exchange_repeated(desk):
    listed(desk, XETR="ABCDE", XPAR="F")
    desk.closes(START, **dict.fromkeys("ABCDE", (100, 101, 101)), F=[100, 101, 102])


def open_proposal(desk):
    desk.settings(second_actor=True)
    desk.closes(START, A=[100, 110])
    desk.decide("set-price", instrument="A", price=102, effective=TUESDAY, reason="A bad print")


def before_the_close(desk):
    desk.closes(START, A=[100, 101])


def confirmed(desk):
    desk.closes(START, A=[100, 50])
    desk.decide("confirm", instrument="A", effective=TUESDAY, reason="A profit warning")


def confirmed_and_replaced(desk):
    confirmed(desk)
    desk.feed("prices", f"date,A\n{TUESDAY},5000", replace=True, reason="Sent again")


def index(desk):
    desk.index("[intraday]\ncloses = 17:30:00", start=START, series=PR)


@pytest.mark.parametrize(("edition", "is_fault"), [(2, False), (editions.CURRENT, True)])
@pytest.mark.parametrize(
    "story",
    [gap_in_a_catch_up, old_rate, one_exchange_repeated, open_proposal, before_the_close, confirmed_and_replaced],
)
def test_a_day_published_past_a_newer_check_is_a_fault_only_of_a_release_that_has_it(desk, story, edition, is_fault):
    set_clock(desk, f"{TUESDAY}T12:00" if story is before_the_close else "2024-03-15")
    with unchecked(edition):
        index(desk)
        story(desk)
        desk.published()

    report = desk.verify()

    assert (report.status != "ok") is is_fault
    assert ("should have waited" in " ".join(report.warnings)) is is_fault


def test_a_day_published_past_one_of_its_own_checks_is_still_a_fault(desk):
    with unchecked(2):
        index(desk)
        desk.closes(START, A=[100, 50])
        desk.published()

    assert desk.verify().status != "ok"


@pytest.mark.parametrize(("story", "status"), [(confirmed, "ok"), (confirmed_and_replaced, "waiting")])
def test_an_older_confirmation_of_an_unpublished_day_holds_until_the_inputs_change(desk, story, status):
    with unchecked(2):
        index(desk)
        story(desk)

    assert desk.publish().status == status
    desk.verified()
