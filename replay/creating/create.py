"""Creating indices."""

from collections.abc import Collection
from datetime import date

from ...domain.aggregate.index import Index
from ...domain.errors import NotFound, Refused, UnknownDay, Waiting
from ...domain.problems import Option, Place, Problem, separated
from ...domain.problems.codes.publishing import WRONG_START
from ...domain.problems.codes.rulebooks import INVALID_RULEBOOK, NO_CALENDAR
from ...domain.problems.codes.usage import ID_TAKEN
from ...domain.results import Cell, Report, Table
from ...domain.rulebook import Rulebook
from ...domain.rulebook.family import Family
from ...domain.rulebook.levels import UNROUNDED
from ...domain.rulebook.unused import unused_table_warnings
from ..ports import CalendarSource, Store
from ..writing.unit_of_work import UnitOfWork, commit, writes
from .calendars import record_calendar
from .legs_check import leg_problems


@writes
def create(store: Store, calendars: CalendarSource, family: Family, actor: str) -> Report:
    made = drafted(store, calendars, family, actor, exists_ok=False)
    warnings = [warning for work in made for warning in check_start(work)]
    warnings += about_unused_tables(family)
    commit(store, made, [family.document])
    rows: list[list[Cell]] = [
        [rules.name, rules.currency, rules.start, " ".join(series.name for series in rules.series), rules.policy.name]
        for rules in family.rulebooks
    ]
    summary = [f"Created {', '.join(work.id for work in made)}."]
    return Report(summary, {"indices": Table(("index", "currency", "start", "series", "policy"), rows)}, warnings)


def about_unused_tables(family: Family) -> list[str]:
    return [warning for rules in family.rulebooks for warning in unused_table_warnings(rules, family.rulebooks)]


def drafted(
    store: Store,
    calendars: CalendarSource,
    family: Family,
    actor: str,
    *,
    exists_ok: bool,
    own: Collection[str] | None = None,
) -> list[UnitOfWork]:
    """`own` are the calendars whose holidays come with the rulebook; None if any may still come."""
    existing, ids = set(store.index_ids()), tuple(rules.name for rules in family.rulebooks)
    made = []
    for rules in family.rulebooks:
        if rules.name in existing:
            if exists_ok and family.has_made(store.load(rules.name).first_rules):
                continue
            other = " with other rules" if exists_ok else ""
            raise Refused(
                Problem(
                    ID_TAKEN,
                    f"There is an index {rules.name} already{other}. Choose another ",
                    Option("id"),
                    ", or another ",
                    Option("ledger"),
                    ".",
                    place=Place(index=rules.name),
                )
            )
        _check_legs(store, rules, family)
        made.append(work := UnitOfWork(store, Index(rules.name), actor))
        whole = rules.rounding_like(UNROUNDED)
        work.index.create(whole, family.document.source, ids, work.stamp())
        _record_calendars(work, calendars, max(store.now().date(), rules.start), own)
    return made


def _record_calendars(work: UnitOfWork, calendars: CalendarSource, through: date, own: Collection[str] | None) -> None:
    for exchange in sorted(work.index.first_rules.exchanges):
        try:
            record_calendar(work, calendars, exchange, through)
        except Refused as refusal:
            if not (isinstance(refusal, NotFound) if own is None else exchange in own):
                raise Refused(*refusal.problems) from None


def check_start(work: UnitOfWork) -> list[str]:
    """Refuses a start that is no calculation day. Warns where only holidays that are still to come can tell."""
    rules, recorded = work.index.first_rules, work.history.recorded.calendars
    try:
        first = work.history.market.sessions.calculation.on_or_after(rules.start)
    except Waiting as waiting:
        if isinstance(waiting, UnknownDay) and all(event.first <= rules.start for event in recorded):
            return [
                Problem(
                    NO_CALENDAR,
                    f"{rules.name} cannot be published yet. ",
                    *separated(waiting.problems, "\n"),
                    place=Place(index=rules.name),
                )
            ]
        raise Refused(
            Problem(
                WRONG_START,
                f"{rules.name} cannot start on {rules.start}. ",
                *separated(waiting.problems, "\n"),
                place=Place(index=rules.name, day=rules.start),
            )
        ) from None
    if first != rules.start:
        raise Refused(
            Problem(
                WRONG_START,
                f"{rules.name}: the start, {rules.start}, is not a calculation day. The next is {first}: use ",
                Option("start"),
                ".",
                place=Place(index=rules.name, day=rules.start),
            )
        )
    return []


def _check_legs(store: Store, rules: Rulebook, family: Family) -> None:
    siblings = {sibling.name: sibling for sibling in family.rulebooks}
    problems = []
    for leg in rules.method.held:
        sibling = siblings.get(leg.index)
        if sibling and sibling.children:
            problems.append(f"method: {leg.index} holds other indices itself; create it first, from its own file.")
        versions = [sibling] if sibling else store.load(leg.index).rules_since(rules.start)
        problems += leg_problems(rules, leg, versions)
    if problems:
        place = Place(index=rules.name)
        raise Refused(*(Problem(INVALID_RULEBOOK, f"{rules.name}: ", text, place=place) for text in problems))
