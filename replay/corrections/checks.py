"""What a correction's rows may not say. A restatement passes none of the checks that hold up a new day."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ...domain.calendars import DAY
from ...domain.errors import Refused, about_index, as_problem
from ...domain.events import CorrectionProposed
from ...domain.inputs import KINDS, Row
from ...domain.problems import REASON, Option, Place, Problem, Remedy
from ...domain.problems.codes import corrections
from ...domain.results import at_most
from ...projections.checks import PriceChecks
from ...projections.market import Market
from ...projections.market.renames import displacements
from ..history.correction import Correction
from ..history.history import History
from ..importing.inverse_rates import contradicted_rates


def check_proposal(history: History, proposal: CorrectionProposed) -> None:
    """Refuse rows that cannot be right. Inputs can change while a correction is open, so approval asks again."""
    after = _with(history, proposal)
    problems: list[str] = []
    if proposal.kind in ("prices", "settlements"):
        problems += _prices_not_above_zero(after.market, proposal)
    elif proposal.kind == "fx":
        remedy = "Correct both in one file, or void one of them."
        problems += [f"{problem} {remedy}" for _, problem in contradicted_rates(after.market, proposal.rows)]
    elif proposal.kind == "levels":
        problems += _levels_without_their_time(history.inputs, after.inputs, proposal)
    if problems:
        coded = [as_problem(problem, corrections.INVALID_CORRECTION) for problem in problems]
        raise Refused(*at_most([about_index(history.stream.index_id, problem) for problem in coded]))


def doubts_about(history: History, proposal: CorrectionProposed) -> list[str]:
    """Return what looks wrong with the inputs as they would be, for the approver to read."""
    if proposal.kind not in ("prices", "actions") or not proposal.rows:
        return []
    market = _with(history, proposal).market
    known = {each.text for each in displacements(history.market)}
    doubts = [each.text for each in displacements(market) if each.text not in known]
    if proposal.kind == "prices":
        doubts += _implausible_closes(market, proposal)
    return at_most([f"{history.stream.index_id}: with {proposal.id}, {doubt}" for doubt in doubts], 10)


def _with(history: History, proposal: CorrectionProposed) -> History:
    return history.with_correction(Correction(proposal, history.stream.version + 1))


def _day_of(row: Row) -> date:
    return date.fromisoformat(str(row[0]))


def _prices_not_above_zero(market: Market, proposal: CorrectionProposed) -> Iterator[str]:
    """Yield a problem for each price of zero or less. Zero is allowed for a company that has failed or left."""
    for row in proposal.rows:
        if row[2] is None or Decimal(row[2]) > 0:
            continue
        day = _day_of(row)
        name = str(row[1])
        if Decimal(row[2]) == 0 and market.actions.exits_of(market.securities.holder(name, day), day):
            continue
        yield (
            Problem(
                corrections.INVALID_CORRECTION,
                f"{name}'s {KINDS[proposal.kind].names[2]} of {day} would be {row[2]}, which is not above zero. "
                "To take it away, use ",
                Option("void"),
                ". If it is worth nothing: ",
                Remedy("decide", kind="set-price", instrument=name, effective=day, price=0, reason=REASON),
                place=Place(day=day, instrument=name),
            )
        )


def _implausible_closes(market: Market, proposal: CorrectionProposed) -> list[str]:
    """These are the findings that would hold up a day that is not yet published."""
    closes = [row for row in proposal.rows if row[2] is not None]
    corrected = {(_day_of(row), market.securities.holder(str(row[1]), _day_of(row))) for row in closes}
    if not corrected:
        return []
    days = sorted({day for day, _ in corrected})
    findings = PriceChecks(market).between(days[0] - DAY, days[-1], {name for _, name in corrected})
    own = (each for each in findings if each.check and (each.day, each.name) in corrected)
    return [market.securities.relabelled(each.text, each.day) for each in own]


def _levels_without_their_time(before: Market, after: Market, proposal: CorrectionProposed) -> Iterator[str]:
    """A new row with no time counts as its day's first, so it would change no level that stands."""
    kind = KINDS["levels"]
    latest: dict[Row, str] = {}
    for day, series, _, time, _ in after.rows("levels").all.values():
        latest[day, series] = max(time or "", latest.get((day, series), ""))
    for row in proposal.rows:
        is_new = before.row("levels", kind.key(row)) is None
        if is_new and kind.cell(row, "published_at") is None and latest[row[:2]]:
            yield (
                f"the level of {row[1]} on {row[0]} that stands was published at {latest[row[:2]]}. "
                "Give that time, or a later one, as the row's `published_at`."
            )
