"""Which reviews of the whole index are due on a day."""

from collections.abc import Sequence
from datetime import date

from ...domain.calendars import DAY
from ...domain.errors import Waiting
from ..market import Market
from ..schedule import LONGEST_REVIEW, ReviewDates, Timetable
from .cache import ReviewCache
from .context import ReviewContext
from .given import is_given_between
from .portfolio import Portfolio
from .record import Reviewed, Reviews
from .review import review


def first_review(market: Market, portfolio: Portfolio, day: date, cache: ReviewCache) -> Reviewed:
    """Select the members that the index starts with."""
    schedule = market.rules.on(day).schedule
    gap = schedule.gap if schedule and schedule.first_selection == "gap" else 0
    selection_day = market.planned.trading.shift(day, -gap)
    return review(ReviewContext(market, portfolio, "start", day, selection_day, adjustment_day=day, cache=cache))


def extraordinary_review(
    market: Market, portfolio: Portfolio, day: date, decision: str, cache: ReviewCache
) -> Reviewed:
    """Run the review that a decision calls for. It is selected and carried out on one day."""
    context = ReviewContext(
        market, portfolio, "extraordinary", day, selection_day=day, adjustment_day=day, decision=decision, cache=cache
    )
    return review(context)


def ordinary_reviews(
    market: Market,
    portfolio: Portfolio,
    scheduled: Sequence[ReviewDates],
    previous: date,
    day: date,
    cache: ReviewCache,
) -> list[Reviewed]:
    """Run the scheduled reviews of a day's close, and that of a composition which is given for the day."""
    reviews = []
    for dates in scheduled:
        context = ReviewContext(
            market, portfolio, "ordinary", day, dates.selection, dates.adjustment, month=dates.month, cache=cache
        )
        if dates.adjustment <= previous:
            context.warnings.append(f"The review of {dates.month:%Y-%m} is late: its calendar came after its day.")
        try:
            reviews.append(review(context))
        except Waiting:
            # An index that the committee has ended does not wait for a review that it will never carry out.
            if dates.adjustment < market.rules.last_day:
                raise
    if not has_new_composition(market, previous, day):
        return reviews
    # The new composition takes the place of a scheduled reset that would be carried out with it.
    given = ReviewContext(market, portfolio, "ordinary", day, selection_day=day, adjustment_day=day, cache=cache)
    carried_out_later = [each for each in reviews if each.result.adjustment_day > day]
    return [review(given), *carried_out_later]


def has_new_composition(market: Market, previous: date, day: date) -> bool:
    return market.rules.on(day).selection.kind == "given" and is_given_between(market, previous, day)


def scheduled_dates(
    market: Market, timetable: Timetable, previous: date, day: date, reviews: Reviews
) -> list[ReviewDates]:
    """Return the dates of the scheduled reviews that are selected at a day's close.

    A calendar that came late can move a selection day across the last published day, in either direction. So just
    after that day the schedule is compared with the record, and each review runs once.
    """
    rules = market.rules
    published_through = reviews.published_through
    due = timetable.selections(previous, day)
    if not rules.first.start <= published_through < day <= published_through + LONGEST_REVIEW:
        return due
    eves_of_amendments = [each.effective - DAY for each in rules.decided("amend") if each.effective <= day]
    since = max(published_through - LONGEST_REVIEW, rules.first.start, *eves_of_amendments)
    is_first_unpublished_day = previous <= published_through
    if is_first_unpublished_day:
        selected_by_now = timetable.selections(since, day)
        due = [dates for dates in selected_by_now if dates.adjustment >= previous or dates in due]
    if not due:
        return []
    reviewed_months = market.edition.months_reviewed_since(reviews, since)
    return [dates for dates in due if dates.month not in reviewed_months]


def months_reviewed_since(reviews: Reviews, after: date) -> set[date | None]:
    """Return the months whose ordinary review is on record. A correction may have taken one away, or added one."""
    return {result.month for result in reviews.standing_since(after) if result.kind == "ordinary"}
