"""Days that queue behind a wait are checked as closely as if each had been published on its evening."""

from itertools import pairwise

from support.desk import weekdays

DAYS = weekdays("2024-01-01", 14)


def evening(desk, day, **closes):
    desk.feed("prices", "\n".join(["date,instrument,close", *(f"{day},{name},{x}" for name, x in closes.items())]))
    return desk.publish()


def test_each_day_with_late_closes_waits_in_its_turn_however_old_it_is_by_then(desk):
    desk.index()
    evening(desk, DAYS[0], A=100, B=100, C=100)
    for day in DAYS[1:4]:
        evening(desk, day, A=100)
    for place, day in enumerate(DAYS[4:]):
        evening(desk, day, A=101 + place, B=101 + place, C=101 + place)

    for late, following in pairwise(DAYS[1:4]):
        report = evening(desk, late, B=115, C=115)
        assert report.status == "waiting"
        assert following in " ".join(report.warnings)

    assert evening(desk, DAYS[3], B=115, C=115).status == "ok"
    assert desk.series()[:5] == ["100.00", "110.00", "110.00", "110.00", "101.00"]
    desk.verified()


def test_a_repeated_file_of_which_one_close_is_replaced_is_pointed_out(desk):
    desk.index()
    desk.closes(**{name: [100, 102, 102] for name in "ABCDE"})
    desk.waits_for()

    desk.feed("prices", f"date,A\n{DAYS[2]},103", replace=True, reason="The right close")

    assert "4 of 5 members close on 2024-01-03 as on the day before" in " ".join(desk.published().warnings)
