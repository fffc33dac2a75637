"""The daily work: creating indices, importing inputs and publishing levels."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Unpack

from ....domain.errors import Refused
from ....domain.inputs import FILE_KINDS, InputFile, InputKind, input_kind
from ....domain.rulebook.family import Family
from ....replay.create import create
from ....replay.importing.files import import_files
from ....replay.intraday.importing import import_ticks
from ....replay.publishing.publish import publish
from ....replay.queries.status import schedule, status
from ....replay.queries.views import View, check_period, chosen_series, levels
from ....replay.results import at_most
from ....replay.run import run
from ...calendars import exchange_sessions
from ...files import Upload, check_used, expand, read_input
from ...rulebooks import Overrides, load_family, parse_family
from ...workers import workers_for
from ..arguments import (
    Data,
    DateLike,
    NumberLike,
    PathLikeStr,
    PolicyLike,
    Reading,
    day_of,
    number_of,
    policy_of,
    read_options,
)
from ..base import Base, ReportT, TableT


def file_kind(name: str) -> InputKind:
    if name not in FILE_KINDS:
        raise Refused(f"There is no input kind {name!r}. Choose from: {', '.join(FILE_KINDS)}.")
    return input_kind(name)


def family_of(rulebook: PathLikeStr | Upload, overrides: Overrides) -> Family:
    if isinstance(rulebook, Upload):
        return parse_family(rulebook.data, rulebook.name, overrides)
    if not isinstance(rulebook, str | PathLike):
        raise Refused(f"Give a built-in rulebook's name or a TOML file's path, not a {type(rulebook).__name__}.")
    return load_family(rulebook if isinstance(rulebook, str) else Path(rulebook), overrides)


class Operating(Base[TableT, ReportT]):
    def create(
        self,
        rulebook: PathLikeStr | Upload,
        *,
        id: str | None = None,
        start: DateLike | None = None,
        base_level: NumberLike | None = None,
        currency: str | None = None,
        calendar: str | None = None,
        policy: PolicyLike | None = None,
        actor: str | None = None,
    ) -> ReportT:
        """Creates the index, or the family of indices, of a built-in rulebook or a TOML file."""
        family = family_of(rulebook, overrides_of(id, start, base_level, currency, calendar, policy))
        return self._report(create(self._store(create=True), exchange_sessions, family, self._actor(actor)))

    def import_(
        self,
        kind: str,
        *data: Data,
        index: str | None = None,
        dry_run: bool = False,
        actor: str | None = None,
        **reading: Unpack[Reading],
    ) -> ReportT:
        """Records files or DataFrames in every index that can use them, or in one."""
        store, files = self._store(), self._read(file_kind(kind), data, reading)
        if kind == "ticks":
            ids = [index] if index else []
            return self._report(import_ticks(store, files, ids, self._actor(actor), dry_run=dry_run))
        return self._report(
            import_files(store, files, index, self._actor(actor), dry_run=dry_run, progress=self._progress)
        )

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
        rulebook: PathLikeStr | Upload,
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
        tables, warnings = {"levels": replace(table, warnings=())}, [*table.warnings, *report.warnings]
        return self._report(replace(report, tables=tables, warnings=warnings))

    def status(self, index: str | None = None) -> TableT:
        """Each index, how far it is published, and what it waits for."""
        return self._table(status(self._store(), exchange_sessions, index))

    def schedule(
        self, index: str | None = None, *, first: DateLike | None = None, last: DateLike | None = None
    ) -> TableT:
        """Selection, rebalance and roll dates. By default those of the year after the last published day."""
        return self._table(
            schedule(self._store(), exchange_sessions, index, day_of(first, "--from"), day_of(last, "--to"))
        )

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
                files.append(read_input(kind, source, options))
            except Refused as refusal:
                problems += refusal.problems
        self._progress("Reading", len(sources), len(sources))
        if problems:
            raise Refused(*at_most(problems, 200))
        check_used([file.kind for file in files], options)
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
