"""The last look at a day before it is published."""

from collections.abc import Sequence
from datetime import date
from shlex import quote
from typing import NamedTuple

from ...domain.errors import Waiting
from ...domain.findings import Finding
from ...projections.calculation import Calculation
from ...projections.methods.fold import Day

_REPLACE = 'indexledger import {} FILE --replace --reason "..."'
_RETRACT = 'indexledger retract FILE --reason "..."'
_WAYS_OUT = {
    "late-closes": "Import what is late: indexledger import prices FILE. An exchange that was shut needs a closure: "
    'indexledger decide closure --exchange MIC --effective {day} --reason "...".',
    "late-rate": "Import it: indexledger import fx FILE.",
    "late-fixing": "Import what is missing: indexledger import rates FILE.",
    "intraday-reset": "A confirmation publishes the level that the closes alone give.",
    "repeated-file": f"Import the right one: {_REPLACE.format('prices')}.",
    "likely-split": f"If so: indexledger import actions FILE. If the close is wrong: {_REPLACE.format('prices')}.",
    "large-move": f"If it is wrong: {_REPLACE.format('KIND')}.",
    "disagreement": f"Put the wrong input right ({_REPLACE.format('KIND')}), or take it back ({_RETRACT}).",
    "unknown-volume": "Import the volumes: indexledger import prices FILE.",
    "implausible-input": f"If it is wrong: {_REPLACE.format('KIND')}.",
    "unpriced": "Import its close, or: indexledger decide set-price --instrument {name} --effective {day} --price ... "
    '--reason "...".',
    "exchange": f"Give its MIC: {_REPLACE.format('instruments')}.",
    "undescribed": "Import one: indexledger import instruments FILE.",
}


class Unconfirmed(Waiting):
    """A day waits on findings that a confirmation would settle, and perhaps on more."""

    def __init__(self, day: date, findings: Sequence[Finding], *problems: str) -> None:
        super().__init__(*problems)
        self.day, self.findings = day, findings


class Looked(NamedTuple):
    # None if the day could not be calculated.
    result: Day | None
    lacking: list[str]
    findings: list[Finding]
    # Those of the findings that hold it up.
    unsettled: list[Finding]


class Gate:
    def __init__(self, calculation: Calculation, today: date, horizon: date = date.max) -> None:
        """Inputs dated after `horizon` count as not yet there."""
        self._calculation, self._rules = calculation, calculation.market.rules
        self.today = date.max if "future-day" in self._rules.on(today).checks.off else today
        self._securities = calculation.market.securities
        self._watch = calculation.fold.watch(min(self.today, horizon))
        vouched = (*self._rules.decided("confirm"), *self._rules.decided("set-price"))
        self._by_name = {(each.effective, each.instrument.upper()) for each in vouched if each.instrument}
        self._by_finding = {finding.key for each in vouched for finding in each.findings or ()}

    def step(self, day: date) -> tuple[Day, list[Finding]]:
        """The day, and what is to be said of it. Raises Waiting with all that stands in its way."""
        if day > self.today:
            zone = self._rules.on(day).intraday.zone
            raise Waiting(
                f"{day} has not come yet: it is {self.today} in {zone}. Publish it on its day. "
                f"If a file is misdated: {_RETRACT}"
            )
        result, lacking, findings, unsettled = self.look(day)
        if unsettled or lacking or not result:
            raise Unconfirmed(day, unsettled, *dict.fromkeys([*lacking, *self._ways_out(unsettled, day)]))
        return result, findings

    def look(self, day: date) -> Looked:
        """Takes the day's step, whatever it finds."""
        reviews, result, lacking = self._calculation.reviews.new, None, []
        reviews.clear()
        self._watch.before(day)
        try:
            result = self._calculation.step(day)
        except Waiting as waiting:
            lacking = [*waiting.problems, *self._watch.lacks(day)]
        findings = [Finding(day=day, name="", text=text, is_notice=True) for one in reviews for text in one.warnings]
        try:
            findings += filter(None, self._watch.findings(day))
        except Waiting as waiting:
            lacking += waiting.problems
        if not (findings or reviews or lacking):
            return Looked(result, [], [], [])
        findings += (each for one in reviews for each in one.findings)
        findings = [self._with_ids(each, day) for each in findings]
        lacking = [self._securities.relabelled(text, day) for text in lacking]
        return Looked(result, lacking, findings, [each for each in findings if self._holds_up(each, day)])

    def _with_ids(self, finding: Finding, day: date) -> Finding:
        if not (securities := self._securities):
            return finding
        name, text = securities.id_of(finding.name, day), securities.relabelled(finding.text, day)
        return finding.model_copy(update={"name": name, "text": text})

    def _holds_up(self, finding: Finding, day: date) -> bool:
        if not finding.check or finding.check in self._rules.on(day).checks.off or finding.key in self._by_finding:
            return False
        return not any((on, finding.name.upper()) in self._by_name for on in (finding.day, day))

    def _ways_out(self, findings: Sequence[Finding], day: date) -> list[str]:
        """Findings with one text, such as the members of an exchange, are said once."""
        by_text: dict[str, list[Finding]] = {}
        for finding in findings:
            by_text.setdefault(finding.text, []).append(finding)
        lines = []
        for text, (first, *others) in by_text.items():
            way_out = _WAYS_OUT[first.figures if first.check == "guess" else str(first.check)]
            which = f"--instrument {quote(first.name)} --effective {first.day}"
            which = f"--effective {day}" if others or not first.name else which
            lines.append(
                f"{text} {way_out.format(name=quote(first.name), day=day)} "
                f'If it is right as it is: indexledger decide confirm {which} --reason "..."'
            )
        every = f'To vouch for all of these at once: indexledger decide confirm --effective {day} --reason "..."'
        return [*lines, every] if lines[1:] else lines
