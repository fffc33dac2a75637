"""Where each index stands, and what comes next."""

from datetime import date, timedelta

from ...domain.aggregate.index import Index
from ...domain.calendars import DAY
from ...domain.errors import Waiting
from ...projections.dates_ahead import dates_ahead
from ..create import extend_calendars
from ..draft import Draft, reads
from ..ports import CalendarSource, Store
from ..publishing.one_index import draft_publication, last_day_with_data
from ..publishing.published import standing
from ..results import Cell, Table
from .views import check_period

_READER = "(reader)"
_COLUMNS = (
    "index",
    "currency",
    "published_through",
    "levels",
    "data_through",
    "state",
    "waits_for",
    "open_corrections",
)


def _indices(store: Store, index_id: str | None) -> list[Index]:
    return [store.load(index_id)] if index_id else store.load_all()


@reads
def status(store: Store, calendars: CalendarSource, index_id: str | None = None) -> Table:
    rows: list[list[Cell]] = []
    for index in _indices(store, index_id):
        draft, through = Draft(store, index, _READER), index.state.published_through
        data = last_day_with_data(draft, [store.load(child) for child in index.rulebook.children])
        last = standing(draft.stream, through, through).get(through) if through else None
        levels = " ".join(f"{series} {level:f}" for series, level in last.day.levels.items()) if last else None
        reach: list[Cell] = [through, levels, None if data == date.min else data]
        open_ones = " ".join(index.state.open_corrections) or None
        rows.append(
            [index.index_id, index.rulebook.currency, *reach, *_state(store, calendars, draft, data), open_ones]
        )
    return Table(_COLUMNS, rows)


def _state(store: Store, calendars: CalendarSource, draft: Draft, data: date | None) -> tuple[str, str | None]:
    state, rules = draft.index.state, draft.index.rulebook
    try:
        sessions = draft.history.market.sessions.calculation
        following = sessions.shift(state.published_through, 1) if state.published_through else rules.start
    except Waiting as waiting:
        return "waiting", str(waiting)
    if state.terminated and following > state.terminated:
        return "terminated", None
    is_linked = any(state.corrections[name].linked for name in state.open_corrections)
    if state.published_through and following > (data or date.min) and not is_linked:
        needs = "the baskets' levels" if rules.children else "the closes" if rules.holds_equities else "the settlement"
        return "up to date", f"{needs} of {following}"
    trial = draft_publication(store, draft.id, calendars=calendars, through=following, actor=_READER, dry_run=True)
    waits_for = trial.waits_for
    return ("waiting", " ".join(waits_for)) if waits_for else ("ready to publish", None)


@reads
def schedule(
    store: Store, calendars: CalendarSource, index_id: str | None, first: date | None, last: date | None
) -> Table:
    """By default, the year after each index's last published day."""
    check_period(first, last)
    rows: list[list[Cell]] = []
    for index in _indices(store, index_id):
        draft = Draft(store, index, _READER)
        start = first or (index.state.published_through or index.rulebook.start) + DAY
        end = last or start + timedelta(days=365)
        extend_calendars(draft, calendars, set(index.state.calendars_through), end)  # drafted, never committed
        rows += [
            [each.day, index.index_id, each.event, each.detail]
            for each in dates_ahead(draft.history.market, start, end)
        ]
    return Table(("date", "index", "event", "detail"), sorted(rows, key=lambda row: str(row[0])))
