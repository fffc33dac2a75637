"""Which findings the committee has settled."""

from datetime import date

from ...domain.aggregate.stream import Stream
from ...domain.decisions import Decision
from ...domain.findings import MISSING_RATE, MISSING_VALUE, Finding
from ...domain.releases import Release
from ...projections.market.rules import Rules
from .waits import actions_changed_since, inputs_changed_since


class Confirmations:
    def __init__(self, rules: Rules, stream: Stream, release: Release) -> None:
        self._stream = stream
        self._is_unconditional = not release.ties_decisions_to_inputs
        confirmations = rules.decided("confirm")
        self._seen = {finding.key for each in confirmations for finding in each.findings or ()}
        self._lasting = [each for each in confirmations if each.until]
        self._without_findings = [each for each in confirmations if each.instrument and not each.findings]
        self._set_prices = {(each.effective, str(each.instrument).upper()): each for each in rules.decided("set-price")}

    def settles(self, finding: Finding, day: date) -> bool:
        """Say whether a decision settles a finding that would hold up `day`."""
        if finding.key in self._seen:
            return True
        name = finding.name.upper()
        set_price = self._set_prices.get((finding.day, name)) or self._set_prices.get((day, name))
        # A price that the committee set says nothing about an action that it did not see.
        if set_price and (self._is_unconditional or not actions_changed_since(self._stream, set_price)):
            return True
        if finding.check in MISSING_RATE and any(_lasts_for(each, finding) for each in self._lasting):
            return True
        named = (each for each in self._without_findings if str(each.instrument).upper() == name)
        return any(self._holds_by_name(each, finding) for each in named if each.effective in (finding.day, day))

    def _holds_by_name(self, confirmation: Decision, finding: Finding) -> bool:
        """A confirmation that names no finding saw no value, so it vouches only for the absence of one."""
        if finding.check in MISSING_VALUE:
            return True
        if confirmation.findings is not None:
            return False
        # This confirmation does not record what it saw, so it holds only while the inputs stay as they were.
        return self._is_unconditional or not inputs_changed_since(self._stream, confirmation)


def _lasts_for(confirmation: Decision, missing_rate: Finding) -> bool:
    """Say whether a confirmation with `until` covers a rate's absence on another day than its own."""
    names = {each.name.upper() for each in confirmation.findings or () if each.check in MISSING_RATE}
    if confirmation.instrument:
        names.add(confirmation.instrument.upper())
    return confirmation.covers(missing_rate.day) and missing_rate.name.upper() in names
