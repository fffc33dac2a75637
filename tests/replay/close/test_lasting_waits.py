"""A wait ends only with that day's data, or with a decision. Days are the weekdays from Monday 2024-03-11."""

from zipfile import ZipFile

import pytest

from indexledger.replay.publishing.gate import Gate
from support.desk import rulebook, weekdays
from support.evening import PR, listed, set_clock
from support.problems import assert_waits

START = "2024-03-11"
DAYS = weekdays(START, 12)
TUESDAY, WEDNESDAY, THURSDAY = DAYS[1:4]
STRICT = "[checks]\nstrict = true"
TOTAL = '[{ name = "TR", returns = "total" }]'


def index(desk, parts="", **head):
    desk.index(parts, start=START, series=PR, **head)


def recorded_waits(desk):
    return [(str(row["first_day"]), row["summary"]) for row in desk.log(topic="publication").records()]


def rising(count, first=101):
    return list(range(first, first + count))


def paris_is_late(desk):
    index(desk)
    listed(desk, XETR="A", XPAR="B")
    desk.closes(START, A=[100, 110], B=[100])


def dollar_index(desk, parts=""):
    index(desk, parts)
    listed(desk, "USD", XNYS="A")
    desk.closes(START, A=[100] * 4)


def dollar_rates(desk, *days):
    desk.feed("fx", "\n".join(["date,base,quote,rate", *(f"{day},EUR,USD,1" for day in days)]))


def estr(desk, *days):
    desk.feed("rates", "\n".join(["date,name,rate_pct", *(f"{day},ESTR,3.6" for day in days)]))


def rate_index(desk, parts):
    desk.index(f'[method]\nkind = "compounded-rate"\nrate = "ESTR"\n{parts}', start=START, series=TOTAL)


def test_a_wait_is_recorded_once_and_not_by_a_dry_run_or_a_status(desk):
    paris_is_late(desk)
    desk.waits_for(dry_run=True)
    desk.status()
    assert recorded_waits(desk) == []

    desk.waits_for()
    desk.waits_for()

    assert recorded_waits(desk) == [(TUESDAY, "No close of 2024-03-12 has come from XPAR, which was open: B.")]
    desk.verified()


def test_a_further_cause_on_the_same_day_is_recorded_too(desk):
    paris_is_late(desk)
    desk.waits_for()
    desk.closes(TUESDAY, B=[50])
    desk.waits_for()

    assert ["split" in summary for _, summary in recorded_waits(desk)] == [False, True]


def test_a_day_that_has_not_come_is_not_recorded_as_waiting(desk):
    set_clock(desk, START)
    index(desk)
    desk.closes(START, A=[100, 101])

    assert_waits(desk.publish(), "future-day", day="2024-03-12", saying="has not come yet")
    assert recorded_waits(desk) == []


def test_late_closes_go_on_waiting_however_many_days_follow(desk):
    paris_is_late(desk)
    desk.waits_for()
    desk.closes(WEDNESDAY, A=rising(10), B=rising(10))
    assert_waits(
        desk.publish(),
        "late-closes",
        day="2024-03-12",
        instrument="B",
        saying="No close of 2024-03-12 has come from XPAR",
    )

    desk.closes(TUESDAY, B=[120])
    desk.published()

    assert desk.series()[1] == "115.00"
    desk.verified()


def test_a_day_for_which_nothing_came_is_still_checked_when_half_of_it_comes_much_later(desk):
    index(desk)
    listed(desk, XETR="A", XPAR="B")
    desk.closes(START, A=[100], B=[100])
    assert_waits(desk.publish(through=TUESDAY), "missing-price", day="2024-03-12", saying="No member has a close")

    desk.closes(TUESDAY, A=rising(11), B=[None, *rising(10)])

    assert_waits(
        desk.publish(),
        "late-closes",
        day="2024-03-12",
        instrument="B",
        saying="No close of 2024-03-12 has come from XPAR",
    )


def test_a_likely_split_goes_on_waiting_until_the_split_comes(desk):
    index(desk)
    desk.closes(START, A=[100, 50])
    desk.waits_for()
    desk.closes(WEDNESDAY, A=rising(10, 51))
    assert_waits(desk.publish(), "likely-split", day="2024-03-12", instrument="A")

    desk.actions({"ex_date": TUESDAY, "instrument": "A", "kind": "split", "new": 2, "old": 1})
    desk.published()

    assert desk.series()[:3] == ["100.00", "100.00", "102.00"]


