"""Explaining levels, comparing them, and notices. Nothing here writes to the ledger."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Unpack

from ....domain.inputs import PROVIDER_LEVELS
from ....domain.numbers import ZERO
from ....domain.problems import Option, Placeholder
from ....domain.results import Report
from ....replay.audit.diff import diff as diff_views
from ....replay.audit.explain.report import explain as explain_level
from ....replay.audit.notices import correction_notice, review_notice
from ....replay.audit.reconcile import reconcile as reconcile_levels
from ....replay.views.views import View
from ...evidence.files import output_path, write_whole
from ..arguments import (
    Data,
    DateLike,
    KnownAt,
    NumberLike,
    PathLikeStr,
    PolicyLike,
    conflicting,
    day_of,
    invalid,
    known_at_of,
    missing,
    number_of,
    period_of,
    policy_of,
    view_of,
)
from ..call import Call
from ..options import About, Form, switch
from ..saved_readings import read_as_saved
from ..shared_options import AsKnownAt, First, IndexId, Last, OnDate, Reading, Series, UnderPolicy, ViewName


def explain(
    call: Call,
    index: IndexId,
    date: OnDate,
    *,
    series: Series = None,
    output: Annotated[
        PathLikeStr | None,
        About("FILE", "Also write an .xlsx workbook whose formulas give the level.", over_http=False),
    ] = None,
    view: ViewName = "official",
    policy: UnderPolicy = None,
    as_known_at: AsKnownAt = None,
) -> Report:
    """Show how a day's level came about, down to the events. The table `members` is that of the first series.

    An `output` becomes an .xlsx workbook with the day's values, and formulas that arrive at each level.
    """
    if output is not None and Path(output).suffix.lower() != ".xlsx":
        raise invalid(f"An explanation is written as a workbook. Let {Path(output).name!r} end in .xlsx.")
    seen = view_of(view, policy, as_known_at)
    path = None if output is None else output_path(output, replace=True)
    explained = explain_level(call.store(), index, day_of(date, "DATE"), seen, series)
    if path is None:
        return explained.report
    from ...reports.working import working_file  # noqa: PLC0415 - xlsxwriter would slow every command's start

    write_whole(path, working_file(explained), replace=True)
    return replace(explained.report, summary=[*explained.report.summary, f"Wrote {path}."])


def diff(
    call: Call,
    index: IndexId,
    *,
    view: Annotated[str | None, About("VIEW", "Default: official; first-published if the sides are alike.")] = None,
    policy: Annotated[
        PolicyLike | None, About("NAME|FILE", "As if this policy had ruled every correction.", Form.POLICY)
    ] = None,
    as_known_at: AsKnownAt = None,
    against_view: Annotated[str, About("VIEW", "The other side's view.")] = "official",
    against_policy: Annotated[PolicyLike | None, About("NAME|FILE", "The other side's policy.", Form.POLICY)] = None,
    against_as_known_at: Annotated[KnownAt | None, About("TIME|POSITION", "What the other side knows.")] = None,
    series: Series = None,
    first: First = None,
    last: Last = None,
) -> Report:
    """Show which levels differ between two views, policies or times, and which events made them differ.

    `view` is official, or first-published where nothing else tells the two sides apart.
    """
    one = view_of(view or "official", policy, as_known_at)
    other = View(
        name=against_view,
        policy=policy_of(against_policy),
        known_at=known_at_of(against_as_known_at, "against_as_known_at"),
    )
    if view is None and one == other and not one.policy:
        one = replace(one, name="first-published")
    first_day, last_day = period_of(first, last)
    return diff_views(call.store(), index, (one, other), series, first_day, last_day)


def reconcile(
    call: Call,
    index: IndexId,
    data: Annotated[
        Data,
        About(
            "FILE",
            "Columns date, level and perhaps series; - is standard input.",
            Form.INPUT,
            name="file",
            field_help="Columns date, level and perhaps series.",
        ),
    ],
    *,
    series: Series = None,
    tolerance: Annotated[NumberLike, About("POINTS", "The largest difference that is no break.")] = 0,
    **reading: Unpack[Reading],
) -> Report:
    """Compare the official levels with a provider's, and try likely causes on the first day that breaks.

    `tolerance` is in index points.
    """
    store = call.store()
    allowed = number_of(tolerance, Option("tolerance")) or ZERO
    file = read_as_saved(store, PROVIDER_LEVELS, data, reading)
    return reconcile_levels(store, index, file, series, allowed)


def notice(
    call: Call,
    index: IndexId,
    *,
    correction: Annotated[str | None, About("REF", "Of this approved correction.")] = None,
    review: Annotated[DateLike | bool, switch("Of the latest review.")] = False,
) -> Report:
    """Write a notice ready to send: of an approved correction, or of the latest review (`True`, or by a day)."""
    if correction is not None and not review:
        return correction_notice(call.store(), index, correction)
    if correction is None and review:
        day = None if isinstance(review, bool) else day_of(review, Option("review"))
        return review_notice(call.store(), index, day)
    refusal = conflicting if review else missing
    either = Option("correction", Placeholder("REF"))
    other = Option("review", Placeholder("[DATE]"))
    raise refusal("Say what the notice is about: either ", either, ", or ", other, ".")
