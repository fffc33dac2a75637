"""`actions`: dividends and other corporate actions. `domain/actions.py` says what each one does."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

from ..actions import Action
from .specification import Column, Introduced, Kind, Row, key_column, optional_decimal


class ActionRow(NamedTuple):
    ex_date: str
    instrument: str
    kind: str
    amount: str | None
    currency: str | None
    new: str | None
    old: str | None
    price: str | None
    other: str | None
    id: str | None
    basis: str | None
    status: str | None

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.ex_date)

    @property
    def changes_case_only(self) -> bool:
        """This is true of a rename from `abc` to `ABC`."""
        return self.kind == "rename" and self.instrument.casefold() == str(self.other).casefold()

    @property
    def action(self) -> Action:
        return Action(
            ex_date=self.day,
            instrument=self.instrument,
            kind=self.kind,
            amount=optional_decimal(self.amount),
            currency=self.currency,
            new=optional_decimal(self.new),
            old=optional_decimal(self.old),
            price=optional_decimal(self.price),
            other=self.other,
            id=self.id,
            basis=self.basis,
            status=self.status,
        )


class ActionsKind(Kind[ActionRow]):
    name = "actions"
    purpose = "Dividends and other corporate actions adjust shares or divisors"
    row_type = ActionRow
    columns = (
        key_column("ex_date", "date"),
        key_column("instrument"),
        key_column("kind"),
        Column("amount", "number"),
        Column("currency", "currency"),
        Column("new", "number"),
        Column("old", "number"),
        Column("price", "number"),
        Column("other"),
        Column("id", key=True),
        Column("basis"),
        Column("status"),
    )
    fills_blanks = False
    introduces_instruments = True
    import_order = 3

    def faults(self, row: ActionRow) -> list[str]:
        return row.action.faults()

    def is_cancelled(self, row: Row) -> bool:
        return bool(self.typed(row).status)

    def introduced_by(self, rows: Sequence[Row]) -> Introduced:
        actions = [self.typed(row) for row in rows]
        return Introduced(
            named=[row.other for row in actions if row.other],
            changes_ids=any(row.kind == "rename" for row in actions),
        )


ACTIONS = ActionsKind()
