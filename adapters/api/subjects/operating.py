"""The daily work: creating indices, importing inputs and publishing levels."""

import dataclasses
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from textwrap import dedent
from typing import Unpack

from ....domain.errors import Refused, Waiting
from ....domain.input_file import InputFile
from ....domain.inputs import FILE_KINDS, InputKind, input_kind
from ....domain.results import Report, Table, at_most
from ....domain.rulebook.family import Family
from ....replay.corrections.retract import Wanted, retract
from ....replay.creating.create import create
from ....replay.importing.files import import_files
from ....replay.intraday.importing import import_ticks
from ....replay.publishing.publish import publish
from ....replay.queries.status import arrears, in_state, schedule, status
from ....replay.running.run import run
from ....replay.views.views import View, check_period, chosen_series, levels
from ....replay.writing.clock import clock_warnings
from ...calendars import exchange_sessions
from ...files import Upload, check_used, expand, read_document
from ...files.documents import base_name, fingerprint
from ...rulebooks import Overrides, load_family, parse_family
from ...rulebooks.writing import as_toml
from ...workers import workers_for
from ..arguments import (
    Data,
    DateLike,
    NumberLike,
    PathLikeStr,
    PolicyLike,
    RulebookLike,
    day_of,
    number_of,
    policy_of,
    read_options,
)
from ..base import Base, ReportT, TableT
from ..groups import Reading
from ..saved_readings import SavedReading, read_as_saved, save, to_save

ANY_KIND = "auto"


def file_kind(name: str) -> InputKind:
    if name not in FILE_KINDS:
        raise Refused(f"There is no input kind {name!r}. Choose from: {', '.join(FILE_KINDS)}.")
    return input_kind(name)


def family_of(rulebook: RulebookLike, overrides: Overrides) -> Family:
    if isinstance(rulebook, Mapping):
        rulebook = as_toml(rulebook)
    if isinstance(rulebook, str) and "\n" in rulebook:
        rulebook = Upload("rulebook.toml", dedent(rulebook).encode(errors="replace"))
    if isinstance(rulebook, Upload):
        return parse_family(rulebook.data, rulebook.name, overrides)
    if not isinstance(rulebook, str | PathLike):
        raise Refused(
            f"Give a built-in rulebook's name, a TOML file's path or text, or a dict, not a {type(rulebook).__name__}."
        )
    return load_family(rulebook if isinstance(rulebook, str) else Path(rulebook), overrides)


