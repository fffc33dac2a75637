"""Importing files of ticks. The files of one import count together, in the order of their times."""

from collections.abc import Iterator, Mapping, Sequence

from ...domain.errors import Refused, about_index
from ...domain.input_file import InputFile
from ...domain.inputs import TICKS
from ...domain.problems import Option, Place, Problem
from ...domain.problems.codes import history
from ...domain.results import Cell, Report, Table, at_most, counted
from ..importing.report import reading_tables
from ..ports import Store
from ..writing.unit_of_work import UnitOfWork, commit, keeps_files, units_of_work, writes
from .feeds import Feed, latest_credible
from .recorder import Outcome, Recorder, with_legs


@writes
def import_ticks(
    store: Store, files: Sequence[InputFile], index_ids: Sequence[str], actor: str, *, dry_run: bool = False
) -> Report:
    """Into the named indices and those that they hold, or into all. A day that has to wait leaves the earlier ones."""
    check_times(store, files)
    distinct = {file.document.source.sha256: file for file in files}.values()
    feeds = {Feed(file.document.source, file.rows, file.aliases): file for file in distinct}
    with store.one_moment():
        named = {work.id: work for name in index_ids for work in with_legs(store, name, actor)}
        indices, kept = list(named.values()) or units_of_work(store, None, actor), keeps_files(store)
        outcomes = Recorder().work(indices, list(feeds), pauses=True)
    for work in indices:
        _record_files(work, feeds, outcomes.get(work.id, Outcome()), kept)
    if not dry_run:
        taken = [file for feed, file in feeds.items() if any(outcome.new[feed] for outcome in outcomes.values())]
        commit(store, indices, [file.document for file in taken])
    return _report(feeds, outcomes, dry_run)


def check_times(store: Store, files: Sequence[InputFile]) -> None:
    latest = latest_credible(store.now())
    problems = [
        Problem(
            history.FUTURE_TIME,
            f"{file.name}, line {line}: {TICKS.date_text(row)} is still to come. Check the time, and ",
            Option("zone"),
            ".",
            place=Place(file=file.name, line=line),
        )
        for file in files
        for row, line in zip(file.rows, file.lines, strict=True)
        if TICKS.date_text(row) > latest
    ]
    if problems:
        raise Refused(*at_most(problems))


def _record_files(work: UnitOfWork, feeds: Mapping[Feed, InputFile], outcome: Outcome, kept: bool) -> None:
    for feed, file in feeds.items():
        if rows := outcome.new[feed]:
            work.record(file.imported(rows, kept=kept, warnings=[*file.warnings, *outcome.warnings]))


def _report(feeds: Mapping[Feed, InputFile], outcomes: Mapping[str, Outcome], dry_run: bool) -> Report:
    rows: list[list[Cell]] = [
        [file.name, "ticks", name, outcome.new[feed], outcome.known[feed]]
        for feed, file in feeds.items()
        for name, outcome in outcomes.items()
        if outcome.new[feed] or outcome.known[feed]
    ]
    tables = {"files": Table(("file", "kind", "index", "new_rows", "known_rows"), rows)}
    summary = []
    for feed, file in feeds.items():
        new = [outcome.new[feed] for outcome in outcomes.values() if outcome.new[feed]]
        taken = counted(new[0], "new tick") if len(new) == 1 else "new ticks"
        summary.append(
            f"{file.name}: {taken} for {counted(len(new), 'index', 'indices')}."
            if new
            else f"{file.name}: nothing new."
        )
    for name, outcome in outcomes.items():
        if seconds := sum(len(event.seconds) for event in outcome.published):
            summary.append(f"{name}: levels for {counted(seconds, 'second')}.")
    waits = [
        reason.prefixed(f"{name} waits: ", place=Place(index=name))
        for name, outcome in outcomes.items()
        for reason in outcome.waits_for
    ]
    warnings = [about_index(name, text) for name, outcome in outcomes.items() for text in at_most(outcome.warnings, 20)]
    if dry_run:
        tables |= reading_tables(list(feeds.values()))
        summary.append("Nothing was written.")
    return Report(
        summary,
        tables,
        [*_about_files(feeds, outcomes), *at_most(warnings), *at_most(waits)],
        "waiting" if waits else "ok",
    )


def _about_files(feeds: Mapping[Feed, InputFile], outcomes: Mapping[str, Outcome]) -> Iterator[str]:
    for feed, file in feeds.items():
        yield from map(file.placed, at_most(file.warnings, 20))
        names = set(map(TICKS.subject, file.rows))
        untaken = names.intersection(*(each.untaken.get(feed, names) for each in outcomes.values()))
        if untaken:
            count = sum(TICKS.subject(row) in untaken for row in file.rows)
            yield (
                f"{file.name}: no index took {counted(count, 'row')}, "
                f"of {', '.join(at_most(sorted(untaken), 10))}. "
                "An index of equities takes the instruments that it knows."
            )
