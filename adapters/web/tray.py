"""Files that an operator has dropped and not yet imported. They stay in the server's memory, to be read again."""

import secrets
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ...domain.errors import Refused
from ...domain.input_file import InputFile
from ...domain.inputs import KINDS
from ...domain.problems import Place, Problem
from ...domain.problems.codes import usage
from ..api.arguments import file_kind, read_options
from ..api.saved_readings import SavedReading, read_as_saved, to_save
from ..files import Upload
from ..files.documents import base_name
from ..files.preview import preview
from ..store import SqlStore

_KEPT_SECONDS, _MOST_FILES = 12 * 3600, 200


@dataclass
class Dropped:
    id: str
    owner: str
    upload: Upload
    since: float
    # As the operator has set them. A blank kind is told from the file.
    kind: str = ""
    reading: dict[str, Any] = field(default_factory=dict)
    save_as: str = ""
    pattern: str = ""
    # What came of reading it so.
    file: InputFile | None = None
    to_keep: SavedReading | None = None
    problems: list[Problem] = field(default_factory=list)
    first_rows: list[list[str]] = field(default_factory=list)

    @property
    def likely_kind(self) -> str:
        return self.file.kind.name if self.file else self.kind if self.kind in KINDS else "prices"

    def read(self, store: SqlStore) -> None:
        self.file, self.to_keep, self.problems = None, None, []
        try:
            file = read_as_saved(store, file_kind(self.kind) if self.kind else None, self.upload, self.reading)
            self.to_keep = to_save(self.save_as, self.pattern or None, [file]) if self.save_as else None
            self.file = file
        except Refused as refusal:
            self.problems = list(refusal.problems)
        self.first_rows = preview(KINDS[self.likely_kind], self.upload, read_options(self.reading))


class Tray:
    def __init__(self, most_bytes: int) -> None:
        self._most_bytes, self._lock = most_bytes, threading.Lock()
        self._dropped: dict[str, Dropped] = {}

    def of(self, owner: str) -> list[Dropped]:
        with self._lock:
            self._dropped = {
                key: each for key, each in self._dropped.items() if time.monotonic() - each.since < _KEPT_SECONDS
            }
            return [each for each in self._dropped.values() if each.owner == owner]

    def add(self, owner: str, upload: Upload, kind: str, store: SqlStore) -> None:
        """A file takes the place of one of its name."""
        upload = Upload(base_name(upload.name), upload.data)
        self.remove(each for each in self.of(owner) if each.upload.name == upload.name)
        dropped = Dropped(secrets.token_urlsafe(9), owner, upload, time.monotonic(), kind)
        dropped.read(store)
        with self._lock:
            held = [len(each.upload.data) for each in (*self._dropped.values(), dropped)]
            if sum(held) > self._most_bytes or len(held) > _MOST_FILES:
                raise Refused(
                    Problem(
                        usage.TOO_LARGE,
                        f"There is no room for {upload.name}. Import or remove the files that are waiting.",
                        place=Place(file=upload.name),
                    )
                )
            self._dropped[dropped.id] = dropped

    def remove(self, files: Iterable[Dropped]) -> None:
        for each in list(files):
            with self._lock:
                self._dropped.pop(each.id, None)
