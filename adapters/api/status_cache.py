"""The status of each index, remembered for as long as nothing that it depends on has changed."""

from ...domain.results import Cell, Table
from ...replay.queries.status import STATUS_COLUMNS, status_of
from ..calendars import exchange_sessions
from ..store import SqlStore


class StatusCache:
    """A server keeps one, because every visit to its home page counts all the indices."""

    def __init__(self) -> None:
        self._rows: dict[str, tuple[object, list[Cell]]] = {}

    def of_all(self, store: SqlStore) -> Table:
        indices = {index.index_id: index for index in store.load_all()}
        now = store.now()
        rows = []
        for index_id, index in indices.items():
            heads = [indices[held].state.hash for held in (index_id, *index.first_rules.children)]
            key = (heads, index.today(now))
            known_key, row = self._rows.get(index_id, (None, []))
            if known_key != key:
                row = status_of(store, exchange_sessions, index)
                self._rows[index_id] = (key, row)
            rows.append(row)
        return Table(STATUS_COLUMNS, rows)
