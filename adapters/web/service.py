"""The ledger as one server holds it, for all its requests."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from fastapi import Depends, Request

from ...domain.aggregate.invariants import same_actor
from ...domain.errors import NotFound, Refused
from ...domain.events import CorrectionProposed
from ...domain.input_file import InputFile
from ...domain.results import Report, Table
from ...domain.rulebook import Rulebook
from ...replay.ports import EventFilter
from ...replay.views.views import history_at
from ..api.arguments import PathLikeStr, family_of, overrides_of
from ..api.operations import Operations
from ..api.saved_readings import SavedReading
from ..api.status_cache import StatusCache
from ..api.subjects.importing import record_files
from ..evidence.keys import read_private_key
from ..files import Upload
from ..store import SqlStore
from ..workers import workers_for
from .tray import Tray


@dataclass(frozen=True)
class Settings:
    """What the server's owner chooses, and no caller can."""

    # The file of the private key that signs.
    key: str | None = None
    upload_bytes: int = 256 << 20
    workers: int | None = None
    scheduler: str | None = None
    # The path under which a proxy shows the service, such as /indexledger.
    prefix: str = ""
    # Whether a ledger that is not there yet is made by the first write.
    may_create: bool = False

    def pool(self) -> dict[str, Any]:
        """One process by default: many requests at once would each start their own."""
        return {"workers": self.workers or (None if self.scheduler else 1), "scheduler": self.scheduler}


class Service(Operations):
    def __init__(self, location: PathLikeStr | None, settings: Settings) -> None:
        super().__init__(location)
        self.chosen = settings
        self._is_local = False
        self._status_cache = StatusCache()
        with self._call():
            self.signs = read_private_key(settings.key) is not None
        # Opened now, so that a missing ledger is refused at the start, and threads share one store.
        self.store: SqlStore = self._store(create=settings.may_create)
        self.tray = Tray(4 * settings.upload_bytes)
        with workers_for(self.store, *settings.pool().values()):
            pass  # a wrong choice is refused now, rather than at the first publication

    def local_user(self) -> str:
        return self._call().actor(None)

    def indices(self, index: str | None = None) -> Table:
        """Unlike `status`, this calculates nothing."""
        indices = [self.store.load(index)] if index else self.store.load_all()
        books = [each.rules_on(each.today(self.store.now())) for each in indices]
        return Table(
            ("index", "title", "currency", "start", "series", "policy"),
            [[b.name, b.title, b.currency, b.start, " ".join(s.name for s in b.series), b.policy.name] for b in books],
        )

    def record(
        self,
        files: Sequence[InputFile],
        index: str | None,
        actor: str,
        revision: str | None,
        to_keep: Sequence[SavedReading] = (),
        *,
        dry_run: bool,
    ) -> Report:
        """As `import_`, of files that are read already."""
        with self._call() as call:
            report = record_files(call, files, index, actor, revision, to_keep, dry_run=dry_run)
        return call.with_store_warnings(report)

    def create_once(self, rulebook: Upload, options: dict[str, Any], actor: str) -> Report:
        """As `create`, except that the very same indices may be there already."""
        try:
            return self.create(rulebook, actor=actor, **options)
        except Refused:
            wanted, ids = family_of(rulebook, overrides_of(**options)).rulebooks, self.store.index_ids()
            there = (history_at(self.store, each.name).recorded.created.rulebook for each in wanted if each.name in ids)
            if all(each.name in ids for each in wanted) and all(map(Rulebook.is_like, wanted, there)):
                return Report([f"These are there already, with the same rules: {', '.join(b.name for b in wanted)}."])
            raise

    def approve_once(self, correction: str, options: dict[str, Any], actor: str) -> Report:
        """Approve a correction. It is no error if the actor has given the very same approval already."""
        same: dict[str, str | None] = {"state": "approved", "ruling": None}
        if options.get("ruling"):
            same["outcome"] = options["ruling"]
            same["ruling"] = (options.get("reason") or "").strip() or None
        if options.get("reviews") == "redo":
            same["reviews"] = "redo"
        return self._once(correction, actor, same, partial(self.approve, correction, **options, actor=actor))

    def reject_once(self, correction: str, options: dict[str, Any], actor: str) -> Report:
        """Reject a correction. It is no error if the actor has given the very same rejection already."""
        same = {"state": "rejected", "ruling": options["reason"].strip()}
        return self._once(correction, actor, same, partial(self.reject, correction, **options, actor=actor))

    def is_proposer(self, correction: str, actor: str) -> bool:
        proposals = self.store.search(EventFilter(topics=[CorrectionProposed.topic], subject=correction, limit=1))
        return any(same_actor(record.header.actor, actor) for record in proposals)

    def _once(
        self, correction: str, actor: str, same: Mapping[str, str | None], settle: Callable[[], Report]
    ) -> Report:
        """A caller whose answer was lost sends the same settlement again, and should hear that it is done."""
        try:
            return settle()
        except NotFound:
            raise
        except Refused:
            rows = [row for row in self.corrections().records() if row["correction"] == correction]
            by_caller = rows and same_actor(str(rows[0]["settled_by"] or ""), actor)
            if by_caller and all(same.items() <= row.items() for row in rows):
                return self.impact(correction)
            raise


async def _service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Served = Annotated[Service, Depends(_service_of)]
