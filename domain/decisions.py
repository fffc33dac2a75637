"""What the committee can decide."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from .findings import Finding
from .inputs import Row, Source, widened
from .model import Frozen, Name, Number, Text
from .problems import Option, Part, Problem, separated
from .problems.codes import usage
from .rulebook import Rulebook
from .rulebook.fields import Day, Percent

DecisionKind = Literal[
    "add", "remove", "replace", "fast-entry", "first-members", "update-shares", "rebalance", "postpone", "relax-caps",
    "set-price", "disregard", "confirm", "disruption", "end-disruption", "closure", "session", "amend",
    "methodology-review", "terminate", "withdraw",
]  # fmt: skip

# The terms that each kind needs, and those it may have.
TERMS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "add": (("instrument",), ("weight_pct", "tier")),
    "remove": (("instrument",), ("tier",)),
    "replace": (("instrument", "successor"), ("tier",)),
    "fast-entry": (("instrument", "successor"), ("tier",)),
    "first-members": (("members",), ("tier",)),
    "update-shares": (("instrument",), ()),
    "rebalance": ((), ()),
    "postpone": (("until",), ()),
    "relax-caps": ((), ("cap_pct", "until")),
    "set-price": (("instrument", "price"), ()),
    "disregard": (("input_kind", "rows"), ()),
    "confirm": ((), ("instrument", "findings", "until")),
    "disruption": ((), ("until",)),
    "end-disruption": ((), ()),
    "closure": ((), ("exchange", "until")),
    "session": ((), ("exchange", "until")),
    "amend": (("rulebook",), ("source", "overrides")),
    "methodology-review": ((), ()),
    "terminate": ((), ()),
    "withdraw": (("withdraws",), ()),
}
MEMBER_CHANGES = ("add", "remove", "replace", "fast-entry")
_ALL_TERMS = sorted({term for needed, optional in TERMS.values() for term in needed + optional})


def _option(term: str) -> Option:
    """Return the option of `decide` that gives a term."""
    return Option({"input_kind": "input", "withdraws": "decision", "source": "rulebook"}.get(term, term))


class Decision(Frozen):
    """Changes of members and shares take effect after the close of `effective`; the others for that day."""

    id: Name
    kind: DecisionKind
    effective: Day
    reason: Text
    announced: date
    notice_waived: Text | None = None
    instrument: Text | None = None
    successor: Text | None = None
    members: tuple[Text, ...] | None = None
    # In a family selected by tiers, the tier that a change of members is about.
    tier: Name | None = None
    weight_pct: Annotated[Number, Field(gt=0, lt=100)] | None = None
    cap_pct: Percent | None = None
    price: Annotated[Number, Field(ge=0, lt=10**12)] | None = None
    until: Day | None = None
    exchange: Text | None = None
    input_kind: str | None = None
    rows: tuple[Row, ...] | None = None
    rulebook: Rulebook | None = None
    source: Source | None = None
    # The pending amendments that this one is meant to undo, or to be undone by.
    overrides: tuple[Name, ...] | None = None
    # An earlier decision, which then counts as never taken.
    withdraws: Name | None = None
    # What a confirmation saw, and vouches for. None in one with an `instrument` that release 1.1.0 or earlier recorded.
    findings: tuple[Finding, ...] | None = None

    @field_validator("rows")
    @classmethod
    def _widened(cls, rows: tuple[Row, ...] | None, info: ValidationInfo) -> tuple[Row, ...] | None:
        return rows and widened(info.data.get("input_kind"), rows)

    @model_validator(mode="after")
    def _has_its_terms(self) -> Self:
        needed, optional = TERMS[self.kind]
        given = [term for term in _ALL_TERMS if getattr(self, term) is not None]
        missing = [term for term in needed if term not in given]
        faults: list[list[Part]] = [[f"{self.kind} needs ", _option(term)] for term in missing]
        faults += [[f"{self.kind} takes no ", _option(term)] for term in given if term not in needed + optional]
        if self.until and self.until < self.effective:
            faults.append([Option("until"), " lies before the effective date"])
        if faults:
            code = usage.MISSING_OPTION if missing else usage.CONFLICTING_OPTIONS
            raise ValueError(Problem(code, *separated(faults, "; ")))
        return self

    @property
    def alters_calculation(self) -> bool:
        return self.kind not in ("confirm", "methodology-review")

    @property
    def leaver(self) -> str | None:
        """Of a change of members."""
        return None if self.kind == "add" else self.instrument

    @property
    def joiner(self) -> str | None:
        return self.instrument if self.kind == "add" else self.successor

    def covers(self, day: date) -> bool:
        return self.effective <= day <= (self.until or self.effective)
