"""A trading day's hours, as moments."""

from datetime import UTC, date, datetime, time, timedelta, tzinfo

from ...domain.events.intraday import Hours
from ...domain.rulebook.timing import Intraday


def hours_of(rules: Intraday, day: date, zone: tzinfo) -> Hours:
    """Of a time that comes twice, the day opens at the first and closes at the second."""

    def moments(clock: time) -> list[datetime]:
        return [datetime.combine(day, clock.replace(fold=fold), zone).astimezone(UTC) for fold in (0, 1)]

    opens, closes = moments(rules.opens)[0], max(moments(rules.closes))
    closes = min(closes + timedelta(seconds=rules.auction_seconds), max(moments(time(23, 59, 59))))
    return Hours(
        opens=opens,
        first_level=min(opens + timedelta(seconds=rules.open_delay_seconds), closes),
        closes=closes,
        settlement_until=None if rules.settlement_until is None else moments(rules.settlement_until)[0],
    )
