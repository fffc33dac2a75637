"""All the operations together."""

from ...domain.results import Report, Table
from ...replay.ports import Progress, no_progress
from ...replay.writing.clock import clock_warnings
from ..store import SqlStore
from .arguments import PathLikeStr
from .base import ReportT, TableT, with_store_warnings
from .subjects.access import Access
from .subjects.auditing import Auditing
from .subjects.clients import Clients
from .subjects.correcting import Correcting
from .subjects.evidence import Evidence
from .subjects.keeping import Keeping
from .subjects.operating import Operating
from .subjects.querying import Querying
from .subjects.realtime import RealTime
from .subjects.rulebooks import Rulebooks
from .subjects.selecting import Selecting


class AllOperations(
    Rulebooks[TableT, ReportT],
    Operating[TableT, ReportT],
    Correcting[TableT, ReportT],
    Querying[TableT, ReportT],
    Selecting[TableT, ReportT],
    RealTime[TableT, ReportT],
    Auditing[TableT, ReportT],
    Clients[TableT, ReportT],
    Evidence[TableT, ReportT],
    Keeping[TableT, ReportT],
    Access[TableT, ReportT],
):
    pass


class Operations(AllOperations[Table, Report]):
    """With results as the use cases give them, for the command line and the HTTP API."""

    def __init__(
        self, location: PathLikeStr | None = None, *, actor: str | None = None, progress: Progress = no_progress
    ) -> None:
        super().__init__(location, actor=actor)
        self._progress = progress

    def parts(self) -> tuple[SqlStore, str, Progress]:
        """The store, made if need be, the actor and the progress: for an adapter that calls use cases itself."""
        return self._store(create=True), self._actor(None), self._progress

    def is_clock_wrong(self) -> bool:
        return bool(clock_warnings(self._store()))

    def _table(self, table: Table) -> Table:
        return with_store_warnings(table)

    def _report(self, report: Report) -> Report:
        return with_store_warnings(report)
