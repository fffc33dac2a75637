"""Whether the committee can decide this, for this index, on this notice."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from ...domain.calendars import DAY, add_months
from ...domain.decisions import MEMBER_CHANGES, Decision
from ...domain.errors import UnknownDay
from ...domain.problems import FILE, REASON, Option, Place, Placeholder, Problem, Remedy
from ...domain.problems.codes import corrections, general
from ...projections.market import Market
from ..history.history import History
from ..importing.corrected_rows import correction_of, set_by

BEFORE_THE_START = ("disregard", "set-price", "confirm", "closure", "session", "methodology-review", "withdraw")
_FOR_EVERY_METHOD = (*BEFORE_THE_START, "postpone", "disruption", "end-disruption", "amend", "terminate")
_WITH_NOTICE = (*MEMBER_CHANGES, "update-shares", "rebalance", "postpone", "amend", "terminate")


def objections(history: History, decision: Decision, *, is_named: bool = True) -> Iterator[str]:
    market, kind, day = history.market, decision.kind, decision.effective
    rules = market.rules.on(day)
    if kind not in (*_FOR_EVERY_METHOD, *rules.method.decisions):
        yield f"{kind} does not apply to a {rules.method.kind} index."
    elif day > market.rules.last_day and kind != "withdraw":
        yield f"the index ends on {market.rules.last_day}."
    elif day < rules.start and kind not in BEFORE_THE_START:
        yield f"the index only starts on {rules.start}."
    else:
        yield from history.method.calculator.objections(history, decision, is_named=is_named)
        yield from _about_terms(history, decision)
    is_forced = kind == "terminate" and not is_named
    if not (decision.notice_waived or is_forced) and (short := _short_notice(market, decision)):
        yield Problem(
            corrections.SHORT_NOTICE,
            f"{short} Give an earlier ",
            Option("announced"),
            ", a later ",
            Option("effective"),
            ", or ",
            Option("waive_notice", Placeholder('"REASON"')),
            ".",
        )


def objections_to_one_actor(history: History, decision: Decision) -> Iterator[Problem]:
    """Say where a decision that needs no approval would set aside or override a row that two actors approved."""
    market = history.market
    for kind, key, _ in market.edits_by(decision):
        correction = correction_of(market, kind, key)
        if correction is None:
            continue
        if correction.decision:
            remedy = Problem(
                general.ADVICE,
                "Withdraw that first: ",
                Remedy("decide", kind="withdraw", decision=correction.id, reason=REASON),
            )
        else:
            remedy = Problem(
                general.ADVICE,
                "Only another correction changes it: ",
                Remedy("correct", kind=kind, data=FILE, reason=REASON),
            )
        yield Problem(
            corrections.NEEDS_SECOND_ACTOR,
            f"{history.stream.index_id}: {set_by(market, kind, key, correction)}. ",
            remedy,
            place=Place(index=history.stream.index_id, reference=correction.id),
        )


def withdraws_an_approval(history: History, decision: Decision) -> bool:
    """A decision can have been approved for an index that has not published its day, along with one that has."""
    return any(correction.id == decision.withdraws for correction in history.corrections)


def _about_terms(history: History, decision: Decision) -> Iterator[str]:
    market, day, first = history.market, decision.effective, history.market.rules.first
    match decision.kind:
        case "closure" | "session" if decision.exchange and not market.uses_exchange(decision.exchange):
            yield (
                Problem(
                    corrections.INVALID_DECISION,
                    f"the index does not use the calendar of {decision.exchange}. Leave ",
                    Option("exchange"),
                    " out to decide for the whole index.",
                )
            )
        case "closure" if decision.covers(first.start):
            yield f"the start date, {first.start}, cannot be closed."
        case "session" if not decision.until and _is_open(market, decision.exchange, day):
            yield f"{day} is a trading day {f'of {decision.exchange} ' if decision.exchange else ''}already."
        case "end-disruption" if not market.rules.is_disrupted(day - DAY):
            yield Problem(
                corrections.INVALID_DECISION,
                f"no disruption is declared for {day - DAY}. ",
                Option("effective"),
                " is the first ordinary day after one.",
            )
        case "postpone" if not history.method.calculator.is_adjustment_day(market, day):
            yield Problem(
                corrections.INVALID_DECISION, f"no rebalance or roll begins on {day}. See: ", Remedy("schedule")
            )


def _is_open(market: Market, exchange: str | None, day: date) -> bool:
    with suppress(UnknownDay):
        return (not exchange or market.sessions.has(exchange)) and day in market.sessions.of_exchange(exchange)
    return False


def _short_notice(market: Market, decision: Decision) -> str | None:
    if decision.kind not in _WITH_NOTICE:
        return None
    notice, day, announced = market.rules.on(decision.announced).notice, decision.effective, decision.announced
    if decision.kind == "amend" and notice.amendment_months and add_months(announced, notice.amendment_months) > day:
        return (
            f"an amendment needs {notice.amendment_months} months' notice, and is announced on {announced} for {day}."
        )
    needed = {str(kind): days for kind, days in notice.by_kind.items()}.get(decision.kind, notice.trading_days)
    if needed and market.expected.trading.shift(day, -needed) < announced:
        return f"{decision.kind} needs {needed} trading days' notice, and is announced on {announced} for {day}."
    return None
