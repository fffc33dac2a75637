"""Creating indices, and keeping their calendars ahead of them."""

from datetime import date, timedelta

from ..domain.aggregate.index import Index
from ..domain.calendars import DAY, LATEST
from ..domain.errors import Refused, Waiting
from ..domain.events import IndexCreated
from ..domain.rulebook import Rulebook
from ..domain.rulebook.family import Family
from .draft import Draft, commit, writes
from .ports import CalendarSource, Store
from .results import Cell, Report, Table

# A review looks back up to two years, and a schedule or a future's next contract up to a year ahead.
_BEHIND, _AHEAD = timedelta(days=800), timedelta(days=400)


@writes
def create(store: Store, calendars: CalendarSource, family: Family, actor: str) -> Report:
    made = drafted(store, calendars, family, actor, exists_ok=False)
    commit(store, made, [family.document])
    rows: list[list[Cell]] = [
        [rules.name, rules.currency, rules.start, " ".join(series.name for series in rules.series), rules.policy.name]
        for rules in family.rulebooks
    ]
    summary = [f"Created {', '.join(draft.id for draft in made)}."]
    return Report(summary, {"indices": Table(("index", "currency", "start", "series", "policy"), rows)})


def drafted(store: Store, calendars: CalendarSource, family: Family, actor: str, *, exists_ok: bool) -> list[Draft]:
    existing, ids = set(store.index_ids()), tuple(rules.name for rules in family.rulebooks)
    made = []
    for rules in family.rulebooks:
        if rules.name in existing:
            if exists_ok and Draft(store, store.load(rules.name), actor).history.recorded.created.rulebook == rules:
                continue
            other = " with other rules" if exists_ok else ""
            raise Refused(f"There is an index {rules.name} already{other}. Choose another --id, or another --ledger.")
        _check_legs(store, rules, family)
        made.append(draft := Draft(store, Index(rules.name), actor))
        draft.record(IndexCreated(rulebook=rules, source=family.document.source, family=ids))
        extend_calendars(draft, calendars, rules.exchanges, max(store.now().date(), rules.start))
        _check_start(draft, rules)
    return made


def extend_calendars(draft: Draft, calendars: CalendarSource, exchanges: set[str], through: date) -> None:
    """Records whole years, and only days not yet recorded: a new calendar library never changes a recorded day."""
    for exchange in sorted(exchanges):
        known = draft.index.state.calendars_through.get(exchange)
        if known and known >= min(through + _AHEAD, LATEST):
            continue
        first = known + DAY if known else date((draft.index.rulebook.start - _BEHIND).year, 1, 1)
        try:
            sessions = calendars(exchange, first, min(date((through + _AHEAD).year, 12, 31), LATEST))
        except Refused:
            if not known:
                raise
        else:  # where the library knows no more, publication waits when it gets there
            if sessions.first <= sessions.last and (not known or sessions.first == first):
                draft.record(sessions)


def _check_start(draft: Draft, rules: Rulebook) -> None:
    try:
        first = draft.history.market.sessions.calculation.on_or_after(rules.start)
    except Waiting as waiting:
        raise Refused(f"{rules.name} cannot start on {rules.start}. {waiting}") from None
    if first != rules.start:
        raise Refused(
            f"{rules.name}: the start, {rules.start}, is not a calculation day. The next is {first}: use --start."
        )


def _check_legs(store: Store, rules: Rulebook, family: Family) -> None:
    siblings = {sibling.name: sibling for sibling in family.rulebooks}
    for leg in getattr(rules.method, "legs", ()):
        child = siblings.get(leg.index) or store.load(leg.index).rulebook
        faults = [
            (
                leg.index in siblings and child.children,
                "holds other indices itself; create it first, from its own file",
            ),
            (leg.series not in [series.name for series in child.series], f"has no series {leg.series}"),
            (child.currency != rules.currency, f"is in {child.currency}, not {rules.currency}"),
            (child.start > rules.start, f"only starts on {child.start}"),
        ]
        if problems := [f"{rules.name}: method.legs: {leg.index} {why}." for wrong, why in faults if wrong]:
            raise Refused(*problems)
