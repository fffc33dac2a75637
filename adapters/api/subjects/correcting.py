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
from ....replay.queries.corrections import corrections, decisions, impact
from ...calendars import exchange_sessions
from ...files import Upload, read_cells, read_input
from ...rulebooks import Overrides
from ..arguments import Data, DateLike, NumberLike, PathLikeStr, Reading, day_of, number_of, read_options, source_of
from ..base import Base, ReportT, TableT
from .operating import family_of, file_kind


def _amended(rulebook: PathLikeStr | Upload) -> Family:
    """`decide` has no --start or --currency, so the file must say everything itself."""
    try:
        return family_of(rulebook, Overrides())
    except Refused as refusal:
        problems = (re.sub(r"Pass --[\w-]+, or add", "Add", problem) for problem in refusal.problems)
        raise type(refusal)(*problems, "To print the rules in force: indexledger rulebooks --index ID") from None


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
            file = read_input(
                file_kind(kind), source_of(data), read_options(reading, voids="all" if void else "column")
            )
        return self._report(
            correct(store, file, reason, self._actor(actor), reference=id, index_id=index, dry_run=dry_run)
        )

    def approve(
        self, correction: str, *, ruling: str | None = None, reason: str | None = None, actor: str | None = None
    ) -> ReportT:
        """Applies the policy, or a ruling (`restate` or `prospective`) with its reason. Not by the proposer."""
        return self._report(approve(self._store(), correction, self._actor(actor), ruling_of(ruling, reason)))

    def reject(self, correction: str, *, reason: str, actor: str | None = None) -> ReportT:
        """Closes a proposed correction. Nothing changes."""
        return self._report(reject(self._store(), correction, reason, self._actor(actor)))

    def corrections(self, index: str | None = None, *, state: str | None = None) -> TableT:
        """The corrections, each `proposed`, `approved` or `rejected`."""
        return self._table(corrections(self._store(), index, state))

    def impact(self, correction: str) -> ReportT:
        """What an open correction would change now, or what a settled one changed."""
        return self._report(impact(self._store(), correction))

    def decide(
        self,
        kind: str,
        *,
        reason: str,
        index: str | Sequence[str] | None = None,
        effective: DateLike | None = None,
        announced: DateLike | None = None,
        waive_notice: str | None = None,
        instrument: str | None = None,
        successor: str | None = None,
        members: Sequence[str] | None = None,
        weight_pct: NumberLike | None = None,
        cap_pct: NumberLike | None = None,
        price: NumberLike | None = None,
        until: DateLike | None = None,
        exchange: str | None = None,
        input: str | None = None,
        which: str | None = None,
        rulebook: PathLikeStr | Upload | None = None,
        decision: str | None = None,
        id: str | None = None,
        dry_run: bool = False,
        actor: str | None = None,
    ) -> ReportT:
        """Records a committee decision. One that reaches into published days is proposed as a correction."""
        indices = [index] if isinstance(index, str) else list(index or ())
        if isinstance(members, str):
            members = [name.strip() for name in members.split(",") if name.strip()]
        terms = {
            "notice_waived": waive_notice,
            "instrument": instrument,
            "successor": successor,
            "members": list(dict.fromkeys(members)) if members else None,
            "weight_pct": number_of(weight_pct, "--weight-pct"),
            "cap_pct": number_of(cap_pct, "--cap-pct"),
            "price": number_of(price, "--price"),
            "until": day_of(until, "--until"),
            "exchange": exchange and exchange.upper(),
            "input_kind": input or ("prices" if kind == "disregard" else None),
            "withdraws": decision,
        }
        motion = Motion(
            kind=kind,
            reason=reason,
            effective=day_of(effective, "--effective"),
            indices=indices,
            reference=id,
            announced=day_of(announced, "--announced"),
            terms=terms,
            which=which,
            amended=None if rulebook is None else _amended(rulebook),
        )
        return self._report(decide(self._store(), exchange_sessions, motion, self._actor(actor), dry_run=dry_run))

    def decisions(self, index: str | None = None) -> TableT:
        """The committee's decisions."""
        return self._table(decisions(self._store(), index))
