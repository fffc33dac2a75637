"""Taking a whole import back: at once while nothing published rests on it, and else as a correction."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from ...domain.aggregate.record import Record
from ...domain.calendars import DAY
from ...domain.errors import NotFound, Refused
from ...domain.events import (
    ClosesRecorded,
    CorrectionProposed,
    FileImported,
    InputsRecorded,
    InputsRevised,
    InstrumentsListed,
    LateInputsAccepted,
)
from ...domain.inputs import HOLIDAYS, KINDS, Source
from ...domain.model import built
from ...domain.problems import FILE, REASON, Option, Place, Problem, Remedy
from ...domain.problems.codes import corrections, general, usage
from ...domain.results import Cell, Report, Table, at_most, text_of
from ..history.revised import differing_rows
from ..history.taken_over import stated
from ..importing.corrected_rows import corrected_keys, set_by
from ..importing.kinds import handling_of
from ..importing.kinds.holidays import has_closes, is_recorded_session
from ..importing.routing import left_behind
from ..ports import Store
from ..reviews.late import with_reviews_redone
from ..reviews.redoing import record_redone
from ..writing.references import next_reference
from ..writing.unit_of_work import UnitOfWork, commit, needs_second_actor, units_of_work, writes
from .checks import check_proposal
from .propose import impact_report, preview, proposal_of, repeated_proposal

_SHORTEST_HASH = 8


@dataclass(frozen=True)
class Wanted:
    """A file by its name or the beginning of its hash; and by its whole hash, if the file itself is at hand."""

    name: str
    sha256: str | None = None
    kind: str | None = None


@dataclass(frozen=True)
class _Import:
    record: Record
    file: FileImported
    # The events that hold its rows.
    parts: Sequence[Record]


@writes
def retract(
    store: Store, wanted: Wanted, reason: str, actor: str, *, index_id: str | None = None, dry_run: bool = False
) -> Report:
    indices = units_of_work(store, None, actor)
    chosen = [work for work in indices if work.id == store.load(index_id).index_id] if index_id else indices
    if not (identified := _identified(chosen, wanted)):
        return Report([f"{wanted.name} is retracted already."])
    source, kind = identified
    imports = {work: found for work in chosen if (found := list(_imports_of(work, source, kind)))}
    warnings = [*_about_later_files(imports, kind), *(left_behind(chosen[0]) if index_id else ())]
    terms = {"id": next_reference(store, "R"), "reason": reason, "kind": kind, "source": source, "retracts": True}
    trials = {work: _retracted(work, found, terms) for work, found in imports.items()}
    lates = {
        trial: with_reviews_redone(work.history, trial.history, trial.late_from, exactly=True)
        for work, trial in trials.items()
        if trial.late_from
    }
    changes = [late.change for late in lates.values()]
    changes += [
        _change_to_taken_over(work, trial) for work, trial in trials.items() if KINDS[kind].is_published_history
    ]
    change = next(filter(None, changes), None)
    if change:
        report = _propose(store, indices, imports, trials, reason, dry_run)
        summary = [f"Something published rests on {source.name}: taking it back {change}", *report.summary]
        return replace(report, summary=summary, warnings=[*warnings, *report.warnings])
    for work, trial in trials.items():
        _check_corrected_rows(work, trial, source, kind)
        if KINDS[kind].is_calendar and needs_second_actor(store):
            _check_sessions_stay(work, trial, source)
    if not dry_run:
        for trial, late in lates.items():
            record_redone(trial, late.redone)
            trial.refresh_fold_states()
        commit(store, trials.values())
    rows: list[list[Cell]] = [
        [source.name, kind, d.id, sum(i.file.rows for i in found)] for d, found in imports.items()
    ]
    done = (
        "would be retracted. Nothing was written" if dry_run else f"is retracted, as {terms['id']}. It stays on record"
    )
    summary = [f"{source.name} {done}.", *(note for late in lates.values() for note in late.notes)]
    return Report(summary, {"files": Table(("file", "kind", "index", "rows"), rows)}, warnings)


def _change_to_taken_over(work: UnitOfWork, trial: UnitOfWork) -> str | None:
    """Once an index has published, the levels that it took over count as published."""
    if work.index.state.published_through and stated(work.history, None, None) != stated(trial.history, None, None):
        return f"would change the levels that {work.id} took over."
    return None


def _check_corrected_rows(work: UnitOfWork, trial: UnitOfWork, source: Source, kind: str) -> None:
    """A corrected row can rest on the file: by the cells that it left blank, or by the rest of its basket."""
    before = work.history.inputs
    after = trial.history.inputs
    handling = handling_of(KINDS[kind])
    for key, correction in corrected_keys(before, kind).items():
        if handling.rows_that_go_with(before, key) != handling.rows_that_go_with(after, key):
            raise Refused(
                Problem(
                    corrections.CANNOT_RETRACT,
                    f"{work.id}: {set_by(before, kind, key, correction)}, which builds on {source.name}. Take "
                    "its rows away by another correction: ",
                    Remedy("correct", kind=kind, data=FILE, void=True, reason=REASON),
                    place=Place(file=source.name, index=work.id),
                )
            )


def _check_sessions_stay(work: UnitOfWork, trial: UnitOfWork, source: Source) -> None:
    """A calendar of the user's own knows a year by its holidays. Once they were gone, any day could be made one."""
    before = work.history.market
    after = trial.history.market
    removed = set(before.rows(HOLIDAYS).all.values()) - set(after.rows(HOLIDAYS).all.values())
    for year, calendar in sorted({(row.day.year, row.calendar) for row in removed}):
        exchange = after.exchanges.get(calendar)
        for day in (date(year, 1, 1) + DAY * number for number in range(366)):
            is_forgotten = exchange is None or exchange.is_open(day) is None
            if is_forgotten and is_recorded_session(before, calendar, day) and has_closes(before, calendar, day):
                raise Refused(
                    Problem(
                        corrections.NEEDS_SECOND_ACTOR,
                        f"{work.id}: without {source.name}, {day} is no session of {calendar}, though it has "
                        "closes. In this ledger that takes two actors: ",
                        Remedy("correct", kind=HOLIDAYS.name, data=FILE, reason=REASON),
                        place=Place(file=source.name, index=work.id),
                    )
                )


