import pytest

from indexledger.adapters.files import ReadOptions, TickLines
from indexledger.domain.errors import Refused
from support.input_files import fault, proposals, read
from support.problems import raises_problem

TICK = ("2024-01-15T08:00:01.250000Z", "A", "10.5", None)


def ticks(*times):
    return "time,instrument,price\n" + "".join(f"{time},A,1\n" for time in times)


@pytest.mark.parametrize(
    "content",
    [
        "time,instrument,price\n2024-01-15T09:00:01.25+01:00,A,10.50",
        "Timestamp,Symbol,Last\n1705305601250,A,10.5",
        "Datum;Uhrzeit;Ticker;Kurs\n15.01.2024;09:00:01,250;A;10,5",
        '{"time": "2024-01-15 08:00:01.250000999Z", "instrument": "A", "price": 10.5}',
    ],
)
def test_times_become_utc(content):
    assert read("ticks", content, zone="Europe/Zurich").rows == [TICK]


def test_equal_ticks_are_two_trades():
    assert len(read("ticks", ticks("2024-01-15T09:00:00Z", "2024-01-15T09:00:00Z")).rows) == 2


def test_local_times_need_a_zone_and_must_exist():
    assert proposals("ticks", ticks("2024-01-15 09:00")) == {"zone"}
    assert fault("ticks", ticks("2024-03-31 02:30"), zone="Europe/Zurich") == ("time-zone-unclear", 2, "time")
    assert fault("ticks", ticks("2024-03-31"), zone="Europe/Zurich") == ("invalid-cell", 2, "time")


def test_the_order_of_rows_settles_the_hour_that_comes_twice():
    night = [f"2024-10-27 {clock}" for clock in ("01:50", "02:10", "02:50", "02:10", "03:05")]
    rows = read("ticks", ticks(*night), zone="Europe/Zurich").rows
    assert [row[0][11:16] for row in rows] == ["23:50", "00:10", "00:50", "01:10", "02:05"]
    with raises_problem(Refused, "time-zone-unclear", line="3", field="time", saying="came twice"):
        read("ticks", ticks(*night[:3]), zone="Europe/Zurich")
    with raises_problem(Refused, "time-zone-unclear", line="2", field="time", saying="came twice"):
        read("ticks", ticks(*reversed(night[:3])), zone="Europe/Zurich")


@pytest.mark.parametrize(
    "stream",
    [
        ["2024-01-15T08:00:01.25Z,A,10.5\n"],
        ["\ufeffKurs;Ticker;Zeit\r\n", "\n", "# open\n", "10,5;A;15.01.2024 09:00:01.25\r\n"],
        ['{"price": 10.5, "instrument": "A", "time": "2024-01-15T08:00:01.25Z"}'],
    ],
)
def test_ticks_line_by_line(stream):
    reader = TickLines(ReadOptions(zone="Europe/Zurich"))
    assert [reader.read(line, number) for number, line in enumerate(stream, 1)] == [*[None] * (len(stream) - 1), TICK]


@pytest.mark.parametrize(
    ("line", "code", "said"),
    [
        ("2024-01-15T08:00:00Z;A;1.234", "decimal-mark-unclear", "--decimal"),
        ("01/02/2024 08:00Z,A,1", "date-order-unclear", "--date-order"),
        ("2024-01-15T08:00:00Z,A,1,5", "invalid-cell", "neither true nor false"),
        ("2024-01-15T08:00:00Z,A", "invalid-cell", "not a price"),
        ("hello,world", "no-header", "neither a tick nor a header"),
    ],
)
def test_a_wrong_line_is_refused_by_its_number(line, code, said):
    with raises_problem(Refused, code, line="7", saying=f"line 7: .*{said}"):
        TickLines(ReadOptions()).read(line, 7)
