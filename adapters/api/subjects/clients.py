"""What an index's clients are given: the end-of-day files, statistics, a factsheet and exports."""

from pathlib import Path
from typing import Annotated

from ....domain.errors import Refused, Waiting
from ....domain.numbers import ZERO, exact
from ....domain.problems import Option, Place, Problem, Remedy
from ....domain.problems.codes import history
from ....domain.problems.codes.general import ADVICE
from ....domain.results import Report, Table, counted
from ....replay.clients.constituents import after_close
from ....replay.clients.deliver import deliver as deliver_files
from ....replay.clients.deliver import deliveries as deliveries_table
from ....replay.clients.statistics import statistics as statistics_table
from ....replay.evidence.export import constituents as daily_constituents
from ....replay.views.views import View, chosen_series, history_at, levels, published_day
from ...evidence.files import output_path, write_whole
from ...reports.client_files import outlet
from ...reports.exports import CHARTS, chart_file, form_of, table_file
from ..arguments import DateLike, NumberLike, PathLikeStr, conflicting, day_of, invalid, number_of, period_of, view_of
from ..call import Call
from ..options import About, switch
from ..shared_options import Actor, AnyIndexId, AsKnownAt, First, IndexId, Last, Series, UnderPolicy, ViewName

AsOf = Annotated[DateLike | None, About("DATE", "The last day. Default: the last published.")]
RiskFree = Annotated[NumberLike, About("PCT", "The yearly rate in the Sharpe ratio.")]


def deliver(
    call: Call,
    index: AnyIndexId = None,
    date: Annotated[DateLike | None, About("DATE", "Default: the last published day.")] = None,
    *,
    output: Annotated[PathLikeStr | None, About("FOLDER", "Where the files go.", over_http=False)] = None,
    workbook: Annotated[bool, switch("One .xlsx file for each index, not CSV files.")] = False,
    actor: Actor = None,
) -> Report:
    """Make the end-of-day files of one index or of all, keep them in the ledger, and write them to a folder.

    They are CSV files, or one `workbook`. Days that a correction has changed go out again, as a revision.
    """
    folder = None if output is None else Path(output)
    destination = outlet(folder, as_workbook=workbook)
    return deliver_files(call.store(), index, day_of(date, "DATE"), call.actor(actor), destination)


def deliveries(call: Call, index: IndexId, *, first: First = None, last: Last = None) -> Table:
    """List the files that were delivered, with their hashes."""
    store = call.store()
    first_day, last_day = period_of(first, last)
    return deliveries_table(store, index, first_day, last_day)


def statistics(
    call: Call,
    index: IndexId,
    *,
    series: Series = None,
    date: AsOf = None,
    risk_free_pct: RiskFree = 0,
    view: ViewName = "official",
    policy: UnderPolicy = None,
    as_known_at: AsKnownAt = None,
) -> Table:
    """Give the return, volatility, Sharpe ratio, largest drawdown and turnover, over periods that end on a day."""
    rate_pct = number_of(risk_free_pct, Option("risk_free_pct")) or ZERO
    store = call.store()
    seen = view_of(view, policy, as_known_at)
    return statistics_table(store, index, seen, series, day_of(date, Option("date")), rate_pct)


def factsheet(
    call: Call,
    index: IndexId,
    *,
    output: Annotated[PathLikeStr, About("FILE", "The .pdf file.", over_http=False)],
    series: Annotated[str | None, About("NAME", "Default: the first.")] = None,
    date: AsOf = None,
    risk_free_pct: RiskFree = 0,
) -> Report:
    """Write a PDF about one series, by default the first, as of a day. It replaces the file."""
    from ...reports.factsheet import factsheet as factsheet_file  # noqa: PLC0415 - reportlab is slow to load

    if Path(output).suffix.lower() != ".pdf":
        raise invalid(f"A factsheet is a PDF. Let {Path(output).name!r} end in .pdf.")
    store = call.store()
    path = output_path(output, replace=True)
    rate_pct = number_of(risk_free_pct, Option("risk_free_pct")) or ZERO
    with store.one_moment(), exact():
        history = history_at(store, index)
        wanted_day = day_of(date, Option("date")) or history.published_through or history.market.rules.first.start
        day = published_day(history, wanted_day)
        rules = history.market.rules.on(day)
        name = chosen_series(rules, series)[0]
        measures = statistics_table(store, index, View(), name, day, rate_pct)
        line = levels(store, index, View(), name, None, day)
        members = after_close(history, day).table([name])
        content = factsheet_file(rules, store.setting("administrator"), line, measures, members, rate_pct)
    write_whole(path, content, replace=True)
    return Report([f"Wrote {path}."], {"statistics": measures}, measures.warnings)


def export(
    call: Call,
    index: IndexId,
    *,
    output: Annotated[
        PathLikeStr, About("FILE", "A table: .csv, .xlsx or .parquet. A chart: .png or .svg.", over_http=False)
    ],
    constituents: Annotated[bool, switch("Each day's members, not the levels.")] = False,
    date: Annotated[DateLike | None, About("DATE", "One day.")] = None,
    first: First = None,
    last: Last = None,
    series: Series = None,
    view: ViewName = "official",
    policy: UnderPolicy = None,
    as_known_at: AsKnownAt = None,
) -> Report:
    """Write levels or constituents as .csv, .xlsx or .parquet, or a chart as .png or .svg. It replaces the file."""
    form = form_of(output)
    path = output_path(output, replace=True)
    seen = view_of(view, policy, as_known_at)
    if date and (first or last):
        raise conflicting("Give either ", Option("date"), ", or ", Option("first"), " and ", Option("last"), ".")
    if constituents and form in CHARTS:
        raise conflicting("A chart shows levels. For the constituents, write .csv, .xlsx or .parquet.")
    first_day, last_day = period_of(first, last)
    if date:
        first_day = day_of(date, Option("date"))
        last_day = first_day

    store = call.store()
    query = daily_constituents if constituents else levels
    table = query(store, index, seen, series, first_day, last_day)
    _check_has_rows(table, index)
    if form in CHARTS:
        content = chart_file(table, form, store.load(index).first_rules, seen)
    else:
        content = table_file(table, form, "constituents" if constituents else "levels")
    write_whole(path, content, replace=True)
    wrote = f"Wrote {path}: {counted(len(table.rows), 'row')}."
    if constituents and table.stop:
        # Programs catch this to learn that the constituents are not whole.
        raise Waiting(table.stop.reason, Problem(ADVICE, "The file has the days before the stop only."))
    return Report([wrote], warnings=table.warnings).stopping(table.stop)


def _check_has_rows(table: Table, index: str) -> None:
    if table.rows:
        return
    if table.stop:
        raise Waiting(table.stop.reason)
    cause = f"{index} has no published day in this period. See: "
    raise Refused(Problem(history.NOT_PUBLISHED, cause, Remedy("status", index=index), place=Place(index=index)))
