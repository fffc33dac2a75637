"""Explaining levels, comparing them, and notices. Nothing here writes to the ledger."""

from dataclasses import replace
from pathlib import Path
from typing import Unpack

from ....domain.errors import Refused
from ....domain.inputs import PROVIDER_LEVELS
from ....domain.numbers import ZERO
from ....replay.audit.diff import diff
from ....replay.audit.explain.report import explain
from ....replay.audit.notices import correction_notice, review_notice
from ....replay.audit.reconcile import reconcile
from ....replay.views.views import View
from ...evidence.files import output_path, write_whole
from ..arguments import (
    Data,
    DateLike,
    KnownAt,
    NumberLike,
    PathLikeStr,
    PolicyLike,
    day_of,
    known_at_of,
    number_of,
    policy_of,
    view_of,
)
from ..base import Base, ReportT, TableT
from ..groups import Reading, WhichHistory, spelled_out
from ..saved_readings import read_as_saved


class Auditing(Base[TableT, ReportT]):
    @spelled_out
    def explain(
        self,
        index: str,
        date: DateLike,
        *,
        series: str | None = None,
        output: PathLikeStr | None = None,
        **which: Unpack[WhichHistory],
    ) -> ReportT:
        """How a day's level came about, down to the events. The table `members` is that of the first series.

        An `output` becomes an .xlsx workbook with the day's figures, and formulas that arrive at each level.
        """
        if output is not None and Path(output).suffix.lower() != ".xlsx":
            raise Refused(f"An explanation is written as a workbook. Let {Path(output).name!r} end in .xlsx.")
        seen, path = view_of(which), None if output is None else output_path(output, replace=True)
        explained = explain(self._store(), index, day_of(date, "DATE"), seen, series)
        if not path:
            return self._report(explained.report)
        from ...reports.working import working_file

        write_whole(path, working_file(explained), replace=True)
        return self._report(replace(explained.report, summary=[*explained.report.summary, f"Wrote {path}."]))

    def diff(
        self,
        index: str,
        *,
        view: str | None = None,
        policy: PolicyLike | None = None,
        as_known_at: KnownAt | None = None,
        against_view: str = "official",
        against_policy: PolicyLike | None = None,
        against_as_known_at: KnownAt | None = None,
        series: str | None = None,
        first: DateLike | None = None,
        last: DateLike | None = None,
    ) -> ReportT:
        """Which levels differ between two views, policies or times, and which events made them differ.

        `view` is official, or first-published where nothing else tells the two sides apart.
        """
        one = View(view or "official", policy_of(policy), known_at_of(as_known_at))
        other = View(against_view, policy_of(against_policy), known_at_of(against_as_known_at, "--against-as-known-at"))
        if view is None and one == other and not one.policy:
            one = replace(one, name="first-published")
        period = day_of(first, "--from"), day_of(last, "--to")
        return self._report(diff(self._store(), index, (one, other), series, *period))

    def reconcile(
        self,
        index: str,
        data: Data,
        *,
        series: str | None = None,
        tolerance: NumberLike = 0,
        **reading: Unpack[Reading],
    ) -> ReportT:
        """Compares the official levels with a provider's, and tries likely causes on the first day that breaks.

        `tolerance` is in index points.
        """
        store, allowed = self._store(), number_of(tolerance, "--tolerance") or ZERO
        file = read_as_saved(store, PROVIDER_LEVELS, data, reading)
        return self._report(reconcile(store, index, file, series, allowed))

    def notice(self, index: str, *, correction: str | None = None, review: DateLike | bool = False) -> ReportT:
        """A notice ready to send: of an approved correction, or of the latest review (`True`, or by a day)."""
        if (correction is None) == (not review):
            raise Refused("Say what the notice is about: either --correction REF, or --review [DATE].")
        if correction is not None:
            return self._report(correction_notice(self._store(), index, correction))
        day = None if isinstance(review, bool) else day_of(review, "--review")
        return self._report(review_notice(self._store(), index, day))
