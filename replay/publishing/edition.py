"""Moving an index to the current edition of the calculation, where that changes nothing published."""

from ...domain import editions
from ...domain.events import EditionTried
from ..draft import Draft
from ..late import published_change


def change_by_edition(draft: Draft) -> str | None:
    """What the current edition would do to the published days, reviews included."""
    if not draft.index.state.published_through:
        return None
    trial = draft.copy()
    trial.record(EditionTried(edition=editions.CURRENT))
    return published_change(draft.history, trial.history, draft.index.rulebook.start, exactly=True)


def keep_up(draft: Draft) -> list[str]:
    """Before a publication. Each edition is tried once, since that replays the whole history. Returns warnings."""
    if (edition := draft.history.edition) == editions.CURRENT:
        return []
    tried = [each for each in draft.history.recorded.editions_tried if each.edition == editions.CURRENT]
    if not tried:
        tried.append(EditionTried(edition=editions.CURRENT, change=change_by_edition(draft)))
        draft.record(tried[0])
    if not tried[0].change:
        return []
    return [
        f"It stays under edition {edition} of the calculation, since edition {editions.CURRENT} {tried[0].change} "
        f"To see the impact, and propose the move: indexledger upgrade {draft.id}"
    ]