@pytest.mark.parametrize("others", [{}, {"F": [100, 101, 102]}], ids=["the index", "one exchange"])
def test_a_repeated_file_goes_on_waiting_until_it_is_confirmed(desk, others):
    index(desk)
    listed(desk, XETR="ABCDE", XPAR="F")
    desk.closes(START, **dict.fromkeys("ABCDE", (100, 101, 101)), **others)
    desk.waits_for()
    desk.closes(THURSDAY, **{name: rising(9, 103) for name in [*"ABCDE", *others]})
    assert_waits(desk.publish(), "repeated-file", day="2024-03-13")

    desk.published(confirming=[WEDNESDAY])

    desk.verified()


def test_four_members_of_an_exchange_may_stand_still(desk):
    index(desk)
    listed(desk, XETR="ABCD", XPAR="F")
    desk.closes(START, **dict.fromkeys("ABCD", (100, 101, 101)), F=[100, 101, 102])

    assert desk.publish().status == "ok"


@pytest.mark.parametrize("odd", [None, 50], ids=["late", "split"])
@pytest.mark.parametrize(
    ("has_published", "days_after", "waiting"), [(True, 4, True), (True, 5, False), (False, 4, False)]
)
def test_a_catch_up_checks_the_last_five_days_and_a_first_load_does_not(desk, odd, has_published, days_after, waiting):
    index(desk)
    listed(desk, XETR="A", XPAR="B")
    desk.closes(START, A=[100], B=[100])
    if has_published:
        desk.published()
    desk.closes(TUESDAY, A=rising(1 + days_after), B=[odd, *rising(days_after, odd or 100)])

    assert (desk.publish().status == "waiting") is waiting
    desk.verified()


def test_an_outside_level_is_not_excused_by_a_later_one_once_its_day_has_waited(desk):
    method = '[method]\nkind = "exposure"\nunderlying = { index = "U", outside = true, carry_days = 2 }'
    desk.create(rulebook(method, start=START, series='[{ name = "ER", returns = "excess" }]'))
    desk.closes(START, U=[100])
    desk.waits_for(through=TUESDAY)
    desk.closes(WEDNESDAY, U=rising(10))

    assert_waits(desk.publish(), "late-closes", day="2024-03-12", instrument="U")


def test_a_rate_is_late_however_old_the_last_one_is(desk):
    dollar_index(desk)
    dollar_rates(desk, "2024-01-02")

    assert_waits(
        desk.publish(),
        "late-rate",
        day="2024-03-11",
        instrument="USD",
        saying="USD had a rate into EUR on 2024-01-02, and none has come for 2024-03-11",
    )


def test_the_rate_of_a_dividends_own_currency_is_waited_for(desk):
    desk.index(start=START)
    desk.closes(START, A=[100, 100, 99])
    dollar_rates(desk, START)
    desk.actions({"ex_date": WEDNESDAY, "instrument": "A", "kind": "dividend", "amount": 1, "currency": "USD"})
    assert_waits(desk.publish(), "late-rate", day="2024-03-13", instrument="USD", saying="none has come for 2024-03-12")

    dollar_rates(desk, TUESDAY)

    assert desk.publish().status == "ok"


def test_a_later_rate_ends_the_wait_and_the_publication_says_so(desk):
    dollar_index(desk)
    dollar_rates(desk, START)
    desk.waits_for()
    dollar_rates(desk, WEDNESDAY, THURSDAY)
    desk.published()

    said = {str(row["date"]): row["warnings"] for row in desk.levels("x", details=True).records()}
    assert "USD has no rate into EUR of 2024-03-12" in said[TUESDAY] and "taken for a holiday" in said[TUESDAY]
    assert not said[WEDNESDAY]


def test_a_later_fixing_ends_the_wait_and_the_publication_says_so(desk):
    method = 'kind = "exposure"\nunderlying = { index = "U", outside = true }\ninterest = { rate = "ESTR" }'
    desk.index(f"[method]\n{method}", start=START, series=TOTAL)
    desk.closes(START, U=rising(3))
    estr(desk, START)
    assert_waits(
        desk.publish(), "late-fixing", day="2024-03-13", instrument="ESTR", saying="ESTR has no fixing of 2024-03-12"
    )

    estr(desk, WEDNESDAY)

    assert "ESTR has no fixing of 2024-03-12. A later one has come" in " ".join(desk.published().warnings)


