"""The ids of corrections, decisions and revisions. No two share one, since a withdrawal names its target by id."""

from ...domain.errors import Refused
from ...domain.events import CorrectionProposed, DecisionRecorded, InputsRevised
from ...domain.problems import Option, Place, Problem
from ...domain.problems.codes.usage import ID_TAKEN
from ..ports import EventFilter, Store

_NOUNS = {CorrectionProposed.topic: "correction", DecisionRecorded.topic: "decision", InputsRevised.topic: "revision"}


def references_in(store: Store) -> dict[str, str]:
    """Return each id that the ledger has given, with the noun for what bears it."""
    records = store.search(EventFilter(topics=list(_NOUNS)))
    return {record.header.subject: _NOUNS[record.header.topic] for record in records}


def next_reference(store: Store, letter: str, also_taken: tuple[str, ...] = ()) -> str:
    """Return the first free id of those that begin with the letter, such as C3."""
    taken = {*references_in(store), *also_taken}
    number = 1
    while f"{letter}{number}" in taken:
        number += 1
    return f"{letter}{number}"


def check_unused(store: Store, reference: str) -> None:
    noun = references_in(store).get(reference)
    if noun:
        raise Refused(
            Problem(
                ID_TAKEN,
                f"There is a {noun} {reference} already. Choose another ",
                Option("id"),
                ".",
                place=Place(reference=reference),
            )
        )
