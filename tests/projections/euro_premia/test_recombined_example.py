"""The example rulebook that takes parts of Euro Premia and of Swiss Family Owned."""

from pathlib import Path

from support.desk import near
from support.guideline_markets import feed_rows, weekdays_between

EXAMPLE = Path(__file__).parents[3] / "examples" / "rulebooks" / "calm-large-caps.toml"


def test_it_needs_only_closes_and_volumes(desk):
    # S31 and S32 trade least. S01 is calm enough for the 5% cap, and S30 too, but it trades under 100 million.
    desk.create(EXAMPLE)
    swings = {f"S{n:02}": 1 if n in (1, 30) else 10 for n in range(1, 33)}
    volumes = dict.fromkeys(swings, 10**7) | {"S30": 900_000, "S31": 800_000, "S32": 700_000}
    days = weekdays_between("2013-10-01", "2014-01-17")
    rows = ((day, name, 100 + swings[name] * (n % 2), volumes[name]) for n, day in enumerate(days) for name in swings)
    feed_rows(desk, "prices", "date,instrument,close,volume", rows)
    desk.published()
    expected = {f"S{n:02}": 0.915 / 28 for n in range(2, 30)} | {"S01": 0.05, "S30": 0.035}
    assert near(desk.held("2014-01-17", index="calm-large-caps"), expected)


def test_a_file_of_volumes_does_not_repeat_the_warnings_about_closes(desk):
    desk.create(EXAMPLE)
    closes = feed_rows(desk, "prices", "date,instrument,close", [("2014-01-16", "A", 100), ("2014-01-17", "A", 150)])
    volumes = feed_rows(desk, "prices", "date,instrument,volume", [("2014-01-16", "A", 9), ("2014-01-17", "A", 9)])
    assert ["+50%" in " ".join(report.warnings) for report in (closes, volumes)] == [True, False]
