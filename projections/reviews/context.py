"""One review in the making: when it is, what is held, and what it has found out about each candidate."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from indexledger.domain.decisions import Decision
from indexledger.domain.editions import Mistake
from indexledger.domain.events import CandidatesAssessed
from indexledger.domain.events.reviews import Lists, ReviewKind
from indexledger.domain.findings import Finding
from indexledger.domain.numbers import plain, round_half_up
from indexledger.domain.results import some
from indexledger.domain.rulebook import Rulebook
from indexledger.domain.rulebook.methods import BasketMethod
from indexledger.projections.market import Market
from indexledger.projections.reviews.portfolio import Portfolio

Figure = Decimal | Fraction | float | int | str | None


def spelled(figure: Figure) -> str | None:
    """For the record only; ranks and weights are made from the figure itself."""
    if isinstance(figure, Decimal):
        return _decimal(figure)
    if isinstance(figure, float):
        return _float(figure)
    if isinstance(figure, Fraction):
        return _decimal(Decimal(figure.numerator) / figure.denominator)
    return None if figure is None else str(figure)


def _decimal(figure: Decimal) -> str:
    text = str(figure)
    if figure and "." in text[-11:] and "E" not in text:
        return text.rstrip("0").rstrip(".")
    return text if text.isdecimal() else plain(round_half_up(figure, 10))


def _float(figure: float) -> str:
    """Few enough digits to be the same on every platform."""
    text = f"{figure:.9g}"
    return plain(Decimal(text)) if "e" in text else text


def _spelled_column(figures: Sequence[Any]) -> list[str | None]:
    """A long review spells some ten thousand figures, and a column is mostly of one type."""
    spellers: dict[type, Callable[[Any], str | None]] = {Decimal: _decimal, float: _float, int: str, str: str}
    kinds = set(map(type, figures)) - {type(None)}
    spell = spellers.get(kinds.pop(), spelled) if len(kinds) == 1 else spelled
    return [None if figure is None else spell(figure) for figure in figures]


def equity_method(market: Market, day: date) -> BasketMethod:
    method = market.rules.on(day).method
    assert isinstance(method, BasketMethod)
    return method


@dataclass
class ReviewContext:
    market: Market
    portfolio: Portfolio
    kind: ReviewKind
    # The calculation day on which it runs.
    day: date
    selection_day: date
    adjustment_day: date
    month: date | None = None
    decision: str | None = None
    # Whether a close with no volume is taken for a day of heavy trading, to see if that would matter.
    generous: bool = False
    unknown_volumes: set[str] = field(default_factory=set)
    # Candidates whose exchange is no MIC, where a rule depends on it.
    unknown_exchanges: set[str] = field(default_factory=set)
    # The candidates that passed every screen.
    eligible: Sequence[str] = ()
    # The candidates that passed the screens on facts, or failed only by a fact outside its range.
    screened_by_facts: set[str] = field(default_factory=set)
    # What is doubtful in the inputs that were read.
    findings: list[Finding] = field(default_factory=list)
    # Known once the universe is screened, if the rulebook measures it.
    adv: Mapping[str, Decimal] = field(default_factory=dict)
    # What the selection hands to the next one.
    lists: Lists = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    # Notes that the day's publication repeats.
    warnings: list[str] = field(default_factory=list)
    _figures: dict[str, Mapping[str, Figure]] = field(default_factory=dict)
    _verdicts: dict[str, tuple[bool, str]] = field(default_factory=dict)

    @property
    def rules(self) -> Rulebook:
        return self.market.rules.on(self.day)

    @property
    def relaxation(self) -> Decision | None:
        """The decision that relaxes this review's caps. It may take effect while the rebalance is held back."""
        is_in_time = not self.market.keeps(Mistake.REVIEW_MISSES_DECISION)
        last = max(self.adjustment_day, self.day) if is_in_time else self.adjustment_day
        return self.market.rules.relaxation(self.selection_day, last)

    def again(self, *, generous: bool) -> "ReviewContext":
        """With nothing found out yet."""
        when = self.day, self.selection_day, self.adjustment_day, self.month
        return ReviewContext(self.market, self.portfolio, self.kind, *when, self.decision, generous)

    def note(self, column: str, figures: Mapping[str, Figure]) -> None:
        self._figures[column] = figures

    def warn(self, what: str, instruments: list[str]) -> None:
        self.warnings.append(f"In the review of {self.selection_day} these candidates {what}: {some(instruments)}.")

    def take(self, instrument: str, reason: str) -> None:
        self._verdicts[instrument] = True, reason

    def leave(self, instrument: str, reason: str) -> None:
        self._verdicts[instrument] = False, reason

    def assessment(self) -> CandidatesAssessed:
        names = sorted(self._verdicts)
        figures = [_spelled_column(list(map(column.get, names))) for column in self._figures.values()]
        verdicts = list(map(self._verdicts.__getitem__, names))
        taken, reasons = ["true" if is_taken else "false" for is_taken, _ in verdicts], [why for _, why in verdicts]
        # Every cell was made here, and checking thousands again would take a tenth of a review.
        return CandidatesAssessed.model_construct(
            kind=self.kind,
            day=self.day,
            columns=("instrument", "selected", "reason", *self._figures),
            rows=list(zip(names, taken, reasons, *figures, strict=True)),
            notes=(*self.notes, *self.warnings),
        )
