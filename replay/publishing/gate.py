"""Decides whether a day can be published, or why it waits.

A day waits if it has not come or closed, if it lacks an input or an approval, or if a check has a finding that no
confirmation settles. The checks themselves are those of the calculator's `Validator`.
"""

from datetime import date, datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ...domain.errors import Waiting, as_problem
from ...domain.events import PublicationWaited
from ...domain.findings import Finding
from ...domain.problems import REASON, Place, Problem, Remedy
from ...domain.problems.codes import checks, corrections
from ...domain.releases import THIS_RELEASE, Release
from ...projections.calculation import Calculation
from ...projections.check_scope import CheckScope, first_recent_day
from ...projections.methods.calculator import Day
from .confirmations import Confirmations
from .remedies import RETRACT, problems_of
from .waits import WaitState


class NotYet(Waiting):
    """A day has not come, or has not closed. Time alone ends this wait, so it is not recorded."""


class DayWaits(Waiting):
    """A day waits on findings that a confirmation would settle, or for what it cannot do without."""

    def __init__(self, wait: PublicationWaited, *problems: Problem) -> None:
        super().__init__(*problems)
        self.wait = wait


class Looked(NamedTuple):
    """Holds a day's result, what the day lacks, and what the checks found."""

    # None if the day could not be calculated.
    result: Day | None
    lacking: list[Problem]
    findings: list[Finding]
    # These findings make the day wait.
    unsettled: list[Finding]


class Gate:
    """Takes a calculation through the unpublished days, and checks each one."""

    def __init__(
        self,
        calculation: Calculation,
        state: WaitState,
        now: datetime,
        *,
        horizon: date = date.max,
        release: Release = THIS_RELEASE,
    ) -> None:
        """Inputs dated after `horizon` count as not yet there. The checks are those that `release` made."""
        market = calculation.market
        self._calculation = calculation
        self._rules = market.rules
        self._securities = market.securities
        self._now = now
        self._release = release
        self._proposals = state.open_proposals if release.waits_for_open_proposals else {}
        self._confirmations = Confirmations(market.rules, market.recorded.stream, release)
        self._today = self._local_today()
        horizon = min(horizon, self._today)
        self._recent_from = first_recent_day(market, horizon)
        is_catching_up = state.has_published and release.watches_recent_days
        if is_catching_up:
            self._recent_from = state.watched_from(self._recent_from)
        scope = CheckScope(
            horizon=horizon,
            watched_from=self._recent_from if is_catching_up else date.max,
            waited=state.checks_by_day(),
            release=release,
        )
        self._validator = calculation.calculator.validator(scope)

    def _local_today(self) -> date:
        """Return the last day that has come in the index's time zone."""
        today = self._rules.date_at(self._now)
        if not self._release.takes_zone_by_date:
            today = self._now.astimezone(ZoneInfo(self._rules.on(date.max).intraday.zone)).date()
        return date.max if "future-day" in self._rules.on(today).checks.off else today

    def too_early(self, day: date) -> Problem | None:
        """Return why a day cannot be published at this time, if it cannot."""
        if day < self._today:
            return None
        hours = self._rules.on(day).intraday
        if day > self._today:
            return Problem(
                checks.FUTURE_DAY,
                f"{day} has not come yet: it is {self._today} in {hours.zone}. Publish it on its day. If a "
                "file is misdated: ",
                RETRACT,
                place=Place(day=day),
            )
        local = self._now.astimezone(ZoneInfo(hours.zone))
        closes = hours.stated_close if self._release.waits_for_stated_close else None
        if closes and local.replace(tzinfo=None) < datetime.combine(day, closes):
            return Problem(
                checks.FUTURE_DAY,
                f"{day} has not closed yet: it is {local:%H:%M:%S} in {hours.zone}, and the rulebook's "
                f"[intraday] closes at {closes}. Publish it after that.",
                place=Place(day=day),
            )
        return None

    def step(self, day: date) -> tuple[Day, list[Finding]]:
        """Return the calculated day and its findings, or raise Waiting with every reason why it waits."""
        too_early = self.too_early(day)
        if too_early:
            raise NotYet(too_early)
        looked = self.look(day)
        if looked.result and not looked.unsettled and not looked.lacking:
            return looked.result, looked.findings
        needs = tuple(dict.fromkeys(looked.lacking))
        is_recent = day >= self._recent_from
        wait = PublicationWaited(day=day, findings=tuple(looked.unsettled), needs=needs, recent=is_recent)
        raise DayWaits(wait, *needs, *problems_of(looked.unsettled, day))

    def look(self, day: date) -> Looked:
        """Calculate and check a day. What would make it wait is returned, and not raised."""
        # The step adds the day's reviews to this list.
        reviews = self._calculation.reviews.new
        reviews.clear()
        lacking = self._open_proposals(day)
        self._validator.before(day)
        result = None
        try:
            result = self._calculation.step(day)
        except Waiting as waiting:
            lacking += waiting.problems
            lacking += [as_problem(text) for text in self._validator.lacks(day)]

        findings = []
        for review in reviews:
            findings += [Finding(day=day, name="", text=text, is_notice=True) for text in review.warnings]
        notices = result.notices if result else ()
        try:
            # They are taken one by one, so that those before a wait are kept.
            for finding in self._validator.findings(day, notices):
                if finding:
                    findings.append(finding)
        except Waiting as waiting:
            lacking += waiting.problems
        for review in reviews:
            findings += review.findings

        findings = [self._with_ids(finding, day) for finding in findings]
        lacking = [self._securities.relabelled(problem, day).at(Place(day=day)) for problem in lacking]
        unsettled = [finding for finding in findings if self._holds_up(finding, day)]
        return Looked(result=result, lacking=lacking, findings=findings, unsettled=unsettled)

    def _open_proposals(self, day: date) -> list[Problem]:
        """Return a problem for each open proposal that begins after the last calculated day, and by this one.

        Call it before the day's step.
        """
        previous = self._calculation.calculator.last_day or date.min
        return [
            Problem(
                corrections.AWAITS_APPROVAL,
                f"{reference} begins on {first_day}, and awaits its second actor. See it: ",
                Remedy("impact", correction=reference),
                ". Then: ",
                Remedy("approve", correction=reference),
                ", or: ",
                Remedy("reject", correction=reference, reason=REASON),
                place=Place(day=day, reference=reference),
            )
            for reference, first_day in self._proposals.items()
            if previous < first_day <= day
        ]

    def _with_ids(self, finding: Finding, day: date) -> Finding:
        """Return the finding with each security under the id that it has on the day."""
        securities = self._securities
        if not securities:
            return finding
        name = securities.id_of(finding.name, day)
        text = finding.text if finding.keeps_ids else securities.relabelled(finding.text, day)
        # The mark is not stored, and a finding must equal its stored copy.
        return finding.model_copy(update={"name": name, "text": text, "keeps_ids": False})

    def _holds_up(self, finding: Finding, day: date) -> bool:
        """Say whether a finding makes the day wait: its check is in force, and no confirmation settles it."""
        if not finding.check or finding.check in self._rules.on(day).checks.off:
            return False
        if finding.check in self._release.missing_checks:
            return False
        return not self._confirmations.settles(finding, day)
