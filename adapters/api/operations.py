"""The one class that exposes the operations. Each is a function in `subjects/`."""

from ...domain.results import Report, Table
from ...replay.ports import Progress, no_progress
from ...replay.writing.clock import clock_warnings
from ..store import SqlStore
from .arguments import PathLikeStr
from .base import Base, ReportT, TableT, report_method, stream_method, table_method, text_method
from .subjects import (
    access,
    auditing,
    clients,
    correcting,
    creating,
    deciding,
    importing,
    keeping,
    operating,
    proofs,
    querying,
    realtime,
    recording,
    selecting,
    templates,
)


class AllOperations(Base[TableT, ReportT]):
    """Every operation as a method. A subclass says in which form tables and reports are handed over."""

    rulebooks = table_method(templates.rulebooks)
    rulebook = text_method(templates.rulebook)

    create = report_method(creating.create)
    run = report_method(creating.run)

    import_ = report_method(importing.import_)
    retract = report_method(importing.retract)

    publish = report_method(operating.publish)
    status = table_method(operating.status)
    schedule = table_method(operating.schedule)

    stream = stream_method(realtime.stream)

    correct = report_method(correcting.correct)
    approve = report_method(correcting.approve)
    reject = report_method(correcting.reject)
    upgrade = report_method(correcting.upgrade)
    corrections = table_method(correcting.corrections)
    impact = report_method(correcting.impact)

    decide = report_method(deciding.decide)
    decisions = table_method(deciding.decisions)

    levels = table_method(querying.levels)
    composition = table_method(querying.composition)
    inputs = table_method(querying.inputs)
    log = table_method(querying.log)

    reviews = table_method(selecting.reviews)
    candidates = table_method(selecting.candidates)
    selection_list = table_method(selecting.selection_list)
    announcement = table_method(selecting.announcement)

    explain = report_method(auditing.explain)
    diff = report_method(auditing.diff)
    reconcile = report_method(auditing.reconcile)
    notice = report_method(auditing.notice)

    deliver = report_method(clients.deliver)
    deliveries = table_method(clients.deliveries)
    statistics = table_method(clients.statistics)
    factsheet = report_method(clients.factsheet)
    export = report_method(clients.export)

    keygen = report_method(proofs.keygen)
    checkpoint = report_method(proofs.checkpoint)
    timestamp = report_method(proofs.timestamp)
    verify_checkpoint = report_method(proofs.verify_checkpoint)
    receipt = report_method(proofs.receipt)
    verify_receipt = report_method(proofs.verify_receipt)

    complaint = report_method(recording.complaint)
    communication = report_method(recording.communication)
    records = table_method(recording.records)
    document = report_method(recording.document)
    pack = report_method(recording.pack)
    verify_pack = report_method(recording.verify_pack)

    verify = report_method(keeping.verify)
    rebuild = report_method(keeping.rebuild)
    copy = report_method(keeping.copy)
    backup = report_method(keeping.backup)
    settings = table_method(keeping.settings)

    token_create = report_method(access.token_create)
    token_list = table_method(access.token_list)
    token_revoke = report_method(access.token_revoke)


class Operations(AllOperations[Table, Report]):
    """Hands results over as the use cases give them, for the command line and the HTTP API."""

    def __init__(
        self, location: PathLikeStr | None = None, *, actor: str | None = None, progress: Progress = no_progress
    ) -> None:
        super().__init__(location, actor=actor)
        self._progress = progress

    def parts(self) -> tuple[SqlStore, str, Progress]:
        """Return the store, made if need be, the actor and the progress, for an adapter that calls use cases itself."""
        return self._store(create=True), self._call().actor(None), self._progress

    def is_clock_wrong(self) -> bool:
        return bool(clock_warnings(self._store()))

    def _table(self, table: Table) -> Table:
        return table

    def _report(self, report: Report) -> Report:
        return report
