"""Corrections and committee decisions."""

import re
from collections.abc import Mapping, Sequence
from typing import Unpack

from ....domain.errors import Refused
from ....domain.rulebook.family import Family
from ....replay.corrections.decide import decide
from ....replay.corrections.motion import Motion
from ....replay.corrections.propose import correct
from ....replay.corrections.settle import approve, reject, ruling_of
from ....replay.corrections.upgrade import upgrade
from ....replay.queries.corrections import corrections, decisions, impact
from ...calendars import exchange_sessions
from ...files import Upload, read_cells
from ...rulebooks import Overrides
from ..arguments import Data, PathLikeStr, day_of, number_of, read_options
from ..base import Base, ReportT, TableT
from ..groups import DecisionTerms, Reading, spelled_out
from ..saved_readings import read_as_saved
from .operating import family_of, file_kind


def _amended(rulebook: PathLikeStr | Upload) -> Family:
    """`decide` has no --start or --currency, so the file must say everything itself."""
    try:
        return family_of(rulebook, Overrides())
    except Refused as refusal:
        problems = (re.sub(r"Pass --[\w-]+, or add", "Add", problem) for problem in refusal.problems)
        raise type(refusal)(*problems, "To print the rules in force: indexledger rulebooks --index ID") from None


def _names(given: Sequence[str] | None) -> list[str] | None:
    """Return each name once. A single text has commas between its names."""
    if isinstance(given, str):
        given = [name.strip() for name in given.split(",") if name.strip()]
    return list(dict.fromkeys(given)) if given else None


def _motion(kind: str, reason: str, indices: list[str], reference: str | None, given: DecisionTerms) -> Motion:
    exchange, rulebook = given.get("exchange"), given.get("rulebook")
    terms = {
        "notice_waived": given.get("waive_notice"),
        "instrument": given.get("instrument"),
        "successor": given.get("successor"),
        "members": _names(given.get("members")),
        "overrides": _names(given.get("overrides")),
        "weight_pct": number_of(given.get("weight_pct"), "--weight-pct"),
        "cap_pct": number_of(given.get("cap_pct"), "--cap-pct"),
        "price": number_of(given.get("price"), "--price"),
        "until": day_of(given.get("until"), "--until"),
        "exchange": exchange and exchange.upper(),
        "input_kind": given.get("input") or ("prices" if kind == "disregard" else None),
        "withdraws": given.get("decision"),
    }
    effective, announced = day_of(given.get("effective"), "--effective"), day_of(given.get("announced"), "--announced")
    amended = None if rulebook is None else _amended(rulebook)
    return Motion(kind, reason, effective, indices, reference, announced, terms, given.get("which"), amended)


class Correcting(Base[TableT, ReportT]):
    def correct(
        self,
        kind: str,
        data: "Data | None" = None,
        *,
        reason: str,
        row: Mapping[str, object] | None = None,
        void: bool = False,
        id: str | None = None,
        index: str | None = None,
        dry_run: bool = False,
        actor: str | None = None,
        **reading: Unpack[Reading],
    ) -> ReportT:
        """Proposes to add, replace or void inputs, from a file, a DataFrame or one `row`, and reports the impact."""
        store = self._store()
        if (data is None) == (not row):
            raise Refused("Give either a file, or one row as --value COLUMN=VALUE options.")
        if data is None:
            cells = {name: str(value) for name, value in (row or {}).items() if value is not None}
            file = read_cells(file_kind(kind), cells, read_options(reading), void=void)
        else:
            file = read_as_saved(self._store(), file_kind(kind), data, reading, voids="all" if void else "column")
        return self._report(
            correct(store, file, reason, self._actor(actor), reference=id, index_id=index, dry_run=dry_run)
        )

    def approve(
        self,
        correction: str,
        *,
        ruling: str | None = None,
        reviews: str | None = None,
        reason: str | None = None,
        impact: str | None = None,
        actor: str | None = None,
    ) -> ReportT:
        """Applies the policy, or a ruling (`restate` or `prospective`) with its reason. Not by the proposer.

        `reviews` is `redo` or, with a reason, `stand`: what becomes of carried-out reviews that it changes.
        `impact` is the digest of the impact that you saw. The approval is refused if the impact has changed since.
        """
        ruled = ruling_of(ruling, reason, reviews)
        return self._report(approve(self._store(), correction, self._actor(actor), ruled, impact))

    def reject(self, correction: str, *, reason: str, actor: str | None = None) -> ReportT:
        """Closes a proposed correction. Nothing changes."""
        return self._report(reject(self._store(), correction, reason, self._actor(actor)))

    def upgrade(self, index: str | None = None, *, dry_run: bool = False, actor: str | None = None) -> ReportT:
        """Moves indices to the current edition of the calculation. Where that changes their past, it is proposed."""
        return self._report(upgrade(self._store(), index, self._actor(actor), dry_run=dry_run))

    def corrections(self, index: str | None = None, *, state: str | None = None) -> TableT:
        """The corrections, each `proposed`, `approved` or `rejected`."""
        return self._table(corrections(self._store(), index, state))

    def impact(self, correction: str) -> ReportT:
        """What an open correction would change now, or what a settled one changed."""
        return self._report(impact(self._store(), correction))

    @spelled_out
    def decide(
        self,
        kind: str,
        *,
        reason: str,
        index: str | Sequence[str] | None = None,
        id: str | None = None,
        dry_run: bool = False,
        actor: str | None = None,
        **given: Unpack[DecisionTerms],
    ) -> ReportT:
        """Records a committee decision. One that reaches into published days is proposed as a correction."""
        motion = _motion(kind, reason, [index] if isinstance(index, str) else list(index or ()), id, given)
        return self._report(decide(self._store(), exchange_sessions, motion, self._actor(actor), dry_run=dry_run))

    def decisions(self, index: str | None = None) -> TableT:
        """The committee's decisions."""
        return self._table(decisions(self._store(), index))
