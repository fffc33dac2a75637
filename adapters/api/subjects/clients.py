"""What an index's clients are given: the evening's files, statistics and a factsheet."""

from pathlib import Path
from typing import Unpack

from ....domain.errors import Refused
from ....domain.numbers import ZERO, exact
from ....domain.results import Report
from ....replay.clients.constituents import after_close
from ....replay.clients.deliver import deliver, deliveries
from ....replay.clients.statistics import statistics
from ....replay.views.views import View, chosen_series, history_at, levels, published_day
from ...evidence.files import output_path, write_whole
from ...reports.client_files import outlet
from ..arguments import DateLike, NumberLike, PathLikeStr, day_of, number_of, view_of
from ..base import Base, ReportT, TableT
from ..groups import WhichHistory, spelled_out


class Clients(Base[TableT, ReportT]):
    def deliver(
        self,
        index: str | None = None,
        date: DateLike | None = None,
        *,
        output: PathLikeStr | None = None,
        workbook: bool = False,
        actor: str | None = None,
    ) -> ReportT:
        """Makes the evening's files of one index or of all, keeps them in the ledger, and writes them to a folder.

        They are CSV files, or one `workbook`. Days that a correction has changed go out again, as a revision.
        """
        way_out = outlet(None if output is None else Path(output), as_workbook=workbook)
        return self._report(deliver(self._store(), index, day_of(date, "DATE"), self._actor(actor), way_out))

    def deliveries(self, index: str, *, first: DateLike | None = None, last: DateLike | None = None) -> TableT:
        """The files that were delivered, with their hashes."""
        return self._table(deliveries(self._store(), index, day_of(first, "--from"), day_of(last, "--to")))

    @spelled_out
    def statistics(
        self,
        index: str,
        *,
        series: str | None = None,
        date: DateLike | None = None,
        risk_free_pct: NumberLike = 0,
        **which: Unpack[WhichHistory],
    ) -> TableT:
        """Return, volatility, Sharpe ratio, largest drawdown and turnover, over periods that end on a day."""
        rate = number_of(risk_free_pct, "--risk-free-pct") or ZERO
        return self._table(statistics(self._store(), index, view_of(which), series, day_of(date, "--date"), rate))

    def factsheet(
        self,
        index: str,
        *,
        output: PathLikeStr,
        series: str | None = None,
        date: DateLike | None = None,
        risk_free_pct: NumberLike = 0,
    ) -> ReportT:
        """Writes a PDF about one series, by default the first, as of a day. Replaces the file."""
        from ...reports.factsheet import factsheet

        if Path(output).suffix.lower() != ".pdf":
            raise Refused(f"A factsheet is a PDF. Let {Path(output).name!r} end in .pdf.")
        store, path = self._store(), output_path(output, replace=True)
        rate = number_of(risk_free_pct, "--risk-free-pct") or ZERO
        with store.one_moment(), exact():
            history = history_at(store, index)
            day = published_day(
                history, day_of(date, "--date") or history.published_through or history.market.rules.first.start
            )
            rules = history.market.rules.on(day)
            name = chosen_series(rules, series)[0]
            figures, line = (
                statistics(store, index, View(), name, day, rate),
                levels(store, index, View(), name, None, day),
            )
            members = after_close(history, day).table([name])
            content = factsheet(rules, store.setting("administrator"), line, figures, members, rate)
        write_whole(path, content, replace=True)
        return self._report(Report([f"Wrote {path}."], {"statistics": figures}, figures.warnings))
