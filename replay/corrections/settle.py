"""Approving a correction, with all that follows from it in the indices that hold this one; and rejecting one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import cast, get_args

from ...domain.aggregate.invariants import against_approving, same_actor
from ...domain.aggregate.stream import events_of
from ...domain.errors import NotFound, Refused, about_index, as_problem
from ...domain.events import CorrectionApproved, CorrectionProposed
from ...domain.inputs import BASKETS, Row
from ...domain.model import built
from ...domain.policies import Outcome, ReviewRule
from ...domain.problems import REASON, Option, Place, Placeholder, Problem, Remedy
from ...domain.problems.codes import corrections, general, usage
from ...domain.problems.codes import store as store_codes
from ...domain.results import Report, counted
from ...domain.software import VERSION
from ..history.history import History
from ..history.taken_over import Restated
from ..ports import Store
from ..publishing.legs import outdated_rows, source_of
from ..publishing.published import record_levels
from ..reviews.changes import difference
from ..reviews.redoing import record_redone
from ..writing.unit_of_work import UnitOfWork, commit, units_of_work, writes
from .amending import check_legs_and_holders
from .checks import check_proposal
from .digest import impact_digest
from .impact import Assessed, Impact, assess
from .report import impact_tables, verdict


@dataclass(frozen=True)
class Ruling:
    """What the approver says, where the policy is not simply to apply."""

    outcome: Outcome | None = None
    reviews: ReviewRule | None = None
    reason: str | None = None
    # For a preview: where the committee is asked, it is taken to restate, and reviews that cannot be redone to stand.
    supposes: bool = False


@dataclass(frozen=True)
class Settled:
    work: UnitOfWork
    assessed: Assessed
    # None while it waits for the committee.
    outcome: Outcome | None

    @property
    def impact(self) -> Impact:
        return self.assessed.impact

    @property
    def restated(self) -> Restated:
        return self.impact.restated


def ruling_of(outcome: str | None, reason: str | None, reviews: str | None = None) -> Ruling:
    if outcome not in (None, *get_args(Outcome)):
        raise Refused(Problem(usage.INVALID_OPTION, f"There is no ruling {outcome!r}. Choose restate or prospective."))
    if reviews not in (None, *get_args(ReviewRule)):
        raise Refused(
            Problem(usage.INVALID_OPTION, Option("reviews"), f" cannot be {reviews!r}. Choose redo or stand.")
        )
    reason = (reason or "").strip() or None
    if reviews == "stand" and not reason:
        raise Refused(
            Problem(
                usage.MISSING_OPTION, "Letting reviews stand is a use of discretion. Give its ", Option("reason"), "."
            )
        )
    if bool(outcome) != bool(reason) and not (reviews and reason):
        raise Refused(
            Problem(
                usage.MISSING_OPTION,
                "A ruling is a use of discretion, so ",
                Option("ruling"),
                " and ",
                Option("reason"),
                " go together. Give both, or neither.",
            )
        )
    return Ruling(cast(Outcome | None, outcome), cast(ReviewRule | None, reviews), reason)


def concerned(indices: Sequence[UnitOfWork], reference: str) -> list[UnitOfWork]:
    if not (found := [work for work in indices if reference in work.index.state.corrections]):
        raise NotFound(
            Problem(
                corrections.NO_SUCH_CORRECTION,
                f"There is no correction {reference!r}. List them: ",
                Remedy("corrections"),
                place=Place(reference=reference),
            )
        )
    return found


def proposal_in(work: UnitOfWork, reference: str) -> CorrectionProposed:
    return events_of(work.stream, CorrectionProposed, reference)[0]


@writes
def approve(store: Store, reference: str, actor: str, ruling: Ruling, seen_digest: str | None = None) -> Report:
    """With the digest of the impact that the approver saw, the approval is refused if the impact has changed."""
    indices = units_of_work(store, None, actor)
    affected = concerned(indices, reference)
    for work in affected:
        broken_rule = against_approving(work.index.state, reference, actor)
        if broken_rule:
            raise Refused(about_index(work.id, as_problem(broken_rule, store_codes.BROKEN_RULE)))
        proposal = work.index.state.proposals.get(reference)
        if proposal and proposal.decision and proposal.decision.rulebook:
            check_legs_and_holders(work, proposal.decision, indices)
        check_proposal(work.history, proposal_in(work, reference))
    if seen_digest is not None:
        _check_as_seen(indices, reference, seen_digest)
    warnings = [text for work in affected for text in _overwritten(work, reference)]
    settled = settle_all(indices, affected, reference, ruling)
    if undecided := [each.impact for each in settled if not each.outcome and each.impact.proposal.id == reference]:
        raise Refused(
            *map(_needs_ruling, undecided),
            Problem(
                general.ADVICE,
                "Run: ",
                Remedy("approve", correction=reference, ruling=Placeholder("restate|prospective"), reason=REASON),
            ),
        )
    changed = {each.work.id for each in settled}
    commit(store, indices, read=[work.index for work in indices if changed & set(work.index.first_rules.children)])
    summary = [line for each in settled for line in (_what_happened(each), *_about_reviews(each))]
    return Report(summary, impact_tables([each.assessed for each in settled]), warnings)


def _needs_ruling(impact: Impact) -> Problem:
    place = Place(index=impact.history.stream.index_id, reference=impact.proposal.id)
    return Problem(corrections.NEEDS_RULING, verdict(impact), place=place)


def _check_as_seen(indices: Sequence[UnitOfWork], reference: str, seen_digest: str) -> None:
    digest = impact_digest([each.assessed for each in settle_on_trial(indices, reference)])
    if digest != seen_digest.strip().lower():
        raise Refused(
            Problem(
                corrections.IMPACT_CHANGED,
                f"The impact of {reference} is not the one that you saw ({seen_digest!r}), so it is not approved. "
                "Look at it again, and approve what it shows: ",
                Remedy("impact", correction=reference),
                place=Place(reference=reference),
            )
        )


def settle_on_trial(indices: Sequence[UnitOfWork], reference: str) -> list[Settled]:
    """Approve a correction on copies of the units of work, to find all that it would change under each policy."""
    reached = (work for work in indices if reference in work.index.state.corrections or work.index.first_rules.children)
    with indices[0].one_moment():
        copies = [work.copy("(preview)") for work in reached]
    return settle_all(copies, concerned(copies, reference), reference, Ruling(supposes=True))


def _overwritten(work: UnitOfWork, reference: str) -> Iterator[str]:
    """Figures that another correction set while this one was open. The later approved wins."""
    history, proposed = work.history, work.stream.select([CorrectionProposed], reference)[0]
    since = {each.id for each in history.corrections if each.version > proposed.header.version}
    if not since:
        return
    then = History.of(work.stream.until(proposed.header.version), work.cache).market
    for kind, key, new in history.market.edits_by(proposed.read(CorrectionProposed)):
        if (editor := history.market.editors.get((kind, key))) and editor.id in since:
            cells = zip_longest(then.row(kind, key) or (), history.market.row(kind, key) or (), new or ())
            if any(was != now != wanted for was, now, wanted in cells):
                yield f"{work.id}: {reference} replaces what {editor.id} set in {' '.join(filter(None, key))}."


def settle_all(
    indices: Sequence[UnitOfWork], affected: Sequence[UnitOfWork], reference: str, ruling: Ruling
) -> list[Settled]:
    """Drafts the approval, and a linked correction in each index that holds a restated one."""
    settled = []
    for work in affected:
        with work.one_moment():
            settled.append(_settle(work, proposal_in(work, reference), ruling))
    proposer, wave = affected[0].index.state.corrections[reference].proposer, settled
    while restated := {each.work.id: each for each in wave if each.outcome == "restate"}:
        parents = [work for work in indices if restated.keys() & set(work.index.first_rules.children)]
        links = [
            (parent, _linked(parent, [restated[c] for c in parent.index.first_rules.children if c in restated]))
            for parent in parents
        ]
        wave = []
        for parent, proposal in links:
            if proposal:
                is_queued = bool(parent.index.state.open_links)
                parent.index.propose(proposal, parent.stamp(proposer))
                wave.append(
                    _queued(parent, proposal)
                    if is_queued
                    else _settle(parent, proposal, Ruling(supposes=ruling.supposes))
                )
        settled += wave
    return settled


def _queued(work: UnitOfWork, proposal: CorrectionProposed) -> Settled:
    """Behind a linked correction that waits: approved after it, the older basket levels would win."""
    return Settled(work, assess(work.history, proposal), None)


def _settle(work: UnitOfWork, proposal: CorrectionProposed, ruling: Ruling) -> Settled:
    assessed = assess(work.history, proposal, ruling.reviews)
    impact, says = assessed.impact, assessed.impact.policy_says
    if assessed.obstacle and (ruling.reviews or impact.policy.reviews) == "redo" and not ruling.supposes:
        raise Refused(*cannot_redo(assessed))
    supposed: Outcome | None = "restate" if ruling.supposes else None
    if not (outcome := ruling.outcome or (supposed if says == "committee" else says)):
        return Settled(work, assessed, None)
    market = impact.history.market
    differing = [difference(market, *pair) for pair in assessed.changed if assessed.stands(*pair)]
    approval = built(
        CorrectionApproved,
        id=proposal.id,
        last_published=impact.history.published_through,
        age=impact.size.age,
        impact_bp=impact.size.impact_bp,
        policy=impact.policy,
        policy_says=says,
        outcome=outcome,
        ruling=ruling.outcome and ruling.reason,
        factors=impact.ruled(outcome).factors(),
        reviews=impact.reviews,
        reviews_reason=ruling.reviews and ruling.reason,
        reviews_differing=(assessed.obstacle,) if assessed.obstacle else tuple(differing),
        counts_taken_over=impact.counts_taken_over,
        software=VERSION,
    )
    work.index.approve(approval, work.stamp())
    record_redone(work, impact.redone(outcome))
    if outcome == "restate":
        record_levels(work, [new for _, new in impact.restated], proposal.id)
    work.refresh_fold_states()
    return Settled(work, assessed, outcome)


def cannot_redo(assessed: Assessed) -> list[Problem]:
    name = assessed.impact.history.stream.index_id
    reference = assessed.impact.proposal.id
    # The place is that of the correction, though the obstacle may lie in a decision.
    obstacle = assessed.obstacle.parts if assessed.obstacle else ()
    return [
        Problem(
            corrections.REVIEWS_NOT_REDONE,
            f"{name}: with {reference}, its reviews cannot be redone. ",
            *obstacle,
            place=Place(index=name, reference=reference),
        ),
        Problem(
            general.ADVICE,
            "Take that decision first, or let them stand: ",
            Remedy("approve", correction=reference, reviews="stand", reason=REASON),
        ),
    ]


def _linked(parent: UnitOfWork, children: Sequence[Settled]) -> CorrectionProposed | None:
    """The basket levels that the parent recorded, and that are no longer the official ones."""
    waiting = (row for name in parent.index.state.open_links for row in proposal_in(parent, name).rows)
    recorded = parent.history.inputs.rows(BASKETS).all | {BASKETS.key(row): BASKETS.typed(row) for row in waiting}
    rows: list[Row] = []
    for child in (child for child in children if child.restated):
        first = child.restated[0][1].day
        rows += outdated_rows(parent.history.market, recorded, child.work.stream, first)
    if not rows:
        return None
    cause = children[0].impact.proposal
    stem = f"{cause.id[:45]}.{parent.id[:45]}"
    taken = {*parent.index.state.corrections, *(decision.id for _, decision in parent.history.decisions)}
    return CorrectionProposed(
        id=next(name for n in range(len(taken) + 1) if (name := f"{stem}.{n}" if n else stem) not in taken),
        reason=f"{' and '.join(child.work.id for child in children)} restated by {cause.id}: {cause.reason}"[:10_000],
        first_day=min(map(BASKETS.day_of, rows)),
        kind=BASKETS.name,
        rows=tuple(BASKETS.by_key(rows)),
        baskets={child.work.id: source_of(child.work.index) for child in children},
        linked_to=cause.id,
    )


def _about_reviews(settled: Settled) -> list[str]:
    assessed = settled.assessed
    standing = sum(assessed.stands(*pair) for pair in assessed.changed)
    counts = {"redone": len(assessed.changed) - standing, "left standing": standing} if settled.outcome else {}
    return [f"{settled.work.id}: {counted(count, 'review')} {what}." for what, count in counts.items() if count]


def _what_happened(settled: Settled) -> str:
    name, reference, last = settled.work.id, settled.impact.proposal.id, settled.impact.history.published_through
    if settled.outcome is None:
        return Problem(
            corrections.NEEDS_RULING,
            f"{name}: {reference} waits for a ruling, and so does publication. Run: ",
            Remedy("approve", correction=reference, ruling=Placeholder("")),
            place=Place(index=name, reference=reference),
        )
    restated = settled.impact.all_restated
    if not restated:
        return f"{name}: {reference} is approved. No published level changes."
    if settled.outcome == "prospective":
        return f"{name}: {reference} is approved, and counts after {last}. The published levels stand."
    return Problem(
        general.ADVICE,
        f"{name}: {reference} is approved, and {counted(len(restated), 'day')} restated. See: ",
        Remedy("notice", index=name, correction=reference),
    )


@writes
def reject(store: Store, reference: str, reason: str, actor: str) -> Report:
    affected = concerned(units_of_work(store, None, actor), reference)
    for work in affected:
        work.index.reject(reference, reason, work.stamp())
    commit(store, affected)
    is_own = same_actor(affected[0].index.state.corrections[reference].proposer, actor)
    return Report([f"{reference} is {'withdrawn' if is_own else 'rejected'}. Nothing has changed."])