def test_strict_checks_wait_for_any_close_even_in_a_first_load(desk):
    index(desk, STRICT)
    desk.closes(START, **{name: rising(12) for name in "ABCDEFGHI"}, Z=[100, None, *rising(10)])
    assert_waits(
        desk.publish(), "late-closes", day="2024-03-12", instrument="Z", saying="No close of 2024-03-12 has come for Z"
    )

    desk.published(confirming=[TUESDAY])

    desk.verified()


def test_strict_checks_accept_a_holiday_of_the_members_exchange(desk):
    """London was closed on Monday 2024-05-06, and Frankfurt open."""
    desk.index(STRICT, start="2024-05-03", series=PR)
    listed(desk, XETR="A", XLON="B")
    desk.closes("2024-05-03", A=[100, 110, 120], B=[100, None, 100])

    assert desk.publish().status == "ok"


def test_strict_checks_wait_for_an_fx_rate_until_a_calendar_explains_the_gap(desk):
    dollar_index(desk, STRICT)
    dollar_rates(desk, START, WEDNESDAY, THURSDAY)
    assert_waits(desk.publish(), "late-rate", day="2024-03-12", instrument="USD")

    desk.feed("holidays", f"date,calendar\n{TUESDAY},USD")
    desk.published()

    desk.verified()


@pytest.mark.parametrize("calendar", ["", '[calendar]\nfixings = "ESTR"'], ids=["weekdays", "fixing days"])
def test_strict_checks_wait_for_a_fixing_until_a_calendar_explains_the_gap(desk, calendar):
    rate_index(desk, f"{calendar}\n{STRICT}")
    estr(desk, START, WEDNESDAY, THURSDAY)
    assert_waits(desk.publish(), "late-fixing", day="2024-03-13", instrument="ESTR")

    desk.feed("holidays", f"date,calendar\n{TUESDAY},ESTR")
    desk.published()

    desk.verified()


@pytest.mark.parametrize(
    ("prices", "waiting"),
    [
        ([2, 1], False),
        ([3, 2, 1, 2], False),
        (["0.02", "0.01"], False),
        (["0.0001", "0.0002"], False),
        (["0.015", "0.010", "0.005"], False),
        ([400, 300, 200, 100], False),
        ([200, 200, 100], True),
        (["2.03", 2, 1], True),
        ([4, 2], True),
        ([1, 3], True),
    ],
)
def test_one_tick_is_no_split(desk, prices, waiting):
    index(desk)
    desk.closes(START, A=prices)

    assert (desk.publish().status == "waiting") is waiting


def test_a_day_that_is_published_past_its_recorded_wait_fails_verification(desk, monkeypatch):
    paris_is_late(desk)
    desk.waits_for()
    desk.closes(WEDNESDAY, A=rising(10), B=rising(10))
    with monkeypatch.context() as patch:
        patch.setattr(Gate, "_holds_up", lambda *_: False)
        desk.published()

    report = desk.verify()

    assert report.status != "ok"
    assert "2024-03-12 was published, and should have waited" in " ".join(report.warnings)


def test_a_lasting_warning_is_given_once_and_then_counted(desk):
    index(desk, '[checks]\noff = ["late-rate"]')
    listed(desk, "USD", XNYS="A")
    desk.closes(START, A=rising(4))
    dollar_rates(desk, START)

    assert [text for text in desk.published().warnings if "had a rate" in text] == [
        "x: USD had a rate into EUR on 2024-03-11, and none has come for 2024-03-12. "
        "The same is found on 2 more days, last on 2024-03-14."
    ]


def test_a_pack_for_a_period_holds_the_waits_of_its_own_days_only(desk, tmp_path):
    paris_is_late(desk)
    desk.waits_for()
    desk.published(confirming=[TUESDAY])
    desk.closes(WEDNESDAY, A=[55], B=[100])
    desk.waits_for()

    desk.pack("x", output=tmp_path / "pack.zip", last=TUESDAY, disclose="period")

    with ZipFile(tmp_path / "pack.zip") as pack:
        events = "".join(pack.read(name).decode() for name in pack.namelist() if name.startswith("events/"))
    assert events.count('"topic":"publication.waited"') == 1
    assert "from 110 to 55" not in events
    assert desk.verify_pack(tmp_path / "pack.zip").status == "ok"


def test_a_close_that_goes_stale_again_and_again_is_reported_once_with_a_count(desk):
    index(desk, "[checks]\nstale_days = 2")
    imported = desk.closes(START, A=[100, 100, 101, 101, 102, 102])

    for report in (imported, desk.published()):
        [stale] = [text for text in report.warnings if "stale" in text]
        assert stale.endswith("through 2024-03-12. Is it stale? The same is found on 2 more days, last on 2024-03-18.")
