"""The days of a story. They are worked out here, and not by the product, so that they can serve as expected values."""

from dataclasses import dataclass
from datetime import date, timedelta

DAY = timedelta(days=1)
NEXT_YEAR = date(2025, 1, 6)
FRIDAY = 4

# From the exchanges' published calendars, for January to June 2024.
HOLIDAYS = {
    "XETR": ("01-01", "03-29", "04-01", "05-01"),
    "XSWX": ("01-01", "01-02", "03-29", "04-01", "05-01", "05-09", "05-20"),
    "XLON": ("01-01", "03-29", "04-01", "05-06", "05-27"),
    "XNYS": ("01-01", "01-15", "02-19", "03-29", "05-27", "06-19"),
}


def sessions(exchanges, first, last):
    """Return the weekdays from `first` through `last` on which all the exchanges are open."""
    closed = {holiday for exchange in exchanges for holiday in HOLIDAYS[exchange]}
    days = [first + DAY * number for number in range((last - first).days + 1)]
    return [day for day in days if day.weekday() <= FRIDAY and f"{day:%m-%d}" not in closed]


@dataclass(frozen=True)
class Review:
    selection: date
    rebalance: date


@dataclass(frozen=True)
class Timeline:
    # A story begins in the last week of the month before this one, and lasts about four weeks.
    month: int
    # The rulebooks' `[calendar]`.
    calendar: dict
    # Where most stocks trade. It is None in a market with no exchanges.
    home: str | None
    # The trading days, from the start date through the last day.
    days: list

    @property
    def start(self):
        return self.days[0]

    @property
    def last(self):
        return self.days[-1]

    def sessions(self, exchange=None):
        """Return the days with data, which begin a week before the start."""
        return sessions([exchange] if exchange else [], self.start - DAY * 7, self.last)

    def after(self, day, count=1):
        """Return the trading day so many days later, or the last one."""
        return self.days[min(self.days.index(day) + count, len(self.days) - 1)]

    def before(self, day):
        return max(each for each in self.days if each < day)

    def between(self, first, last):
        return [day for day in self.days if first <= day <= last]

    def reviews(self, schedule):
        """Return the reviews that a `[schedule]` selects after the start and carries out by the last day."""
        fridays = [day for day in sessions([], self.start, self.last) if day.weekday() == FRIDAY]
        if schedule["day"] != "every-friday":
            week = {"second-friday": 1, "third-friday": 2}[schedule["day"]]
            fridays = [day for day in fridays if (day.day - 1) // 7 == week]
        reviews = []
        for friday in fridays:
            rebalance = min(day for day in self.days if day >= friday)
            place = self.days.index(rebalance) - schedule["gap"]
            if place > 0:
                reviews.append(Review(self.days[place], rebalance))
        return reviews


def draw_timeline(chance, with_exchanges):
    month = chance.choice([2, 3, 4, 5])
    home = chance.choice(["XETR", "XSWX", "XLON"]) if with_exchanges else None
    if home:
        calendar = chance.choice(
            [{"calculation": [home]}, {"calculation": [home, "XNYS"]}, {"calculation": "weekdays", "trading": [home]}]
        )
        exchanges = calendar.get("trading", calendar["calculation"])
    else:
        calendar = {"calculation": "weekdays"}
        exchanges = []
    first = date(2024, month, 1) - DAY * chance.randint(6, 8)
    return Timeline(month, calendar, home, sessions(exchanges, first, date(2024, month, 24)))
