"""Binding a confirmation to the findings that it sees. It holds for those, and for no others."""

from collections.abc import Mapping
from datetime import date, timedelta

from ...domain.calendars import DAY
from ...domain.decisions import Decision
from ...domain.errors import Refused
from ...domain.findings import MISSING_RATE, Finding
from ...domain.problems import Option, Problem
from ...domain.problems.codes import usage
from ...projections.check_scope import CheckScope
from ...projections.checks import PriceChecks
from ..ports import CalendarSource, Store
from ..publishing.one_index import draft_publication, findings_ahead
from ..writing.unit_of_work import UnitOfWork

# A close of a day with no level is found on the next day that has one.
_WEEK = timedelta(days=7)


def with_findings(
    store: Store, calendars: CalendarSource, decisions: Mapping[UnitOfWork, Decision]
) -> dict[UnitOfWork, Decision]:
    """Give each index's confirmation that index's own findings.

    A confirmation of a whole day is left out for an index that does not wait on that day.
    """
    bound = {}
    for work, decision in decisions.items():
        if decision.instrument:
            findings = _about_instrument(store, calendars, work, decision)
        else:
            findings = _about_day(store, calendars, work, decision)
        if findings or decision.instrument:
            bound[work] = decision.model_copy(update={"findings": findings})
    if any(each.until for each in bound.values()):
        return _with_until_where_it_applies(bound)
    return bound


def confirmed_before(decisions: Mapping[UnitOfWork, Decision]) -> str | None:
    """Return the id of an earlier confirmation of the same whole day."""
    for work, new in decisions.items():
        for old in work.history.market.rules.decided("confirm"):
            if not old.instrument and old.effective == new.effective and new.until in (None, old.until):
                return old.id
    return None


def cautions(decisions: Mapping[UnitOfWork, Decision]) -> list[str]:
    """Return a warning if a confirmation settles no finding in any index."""
    decision = next(iter(decisions.values()))
    findings = (finding for each in decisions.values() for finding in each.findings or ())
    if decision.kind != "confirm" or any(finding.check for finding in findings):
        return []
    return [
        f"No finding about {decision.instrument} holds up {decision.effective}. "
        "This confirmation holds for no value that comes later."
    ]


def _about_day(store: Store, calendars: CalendarSource, work: UnitOfWork, decision: Decision) -> tuple[Finding, ...]:
    day = decision.effective
    trial = draft_publication(store, work.id, calendars=calendars, through=day + _WEEK, actor=work.actor, dry_run=True)
    if trial.waiting_day is None and day == work.today:
        # A publication does not look at today before its closing time, though the closes may have come.
        return tuple(finding for _, finding in findings_ahead(store, calendars, work.copy(), day))
    return tuple(each for each in trial.findings if day in (each.day, trial.waiting_day))


def _about_instrument(
    store: Store, calendars: CalendarSource, work: UnitOfWork, decision: Decision
) -> tuple[Finding, ...]:
    day = decision.effective
    name = str(decision.instrument)
    findings = tuple(
        finding
        for waiting_day, finding in findings_ahead(store, calendars, work.copy(), day + _WEEK)
        if day in (finding.day, waiting_day) and finding.name.upper() == name.upper()
    )
    findings = findings or _about_close(work, name, day)
    if findings:
        return findings
    # With nothing new to settle, it repeats an earlier confirmation, or extends one by `until`.
    market = work.history.market
    for earlier in reversed(market.rules.decided("confirm")):
        if (earlier.instrument, earlier.effective) == (name, day):
            return earlier.findings or ()
    if market.closes_by_id.close(name, day) is not None:
        return (Finding(day=day, name=name, text=f"{name} has a close on {day}, and no check waits for it."),)
    return ()


def _about_close(work: UnitOfWork, name: str, day: date) -> tuple[Finding, ...]:
    """Check the close by itself, since no trial gets past an earlier day that cannot be calculated."""
    if work.index.is_published(day):
        return ()
    market = work.history.market
    securities = market.securities
    checks = PriceChecks(market, scope=CheckScope(watched_from=day))
    findings = (
        each.model_copy(update={"name": name, "text": securities.relabelled(each.text, day)})
        for each in checks.between(day - DAY, day, {securities.holder(name, day)})
    )
    confirmed = {each.key for earlier in market.rules.decided("confirm") for each in earlier.findings or ()}
    return tuple(each for each in findings if each.check and each.key not in confirmed)


def _with_until_where_it_applies(decisions: Mapping[UnitOfWork, Decision]) -> dict[UnitOfWork, Decision]:
    lasting = {work for work, decision in decisions.items() if _is_about_a_missing_rate(work, decision)}
    if not lasting:
        raise Refused(
            Problem(
                usage.CONFLICTING_OPTIONS,
                Option("until"),
                " is only for a confirmation of a missing FX rate or fixing, and this is none. Leave it out: a "
                "confirmation of a missing member lasts until its next close.",
            )
        )
    return {
        work: decision if work in lasting else decision.model_copy(update={"until": None})
        for work, decision in decisions.items()
    }


def _is_about_a_missing_rate(work: UnitOfWork, decision: Decision) -> bool:
    if decision.findings:
        return any(each.check in MISSING_RATE for each in decision.findings)
    # A holiday can be confirmed before it comes.
    return decision.instrument not in work.history.market.closes_by_id.instruments