def _identified(indices: Sequence[UnitOfWork], wanted: Wanted) -> tuple[Source, str] | None:
    """One file and one kind, among the imports that still stand. None if it is retracted already."""
    on_record = {(event.source, event.kind) for work in indices for _, event in _files(work)}
    on_record = {(source, kind) for source, kind in on_record if wanted.kind in (None, kind)}
    is_hash = len(wanted.name) >= _SHORTEST_HASH
    named = (
        {each for each in on_record if each[0].sha256 == wanted.sha256}
        or {each for each in on_record if each[0].name == wanted.name}
        or {each for each in on_record if is_hash and each[0].sha256.startswith(wanted.name.lower())}
    )
    if not named:
        raise NotFound(
            Problem(
                corrections.NOT_RECORDED,
                f"No import of {wanted.name} is on record. List them: ",
                Remedy("log", topic="file"),
                place=Place(file=wanted.name),
            )
        )
    if all(KINDS[kind].is_intraday for _, kind in named):
        raise Refused(
            Problem(corrections.CANNOT_RETRACT, "Intraday levels are never restated, so ticks cannot be retracted.")
        )
    standing = {
        (source.sha256, kind): found
        for source, kind in sorted(named, key=lambda each: each[0].name)
        if (found := next((each for work in indices for each in _imports_of(work, source, kind)), None))
    }
    if not standing:
        if any(each.retracts and (each.source, each.kind) in named for work in indices for each in _edits_of(work)):
            return None
        raise Refused(
            Problem(
                corrections.CANNOT_RETRACT,
                f"{wanted.name} came as a correction. That is undone by `reject`, or by another correction.",
            )
        )
    if len(standing) > 1:
        newest = sorted(standing.values(), key=lambda each: -each.record.position)
        listed = [
            Problem(general.ADVICE, f"  {e.file.source.sha256[:12]}  {e.file.kind}, {text_of(e.record.header.time)}")
            for e in newest
        ]
        raise Refused(
            Problem(
                usage.MISSING_OPTION,
                f"{len(standing)} imports answer to {wanted.name}. Give one's hash in its place, or its ",
                Option("kind"),
                ":",
                place=Place(file=wanted.name),
            ),
            *at_most(listed, 10),
        )
    (found,) = standing.values()
    return found.file.source, found.file.kind


def _edits_of(work: UnitOfWork) -> list[CorrectionProposed | InputsRevised]:
    return [
        *(each.proposal for each in work.history.corrections),
        *(each for _, each in work.history.recorded.revisions),
    ]


def _files(work: UnitOfWork) -> list[tuple[Record, FileImported]]:
    return [(record, record.read(FileImported)) for record in work.stream.select([FileImported])]


def _imports_of(work: UnitOfWork, source: Source, kind: str) -> Iterator[_Import]:
    """A file's own event follows those of its rows."""
    history, before = work.history, 0
    proposed = (each for each in history.corrections if each.proposal.retracts and each.proposal.kind == kind)
    since = max((each.version for each in proposed if _is_same(each.proposal.source, source)), default=0)
    for record, event in _files(work):
        version = record.header.version
        if event.kind == kind and _is_same(event.source, source) and version > since:
            parts = []
            for part in reversed(list(work.stream.until(version - 1).records(before))):
                if not _is_part(part, source):
                    break
                parts.append(part)
            if parts and parts[0].header.version not in history.recorded.retracted:
                yield _Import(record, event, parts[::-1])
        before = version


def _is_same(one: Source | None, other: Source) -> bool:
    return one is not None and one.sha256 == other.sha256


