"""Approving a correction, with all that follows from it in the indices that hold this one; and rejecting one."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from ...domain.aggregate.index import same_actor
from ...domain.aggregate.stream import events_of
from ...domain.errors import NotFound, Refused
from ...domain.events import CorrectionApproved, CorrectionProposed, CorrectionRejected
from ...domain.inputs import Row
from ...domain.model import built
from ...domain.policies import Outcome
from ...domain.results import Report, counted
from ...domain.software import VERSION
from ..draft import Draft, commit, drafts, writes
from ..ports import Store
from ..publishing.legs import leg_rows, source_of
from ..publishing.published import record_levels
from .impact import Impact, impact_of
from .report import Restated, impact_tables, verdict


@dataclass(frozen=True)
class Ruling:
    outcome: Outcome
    reason: str


@dataclass(frozen=True)
class Settled:
    draft: Draft
    impact: Impact
    restated: Restated
    # None while it waits for the committee.
    outcome: Outcome | None


def ruling_of(outcome: str | None, reason: str | None) -> Ruling | None:
    if outcome not in (None, "restate", "prospective"):
        raise Refused(f"There is no ruling {outcome!r}. Choose restate or prospective.")
    if (outcome is None) != (not (reason or "").strip()):
        raise Refused("A ruling is a use of discretion, so --ruling and --reason go together. Give both, or neither.")
    return Ruling("restate" if outcome == "restate" else "prospective", reason or "") if outcome else None


def concerned(indices: Sequence[Draft], reference: str) -> list[Draft]:
    if not (found := [draft for draft in indices if reference in draft.index.state.corrections]):
        raise NotFound(f"There is no correction {reference!r}. List them: indexledger corrections")
    return found


def proposal_in(draft: Draft, reference: str) -> CorrectionProposed:
    return events_of(draft.stream, CorrectionProposed, reference)[0]


@writes
def approve(store: Store, reference: str, actor: str, ruling: Ruling | None = None) -> Report:
    indices = drafts(store, None, actor)
    affected = concerned(indices, reference)
    for draft in affected:
        if objection := draft.index.objection_to_settling(reference, actor, approving=True):
            raise Refused(f"{draft.id}: {objection}")
    settled = settle_all(indices, affected, reference, ruling)
    if undecided := [each.impact for each in settled if not each.outcome and each.impact.proposal.id == reference]:
        raise Refused(
            *map(verdict, undecided),
            f'Run: indexledger approve {reference} --ruling restate|prospective --reason "..."',
        )
    changed = {each.draft.id for each in settled}
    commit(store, indices, read=[draft.index for draft in indices if changed & set(draft.index.rulebook.children)])
    return Report([_what_happened(each) for each in settled], impact_tables([(s.impact, s.restated) for s in settled]))


def settle_all(
    indices: Sequence[Draft], affected: Sequence[Draft], reference: str, ruling: Ruling | None
) -> list[Settled]:
    """Drafts the approval, and a linked correction in each index that holds a restated one."""
    settled = [_settle(draft, proposal_in(draft, reference), ruling) for draft in affected]
    proposer, wave = affected[0].index.state.corrections[reference].proposer, settled
    while restated := {each.draft.id: each for each in wave if each.outcome == "restate"}:
        parents = [draft for draft in indices if restated.keys() & set(draft.index.rulebook.children)]
        links = [
            (parent, _linked(parent, [restated[c] for c in parent.index.rulebook.children if c in restated]))
            for parent in parents
        ]
        wave = []
        for parent, proposal in links:
            if proposal:
                is_queued = bool(parent.index.state.open_links)
                parent.record(proposal, proposer)
                wave.append(_queued(parent, proposal) if is_queued else _settle(parent, proposal, None))
        settled += wave
    return settled


def _queued(draft: Draft, proposal: CorrectionProposed) -> Settled:
    """Behind a linked correction that waits: approved after it, the older basket levels would win."""
    impact = impact_of(draft.history, proposal)
    return Settled(draft, impact, impact.restated(), None)


def _settle(draft: Draft, proposal: CorrectionProposed, ruling: Ruling | None) -> Settled:
    impact = impact_of(draft.history, proposal)
    restated, says = impact.restated(), impact.policy_says
    if not (outcome := ruling.outcome if ruling else None if says == "committee" else says):
        return Settled(draft, impact, restated, None)
    draft.record(
        built(
            CorrectionApproved,
            id=proposal.id,
            last_published=impact.history.published_through,
            age=impact.age,
            impact_bp=impact.impact_bp,
            policy=impact.policy,
            policy_says=says,
            outcome=outcome,
            ruling=ruling and ruling.reason,
            factors=impact.ruled(outcome).factors(),
            reviews_differing=tuple(impact.reviews_differing),
            software=VERSION,
        )
    )
    for reviewed in impact.reviews:
        draft.record(reviewed.result)
        draft.record(reviewed.assessment)
    if outcome == "restate":
        record_levels(draft, [new for _, new in restated], proposal.id)
    draft.refresh_fold_states()
    return Settled(draft, impact, restated, outcome)


def _linked(parent: Draft, children: Sequence[Settled]) -> CorrectionProposed | None:
    """The basket levels that the parent recorded, and that are no longer the official ones."""
    waiting = (row for name in parent.index.state.open_links for row in proposal_in(parent, name).rows)
    recorded = parent.history.inputs.rows("baskets").all | {row[:2]: row for row in waiting}
    rows: list[Row] = []
    for child in (child for child in children if child.restated):
        first = child.restated[0][1].day
        days = sorted(
            day for key in recorded if key[1] == child.draft.id and (day := date.fromisoformat(str(key[0]))) >= first
        )
        rows += [row for row in leg_rows(parent, child.draft.stream, days) if recorded.get(row[:2]) != row]
    if not rows:
        return None
    cause = children[0].impact.proposal
    stem, taken = f"{cause.id[:45]}.{parent.id[:45]}", parent.index.state.corrections
    return CorrectionProposed(
        id=next(name for n in range(len(taken) + 1) if (name := f"{stem}.{n}" if n else stem) not in taken),
        reason=f"{' and '.join(child.draft.id for child in children)} restated by {cause.id}: {cause.reason}"[:10_000],
        first_day=date.fromisoformat(min(str(row[0]) for row in rows)),
        kind="baskets",
        rows=tuple(sorted(rows, key=lambda row: (str(row[0]), str(row[1])))),
        baskets={child.draft.id: source_of(child.draft.index) for child in children},
        linked_to=cause.id,
    )


def _what_happened(settled: Settled) -> str:
    name, reference, last = settled.draft.id, settled.impact.proposal.id, settled.impact.history.published_through
    if settled.outcome is None:
        return (
            f"{name}: {reference} waits for a ruling, and so does publication. Run: "
            f"indexledger approve {reference} --ruling"
        )
    if not settled.restated:
        return f"{name}: {reference} is approved. No published level changes."
    if settled.outcome == "prospective":
        return f"{name}: {reference} is approved, and counts after {last}. The published levels stand."
    return (
        f"{name}: {reference} is approved, and {counted(len(settled.restated), 'day')} restated. See: "
        f"indexledger notice {name} --correction {reference}"
    )


@writes
def reject(store: Store, reference: str, reason: str, actor: str) -> Report:
    affected = concerned(drafts(store, None, actor), reference)
    for draft in affected:
        draft.record(built(CorrectionRejected, id=reference, reason=reason))
    commit(store, affected)
    is_own = same_actor(affected[0].index.state.corrections[reference].proposer, actor)
    return Report([f"{reference} is {'withdrawn' if is_own else 'rejected'}. Nothing has changed."])
