"""Where each index stands, and what comes next."""

from collections.abc import Mapping
from datetime import date, timedelta
from itertools import compress

from ...domain.aggregate.index import Index
from ...domain.calendars import DAY
from ...domain.errors import Refused, UnknownDay, Waiting, about_index
from ...domain.problems import Part, Place, Problem, Remedy, separated
from ...domain.problems.codes.history import IN_ARREARS
from ...domain.problems.codes.usage import INVALID_OPTION
from ...domain.results import Cell, Joined, Table, at_most, joined
from ..creating.calendars import keep_calendars
from ..ports import CalendarSource, Store
from ..publishing.one_index import draft_publication, last_day_with_data
from ..publishing.published import standing
from ..views.views import check_period
from ..writing.unit_of_work import UnitOfWork, reads

_READER = "(reader)"
STATUS_COLUMNS = (
    "index",
    "currency",
    "published_through",
    "levels",
    "data_through",
    "state",
    "waits_for",
    "open_corrections",
    "overdue_since",
    "edition",
)
STATES = ("up to date", "ready to publish", "overdue", "waiting", "terminated")


def _indices(store: Store, index_id: str | None) -> list[Index]:
    return [store.load(index_id)] if index_id else store.load_all()


@reads
def status(store: Store, calendars: CalendarSource, index_id: str | None = None) -> Table:
    return Table(STATUS_COLUMNS, [status_of(store, calendars, index) for index in _indices(store, index_id)])


@reads
def status_of(store: Store, calendars: CalendarSource, index: Index) -> list[Cell]:
    work, through = UnitOfWork(store, index, _READER), index.state.published_through
    data = last_day_with_data(work, [store.load(child) for child in index.first_rules.children])
    last = standing(work.stream, through, through).get(through) if through else None
    levels = joined(last.day.levels) if last else None
    reach: list[Cell] = [through, levels, None if data == date.min else data]
    edition = work.history.edition
    state, waits_for, due = _state(store, calendars, work, data or date.min)
    late: list[Cell] = [joined(index.state.open_corrections), due if due and due < work.today else None]
    return [index.index_id, index.first_rules.currency, *reach, state, waits_for, *late, edition]


def in_state(table: Table, state: str | None) -> Table:
    """An index that waits or is ready can be overdue as well."""
    if state not in (None, *STATES):
        raise Refused(Problem(INVALID_OPTION, f"There is no state {state!r}. Choose from: {', '.join(STATES)}."))
    kept = [state in (None, row["state"], row["overdue_since"] and "overdue") for row in table.records()]
    return Table(table.columns, list(compress(table.rows, kept)))


def arrears(table: Table) -> list[Problem]:
    """Return what a monitor should raise: a problem for each index that is overdue or waits."""
    problems = []
    for row in table.records():
        if row["overdue_since"] or row["state"] == "waiting":
            index_id = str(row["index"])
            how = f"is overdue since {row['overdue_since']}" if row["overdue_since"] else "waits"
            problems.append(Problem(IN_ARREARS, f"{index_id} {how}. ", *_next_step(row), place=Place(index=index_id)))
    return at_most(problems)


def _next_step(row: Mapping[str, Cell]) -> list[Part]:
    waits_for = row["waits_for"]
    if row["state"] == "overdue":
        return [f"It needs {waits_for}."]
    if isinstance(waits_for, Joined):
        return separated(waits_for.parts, " ")
    return ["Run: ", Remedy("publish")]


def _state(
    store: Store, calendars: CalendarSource, work: UnitOfWork, data: date
) -> tuple[str, str | None, date | None]:
    """With what it waits for, and the next day to publish."""
    state, start, today = work.index.state, work.index.first_rules.start, work.today
    if work.index.has_ended(today) and (state.published_through or data < start):
        return "terminated", None, None
    try:
        keep_calendars(work, calendars, state.published_through or start)  # drafted, never committed
        history = work.history
        last = state.published_through
        following = history.market.sessions.calculation.shift(last, 1) if last else start
        if state.terminated and following > state.terminated:
            return "terminated", None, None
        if (last or start >= today) and following > data and not state.open_links:
            calculator = history.calculator_after(last or date.min)
            return "overdue" if following < today else "up to date", calculator.awaited(following), following
    except Waiting as waiting:
        return "waiting", joined(waiting.problems, str(waiting)), None
    trial = draft_publication(store, work.id, calendars=calendars, through=following, actor=_READER, dry_run=True)
    if trial.waits_for:
        return "waiting", joined(trial.waits_for), following
    return ("ready to publish", None, following) if trial.days else ("terminated", None, None)


@reads
def schedule(
    store: Store, calendars: CalendarSource, index_id: str | None, first: date | None, last: date | None
) -> Table:
    """By default, the year after each index's last published day."""
    check_period(first, last)
    warnings = []
    rows: list[list[Cell]] = []
    for index in _indices(store, index_id):
        work = UnitOfWork(store, index, _READER)
        start = first or (index.state.published_through or index.first_rules.start) + DAY
        end = last or start + timedelta(days=365)
        keep_calendars(work, calendars, end)  # drafted, never committed
        rows += [
            [each.day, index.index_id, each.event, each.detail]
            for each in work.history.method.calculator.dates_ahead(work.history.market, start, end)
        ]
        try:
            work.history.market.planned.trading.between(start - DAY, min(end, work.history.market.rules.last_day))
        except UnknownDay as unknown:
            warnings.append(
                about_index(index.index_id, unknown.as_one().prefixed("later dates assume ordinary weeks. "))
            )
    return Table(("date", "index", "event", "detail"), sorted(rows, key=lambda row: str(row[0])), at_most(warnings))
