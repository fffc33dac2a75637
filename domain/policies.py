"""Correction policies: when an error is restated, and when it is only put right from now on."""

from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from .inputs import KINDS
from .model import Frozen, Name, Number

Outcome = Literal["restate", "prospective"]


ReviewRule = Literal["redo", "stand"]
# A correction is of a kind of input, of a decision, or of the edition.
if TYPE_CHECKING:
    Corrected = str
else:
    Corrected = Literal[(*(kind.name for kind in KINDS.values() if not kind.is_intraday), "decision", "edition")]


class Terms(Frozen):
    """A policy's terms for one kind of correction. Those left out are the policy's own."""

    window: Annotated[int, Field(ge=0)] | None = None
    floor_bp: Annotated[Number, Field(ge=0)] | None = None
    material_bp: Annotated[Number, Field(ge=0)] | None = None
    lookback: Annotated[int, Field(ge=0)] | None = None
    material: Literal["restate", "committee"] | None = None
    prospective: Literal["continuous", "catch-up"] | None = None
    reviews: ReviewRule | None = None


class Policy(Frozen):
    name: Name = "own"
    # In published days. With no window, every correction is restated.
    window: Annotated[int, Field(ge=0)] | None = None
    material_bp: Annotated[Number, Field(ge=0)] | None = None
    lookback: Annotated[int, Field(ge=0)] | None = None
    material: Literal["restate", "committee"] = "committee"
    prospective: Literal["continuous", "catch-up"] = "continuous"
    # An impact under this is prospective even inside the window.
    floor_bp: Annotated[Number, Field(ge=0)] | None = None
    # What becomes of a review that was carried out, and that the correction changes.
    reviews: ReviewRule = "redo"
    kinds: dict[Corrected, Terms] = Field(default_factory=dict)

    def of(self, kind: str) -> "Policy":
        """As it applies to one kind of correction."""
        terms = next((terms for name, terms in self.kinds.items() if name == kind), Terms())
        return self.model_copy(update={**{key: value for key, value in terms if value is not None}, "kinds": {}})

    def _is_under_floor(self, age: int, impact_bp: Decimal) -> bool:
        return bool(age) and self.floor_bp is not None and impact_bp < self.floor_bp

    @property
    def _never_restates(self) -> bool:
        """Not even at age 0: a change too small to show in the corrected history can tip an official level."""
        return self.window == 0 and self.material_bp is None

    @property
    def measures(self) -> bool:
        """Whether the outcome depends on a correction's age or impact."""
        return not self._never_restates and (self.window is not None or self.floor_bp is not None)

    def rule(self, age: int, impact_bp: Decimal) -> Outcome | Literal["committee"]:
        if self._never_restates or self._is_under_floor(age, impact_bp):
            return "prospective"
        if self.window is None or age <= self.window:
            return "restate"
        if self.material_bp is None or impact_bp < self.material_bp:
            return "prospective"
        if self.lookback is not None and age > self.lookback:
            return "prospective"
        return self.material

    def clause(self, age: int, impact_bp: Decimal) -> str:
        """The part of the policy that decides such a correction, in words."""
        if self._is_under_floor(age, impact_bp):
            return f"{self.name}: the impact is under the floor of {self.floor_bp} bp"
        if self.window is None:
            return f"{self.name}: every error is restated"
        if self._never_restates:
            return f"{self.name}: no error is restated"
        if age <= self.window:
            return f"{self.name}: age {age} is within the window of {self.window}"
        beyond = f"{self.name}: age {age} is beyond the window of {self.window}"
        if self.material_bp is None:
            return beyond
        if impact_bp < self.material_bp:
            return f"{beyond}, and the impact is under {self.material_bp} bp"
        if self.lookback is not None and age > self.lookback:
            return f"{beyond} and the lookback of {self.lookback}"
        return f"{beyond}, and the impact reaches {self.material_bp} bp"


PRESETS = {
    policy.name: policy
    for policy in (
        Policy(name="restate-all"),
        Policy(name="two-day-window", window=2, material_bp=Decimal(50)),
        Policy(name="material-only", window=1, material_bp=Decimal(50), lookback=260, material="restate"),
        Policy(name="never-restate", window=0),
    )
}
