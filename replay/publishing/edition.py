"""Moving an index to the current edition of the calculation, where that changes nothing published."""

from ...domain import editions
from ...domain.events import EditionTried
from ..draft import Draft
from ..late import Late, with_reviews_redone
from ..redoing import record_redone


def try_edition(draft: Draft) -> Late:
    """What the current edition would do to the published days, reviews included."""
    if not draft.index.state.published_through:
        return Late(None)
    trial = draft.copy()
    trial.record(EditionTried(edition=editions.CURRENT))
    return with_reviews_redone(draft.history, trial.history, draft.index.first_rules.start, exactly=True)


def record_edition(draft: Draft, tried: Late) -> EditionTried:
    draft.record(event := EditionTried(edition=editions.CURRENT, change=tried.change))
    record_redone(draft, tried.redone)
    return event


def keep_up(draft: Draft) -> list[str]:
    """Before a publication. Each edition is tried once, since that replays the whole history. Returns warnings."""
    if (edition := draft.history.edition) == editions.CURRENT:
        return []
    if not (known := [each for each in draft.history.recorded.editions_tried if each.edition == editions.CURRENT]):
        known.append(record_edition(draft, tried := try_edition(draft)))
        if not tried.change:
            return list(tried.notes)
    return [
        f"It stays under edition {edition} of the calculation, since edition {editions.CURRENT} {known[0].change} "
        f"To see the impact, and propose the move: indexledger upgrade {draft.id}"
    ]