class Operating(Base[TableT, ReportT]):
    def create(
        self,
        rulebook: RulebookLike,
        *,
        id: str | None = None,
        start: DateLike | None = None,
        base_level: NumberLike | None = None,
        currency: str | None = None,
        calendar: str | None = None,
        policy: PolicyLike | None = None,
        actor: str | None = None,
    ) -> ReportT:
        """Creates the index, or the family of indices, of a rulebook: built in, a TOML file or text, or a dict."""
        family = family_of(rulebook, overrides_of(id, start, base_level, currency, calendar, policy))
        return self._report(create(self._store(create=True), exchange_sessions, family, self._actor(actor)))

    def import_(
        self,
        kind: str,
        *data: Data,
        index: str | None = None,
        replace: bool = False,
        reason: str | None = None,
        save_as: str | None = None,
        pattern: str | None = None,
        dry_run: bool = False,
        actor: str | None = None,
        **reading: Unpack[Reading],
    ) -> ReportT:
        """Records files or DataFrames in every index that can use them, or in one.

        With the kind `auto`, each file's name or columns tell its own. With `replace` and a `reason`, it revises
        recorded rows on which nothing published rests. `save_as` keeps the reading options under a name, for later
        files whose names fit `pattern`.
        """
        if replace != bool((reason or "").strip()):
            raise Refused('--replace and --reason go together. Give both, as in --replace --reason "...", or neither.')
        if pattern and not save_as:
            raise Refused("--pattern is for options that are saved. Give --save-as NAME too.")
        self._store()
        files = self._read(None if kind == ANY_KIND else file_kind(kind), data, reading)
        to_keep = [to_save(save_as, pattern, files)] if save_as else []
        revision = reason if replace else None
        return self._report(self._record(files, index, self._actor(actor), revision, to_keep, dry_run=dry_run))

    def _record(
        self,
        files: Sequence[InputFile],
        index: str | None,
        name: str,
        revision: str | None,
        to_keep: Sequence[SavedReading] = (),
        *,
        dry_run: bool,
    ) -> Report:
        store = self._store()
        if not (ticks := [file.name for file in files if file.kind.name == "ticks"]):
            report = import_files(
                store, files, index, name, revision=revision, dry_run=dry_run, progress=self._progress
            )
        elif revision:
            raise Refused("Intraday levels are never restated, so ticks cannot be replaced.")
        elif len(ticks) < len(files):
            raise Refused(f"{ticks[0]} holds ticks, which follow a published close. Import it by itself.")
        else:
            report = import_ticks(store, files, [index] if index else [], name, dry_run=dry_run)
        said = [
            f"{file.name} was read with the options saved as {how}."
            for file in files
            if (how := file.reading.get("saved options"))
        ]
        said += [save(store, each) for each in to_keep if not dry_run]
        return dataclasses.replace(report, summary=[*report.summary, *said])

    def retract(
        self,
        file: PathLikeStr | Upload,
        *,
        reason: str,
        kind: str | None = None,
        index: str | None = None,
        dry_run: bool = False,
        actor: str | None = None,
    ) -> ReportT:
        """Takes a whole import back: `file` is the file, or its name or hash in the log.

        If something published rests on it, this is proposed as a correction.
        """
        store, wanted = self._store(), self._imported(file, kind and file_kind(kind).name)
        return self._report(retract(store, wanted, reason, self._actor(actor), index_id=index, dry_run=dry_run))

    def publish(
        self,
        index: str | None = None,
        *,
        through: DateLike | None = None,
        dry_run: bool = False,
        workers: int | None = None,
        scheduler: str | None = None,
        actor: str | None = None,
    ) -> ReportT:
        """Runs the reviews due and records the levels. By default of all indices, through the last day with data."""
        store, last, name = self._store(), day_of(through, "--through"), self._actor(actor)
        with workers_for(store, workers, scheduler) as pool:
            ids = [index] if index else []
            report = publish(
                store, exchange_sessions, ids, last, name, dry_run=dry_run, workers=pool, progress=self._progress
            )
        return self._report(report)

    def run(
        self,
        rulebook: RulebookLike,
        *data: Data,
        id: str | None = None,
        start: DateLike | None = None,
        base_level: NumberLike | None = None,
        currency: str | None = None,
        calendar: str | None = None,
        policy: PolicyLike | None = None,
        through: DateLike | None = None,
        series: str | None = None,
        first: DateLike | None = None,
        last: DateLike | None = None,
        actor: str | None = None,
        **reading: Unpack[Reading],
    ) -> ReportT:
        """Creates, imports and publishes. The table `levels` has those of the rulebook's first index."""
        family = family_of(rulebook, overrides_of(id, start, base_level, currency, calendar, policy))
        period = (day_of(first, "--from"), day_of(last, "--to"))
        last_day = day_of(through, "--through")
        name = self._actor(actor)
        check_period(*period)
        chosen_series(family.rulebooks[0], series)
        store, files = self._store(create=True), self._read(None, data, reading)
        with workers_for(store, None, None) as pool:
            report = run(store, exchange_sessions, family, files, last_day, name, pool, self._progress)
        table = levels(store, family.rulebooks[0].name, View(), series, *period)
        tables, warnings = {"levels": dataclasses.replace(table, warnings=())}, [*table.warnings, *report.warnings]
        return self._report(dataclasses.replace(report, tables=tables, warnings=warnings))

    def status(self, index: str | None = None, *, state: str | None = None, check: bool = False) -> TableT:
        """Each index, how far it is published, and what it waits for. `state` keeps those in one, such as `overdue`.

        With `check`, it raises `Waiting` if any is overdue or waits, or if the clock is clearly wrong.
        """
        table = in_state(self._status(index), state)
        about_clock = clock_warnings(self._store())
        if check and (late := [*about_clock, *arrears(table)]):
            raise Waiting(*late)
        return self._table(dataclasses.replace(table, warnings=[*about_clock, *table.warnings]))

    def schedule(
        self, index: str | None = None, *, first: DateLike | None = None, last: DateLike | None = None
    ) -> TableT:
        """Selection, rebalance and roll dates. By default those of the year after the last published day."""
        return self._table(
            schedule(self._store(), exchange_sessions, index, day_of(first, "--from"), day_of(last, "--to"))
        )

    def _status(self, index: str | None) -> Table:
        return status(self._store(), exchange_sessions, index)

    def _imported(self, file: PathLikeStr | Upload, kind: str | None) -> Wanted:
        if not isinstance(file, Upload | str | PathLike):
            raise Refused(f"Give a file, or its name or hash in the log, not a {type(file).__name__}.")
        if not isinstance(file, Upload) and not fingerprint(Path(file)):
            return Wanted(base_name(str(file)), kind=kind)
        source = read_document(file if isinstance(file, Upload) else Path(file)).source
        return Wanted(source.name, source.sha256, kind)

    def _read(self, kind: InputKind | None, data: Sequence[Data], reading: Reading) -> list[InputFile]:
        """Reads every file before refusing any, so that all problems are listed at once."""
        sources = [
            each for item in data for each in (expand([Path(item)]) if isinstance(item, str | PathLike) else [item])
        ]
        if not sources:
            raise Refused("There is nothing to import. Name a file.")
        options = read_options(reading)
        files: list[InputFile] = []
        problems: list[str] = []
        for source in sources:
            self._progress("Reading", len(files), len(sources))
            try:
                files.append(read_as_saved(self._store(), kind, source, reading))
            except Refused as refusal:
                problems += refusal.problems
        self._progress("Reading", len(sources), len(sources))
        if problems:
            raise Refused(*at_most(problems, 200))
        check_used([file.kind for file in files], options, is_guessed=kind is None)
        for name in options.where:
            if not any(name in file.options.get("where", ()) for file in files):
                raise Refused(f"No file has a column {name!r} for --where. Check its spelling, or leave it out.")
        return files


def overrides_of(
    id: str | None,
    start: DateLike | None,
    base_level: NumberLike | None,
    currency: str | None,
    calendar: str | None,
    policy: PolicyLike | None,
) -> Overrides:
    return Overrides(
        id=id,
        start=day_of(start, "--start"),
        base_level=number_of(base_level, "--base-level"),
        currency=currency,
        calendar=calendar,
        policy=policy_of(policy),
    )
