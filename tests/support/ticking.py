"""An index that is ready for the ticks of Tuesday 2024-01-02."""

from datetime import UTC

HOURS = '[intraday]\nzone = "Europe/Zurich"\nopens = 09:00:00\ncloses = 17:30:00\n'
SETTLING = HOURS + "open_delay_seconds = 120\nsettlement_until = 09:02:15\n"


def ready(desk, parts=HOURS, **head):
    """The level is 5 × A + 2.5 × B."""
    desk.index(parts, **head)
    desk.closes(A=[10], B=[20])
    desk.published()


def lines(*ticks, day="2024-01-02"):
    """Each tick as `09:00:01 A 11`, in Zurich's winter time, with `false` after it if it is off the book."""
    cells = ([*tick.split(), ""][:4] for tick in ticks)
    return [f"{day}T{clock}+01:00,{name},{price},{on_book}" for clock, name, price, on_book in cells]


def give(desk, *ticks, day="2024-01-02", **options):
    return desk.feed("ticks", "\n".join(["time,instrument,price,on_book", *lines(*ticks, day=day)]), **options)


def in_zurich(rows):
    """Each level as `09:00:01 105.00`."""
    return [f"{row[0].astimezone(UTC).hour + 1:02}:{row[0]:%M:%S} {row[2]}" for row in rows]


def seconds(desk, series="PR", index="x", **options):
    return in_zurich(desk.levels(index, intraday=True, series=series, **options).rows)
