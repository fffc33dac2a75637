"""`compositions`: the members that an index is given. The rows of one date are its whole composition."""

import datetime
from collections.abc import Collection, Iterable, Sequence, Set
from decimal import Decimal
from typing import NamedTuple

from ..numbers import HUNDRED, ONE, ZERO, exact, plain
from .file_columns import DATE, INSTRUMENT
from .file_form import EitherColumn, FileColumn, FileForm, Recognition, RowFilter, WideForm
from .file_rows import FileRows
from .specification import Column, Introduced, Kind, Row, TakenBy, key_column, optional_decimal

_MOST_ROUNDING = Decimal("0.01")


class CompositionRow(NamedTuple):
    date: str
    instrument: str
    weight: str | None
    shares: str | None

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)

    @property
    def weight_decimal(self) -> Decimal | None:
        return optional_decimal(self.weight)

    @property
    def shares_decimal(self) -> Decimal | None:
        return optional_decimal(self.shares)

    @property
    def is_held(self) -> bool:
        """A row with zero names a stock that is not held."""
        return (self.weight or self.shares) != "0"


def _not_negative(number: Decimal) -> str | None:
    return "is negative, and a basket holds nothing short" if number < 0 else None


def _value_in_title(file_name: str, words: Set[str]) -> str | None:
    return "shares" if "shares" in file_name.lower() else None


def _skip_rows_without_a_value(rows: FileRows) -> None:
    """Skip a wide table's blanks, which mark who is no member that day. Refuse a long table's blanks."""
    blank = rows.blank("weight") & rows.blank("shares") & ~rows.void
    if not rows.is_wide:
        rows.refuse(
            blank, "weight", lambda _: "it has neither a `weight` nor `shares`. Fill one in, or take the row out"
        )
    rows.skip(blank)


def _convert_weights_in_percent(rows: FileRows) -> None:
    weighted = rows.given & ~rows.blank("weight")
    weights_by_day: dict[str | None, list[Decimal]] = {}
    for day, weight in zip(rows.cells("date", weighted), rows.cells("weight", weighted), strict=True):
        weights_by_day.setdefault(day, []).append(Decimal(str(weight)))
    days = list(weights_by_day.values())
    with exact():
        # A sum near 100 is enough to tell the unit. Whether the weights add up is checked on import.
        if not days or not all(50 < sum(weights) < 150 for weights in days):
            return
        rows.convert("weight", lambda weight: plain(Decimal(f"{weight}e-2")))
        if not all(is_whole([weight / HUNDRED for weight in weights]) for weights in days):
            rows.warn_of_column("weight", "its figures were read as weights in percent.")


def _refuse_weights_above_one(rows: FileRows) -> None:
    above = rows.where("weight", lambda weight: weight is not None and Decimal(weight) > 1) & rows.given
    first = rows.mask(rows.positions(above)[:1])

    def why(at: int) -> str:
        text = f"the weight {rows.cell('weight', at)} is above 1. Write 0.25 or 25%"
        return f"{text}. If the figures are index shares" if rows.is_wide else text

    rows.refuse(first, "weight", why, field="shares" if rows.is_wide else None)


class CompositionsKind(Kind[CompositionRow]):
    name = "compositions"
    purpose = "The members, with their weights or index shares"
    row_type = CompositionRow
    columns = (
        key_column("date", "date"),
        key_column("instrument"),
        Column("weight", "number"),
        Column("shares", "number"),
    )
    fills_blanks = False
    taken_by = TakenBy.ONE_INDEX
    introduces_instruments = True
    import_order = 2
    holds_until_replaced = True

    file_form = FileForm(
        columns=(
            DATE,
            INSTRUMENT,
            FileColumn(
                "weight",
                "weighting weights targetweight indexweight portfolioweight gewicht gewichtung poids ponderation "
                "| ofnetassets percentofnetassets ofassets offund allocation",
                unit="fraction",
                check_range=_not_negative,
            ),
            FileColumn(
                "shares",
                "indexshares sharesheld numberofshares | quantity units nominale stuck anzahl aktien",
                may_be_abbreviated=True,
                check_range=_not_negative,
            ),
        ),
        # Share counts have the same columns as a composition in shares.
        recognition=Recognition(
            "compositions?|weights?|baskets?", name_rank=80, certain_name="compositions?", needs_columns=("weight",)
        ),
        alternative_values=("weight", "shares"),
        wide=WideForm(value_in_title=_value_in_title),
        either_column=EitherColumn(preferred="shares", other="weight", other_in_plural="weights"),
        row_filter=RowFilter(
            headers=("assetclass", "anlageklasse", "classedactifs"),
            texts=("equity", "equities", "aktien", "actions", "stock"),
        ),
        # A fund's other dates are not the date of its composition.
        guesses_date_column="without_subject",
        has_date_above=True,
        preparations=(_skip_rows_without_a_value, _convert_weights_in_percent, _refuse_weights_above_one),
    )

    def introduced_by(self, rows: Sequence[Row]) -> Introduced:
        return Introduced(named=[self.typed(row).instrument for row in rows])


COMPOSITIONS = CompositionsKind()


def held_in(rows: Iterable[Row]) -> list[CompositionRow]:
    return [row for row in map(COMPOSITIONS.typed, rows) if row.is_held]


def is_whole(weights: Collection[Decimal]) -> bool:
    """Say whether weights add up to 100% but for their rounding, so that no stock of their size can be missing."""
    exponents = [int(weight.normalize().as_tuple().exponent) for weight in weights]
    last_digit = Decimal(10) ** min(exponents, default=0)
    rounding = min(len(weights) * last_digit / 2, _MOST_ROUNDING)
    gap = abs(sum(weights, ZERO) - 1)
    return gap <= rounding and gap < ONE / (len(weights) + 1)


def fault_of(rows: Iterable[Row]) -> str | None:
    """Say what is wrong with one date's rows, in words that end a sentence about that composition."""
    held = held_in(rows)
    if not held:
        return "holds nothing"
    weights = [Decimal(row.weight) for row in held if row.weight]
    if weights and len(weights) < len(held):
        return "has weights for some members and shares for others"
    if weights and not is_whole(weights):
        return f"has weights that add up to {plain(sum(weights, ZERO) * HUNDRED)}%, not 100%"
    return None
