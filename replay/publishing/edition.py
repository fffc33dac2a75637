"""Moving an index to the current edition of the calculation, where that changes nothing published."""

from collections.abc import Sequence
from datetime import date

from ...domain import editions
from ...domain.aggregate.stream import Stream
from ...domain.events import EditionTried
from ...domain.inputs import BASKETS, Row, in_order
from ...domain.problems import Place, Problem, Remedy
from ...domain.problems.codes import publishing
from ..reviews.late import Late, with_reviews_redone
from ..reviews.redoing import record_redone
from ..writing.unit_of_work import UnitOfWork
from .legs import outdated_rows, unrecorded_rows


def try_edition(work: UnitOfWork, legs: Sequence[Stream]) -> Late:
    """Find what the current edition would do to the published days, reviews included.

    `legs` are the streams of the indices that it holds.
    """
    if not work.index.state.published_through:
        return Late(None)
    trial = _under_current_edition(work)
    if wrong_rows := _rows_of_another_series(trial, legs):
        first = BASKETS.typed(wrong_rows[0])
        return Late(f"would take another series of {first.leg} on {first.date}.")
    return with_reviews_redone(work.history, trial.history, work.index.first_rules.start, exactly=True)


def leg_levels_for_edition(work: UnitOfWork, legs: Sequence[Stream]) -> list[Row]:
    """Return the levels of held indices that must be corrected or added with the move to the current edition."""
    trial = _under_current_edition(work)
    missing = [row for leg in legs for row in unrecorded_rows(trial.history.market, leg)]
    return in_order([*_rows_of_another_series(trial, legs), *missing])


def _under_current_edition(work: UnitOfWork) -> UnitOfWork:
    trial = work.copy()
    trial.record(EditionTried(edition=editions.CURRENT))
    return trial


def _rows_of_another_series(trial: UnitOfWork, legs: Sequence[Stream]) -> list[Row]:
    """Earlier editions recorded the series of an amendment too early, even of one that was then withdrawn."""
    market = trial.history.market
    is_amended = any(each.kind == "amend" for each in (*market.rules.decisions, *market.withdrawn))
    if not is_amended or trial.index.state.open_links:
        return []
    return [row for leg in legs for row in outdated_rows(market, market.rows(BASKETS).all, leg, date.min)]


def record_edition(work: UnitOfWork, tried: Late) -> EditionTried:
    work.record(event := EditionTried(edition=editions.CURRENT, change=tried.change))
    record_redone(work, tried.redone)
    return event


def keep_up(work: UnitOfWork, legs: Sequence[Stream]) -> list[str]:
    """Before a publication. Each edition is tried once, since that replays the whole history. Returns warnings."""
    if (edition := work.history.edition) == editions.CURRENT:
        return []
    if not (known := [each for each in work.history.recorded.editions_tried if each.edition == editions.CURRENT]):
        known.append(record_edition(work, tried := try_edition(work, legs)))
        if not tried.change:
            return list(tried.warnings)
    return [
        Problem(
            publishing.OLDER_EDITION,
            f"It stays under edition {edition} of the calculation, since edition {editions.CURRENT} "
            f"{known[0].change} To see the impact, and propose the move: ",
            Remedy("upgrade", index=work.id),
            place=Place(index=work.id),
        )
    ]