def _is_part(record: Record, source: Source) -> bool:
    if record.header.topic in (ClosesRecorded.topic, InstrumentsListed.topic, LateInputsAccepted.topic):
        return True
    event = record.event()
    is_rows = isinstance(event, InputsRecorded) or (isinstance(event, InputsRevised) and not event.retracts)
    return is_rows and _is_same(getattr(event, "source", None), source)


def _retracted(work: UnitOfWork, imports: Sequence[_Import], terms: Mapping[str, object]) -> UnitOfWork:
    trial, parts, kind = work.copy(), [part for each in imports for part in each.parts], imports[0].file.kind
    reaches: list[date | None] = []
    for part in parts:
        if (day := part.header.first_day) and part.header.topic == ClosesRecorded.topic:
            reaches.append(day if work.index.is_published(day) else None)
        elif isinstance(event := part.event(), InputsRecorded | InputsRevised):
            rows = handling_of(KINDS[kind]).as_they_hold(work.history.inputs, event.rows)
            reaches.append(work.index.state.rows_reach_back_to(kind, rows))
    trial.reach_back_to(min(filter(None, reaches), default=None), calendar=KINDS[kind].is_calendar)
    trial.record(built(InputsRevised, versions=tuple(part.header.version for part in parts), **terms))
    return trial


def _about_later_files(imports: Mapping[UnitOfWork, Sequence[_Import]], kind: str) -> list[str]:
    """A later file's row is only recorded as far as it is new, so it can lean on this one's."""
    names: set[str] = set()
    for work, found in imports.items():
        parts = [part for each in found for part in each.parts if part.header.subject == kind]
        days = [day for part in parts for day in (part.header.first_day, part.header.last_day) if day]
        first, last = (min(days).replace(day=1), max(days)) if days else (None, None)
        for record in work.history.recorded.standing(kind, first, last) if parts else ():
            is_near = not days or (record.header.last_day or date.max) >= min(days)
            if record.header.version > found[0].record.header.version and record not in parts and is_near:
                later = record.read(ClosesRecorded) if KINDS[kind].is_stored_as_closes else record.read(InputsRecorded)
                _check_unmixed(parts, later)
                names.add(later.source.name)
    texts = [f"{name} came later, and what it repeated of these rows goes too. Import it again." for name in names]
    return at_most(sorted(texts), 10)


def _check_unmixed(parts: Sequence[Record], later: ClosesRecorded | InputsRecorded) -> None:
    """A row whose blanks a later file filled is recorded again whole, with this file's figures in it."""
    if not isinstance(later, InputsRecorded) or not (kind := KINDS[later.kind]).fills_blanks:
        return
    rows = {kind.key(row): row for part in parts for row in part.read(InputsRecorded).rows}
    for row in (row for row in later.rows if kind.key(row) in rows):
        cells = zip(kind.columns, rows[kind.key(row)], row, strict=True)
        if any(old is not None and old == new and not column.required for column, old, new in cells):
            raise Refused(
                Problem(
                    corrections.CANNOT_RETRACT,
                    f"{later.source.name} built on its row for {kind.describe(row)}. Retract that first: ",
                    Remedy("retract", file=later.source.sha256[:12], reason=REASON),
                )
            )


def _propose(
    store: Store,
    indices: Sequence[UnitOfWork],
    imports: Mapping[UnitOfWork, Sequence[_Import]],
    trials: Mapping[UnitOfWork, UnitOfWork],
    reason: str,
    dry_run: bool,
) -> Report:
    """Its rows are voided, and those that it had replaced are given again."""
    reference = next_reference(store, "C")
    proposals: dict[UnitOfWork, CorrectionProposed] = {}
    for work, found in imports.items():
        file, parts = found[0].file, [part for each in found for part in each.parts]
        edits = list(differing_rows(work.history.inputs, trials[work].history.inputs, file.kind, parts))
        rows, voids = [new for _, _, new in edits if new], [old for _, old, new in edits if old and not new]
        if edits:
            terms = {"id": reference, "reason": reason, "source": file.source, "retracts": True}
            proposals[work] = proposal_of(work, KINDS[file.kind], rows, voids, **terms)
    if not proposals:
        raise Refused(
            Problem(
                corrections.NOTHING_TO_CHANGE,
                "Corrections have put other figures in the place of all its rows, so there is nothing to take back.",
            )
        )
    if repeated := repeated_proposal(indices, None, proposals):
        return impact_report(store, repeated)
    for work, proposal in proposals.items():
        check_proposal(work.history, proposal)
        work.index.propose(proposal, work.stamp())
    try:
        report = preview(indices, reference, dry_run=dry_run)
    except Refused as refusal:
        advice = Problem(
            general.ADVICE,
            "Give the right figures in its place: ",
            Remedy("correct", kind=file.kind, data=FILE, reason=REASON),
        )
        raise Refused(*refusal.problems, advice) from None
    if not dry_run:
        commit(store, indices)
    return report
