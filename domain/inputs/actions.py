"""`actions`: dividends and other corporate actions. `domain/actions.py` says what each one does."""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

from ..actions import CANCELLED, TERMS, Action
from .file_columns import CURRENCY, INSTRUMENT, PRICE_HEADERS
from .file_form import EventColumn, EventColumns, FileColumn, FileForm, Recognition
from .file_rows import FileRows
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


# The vendors' words and ISO 15022's event codes for each kind of action.
_OTHER_NAMES = {
    "dividend": "cashdividend ordinarydividend regulardividend dividende dvca",
    "special_dividend": "specialcashdividend sonderdividende",
    "capital_repayment": "capd",
    "stock_dividend": "bonusissue dvse bonu",
    "split": "stocksplit sharesplit aktiensplit splf splr",
    "rights": "rightsissue rhts",
    "spin_off": "soff",
    "buyback": "bids",
    "share_change": "placement conversion",
    "merger": "mrgr",
    "takeover": "tend",
    "delisting": "dlst",
    "insolvency": "brup",
    "nationalisation": "nationalization",
    "rename": "tickerchange symbolchange",
}
_KINDS_BY_NAME = {kind.replace("_", ""): kind for kind in TERMS}
_KINDS_BY_NAME |= {name: kind for kind, names in _OTHER_NAMES.items() for name in names.split()}
# This is ISO's code for a change of id, or of name alone. Only the row's `other` tells which.
_NAME_CHANGE = "chan"
_CANCELLING = (
    "cancel|^canc$|^with$|withdr|lapsed|delet|rescind|revok|void|omitted|abort|abandon|storn|abgesagt|annul|zuruckgez"
)
_STANDING = (
    "(re|un|not_)?(confirm|announc|declar|approv|activ|effectiv|complet|final|paid|payable|pending|propos|estimat|expect"
    "|updat|revis|amend|correct|valid|open|new|repl|live|ok|bestatigt|angekundigt|annonc|definiti)"
)


def _action_kind(word: str) -> str:
    return _KINDS_BY_NAME.get(word.replace("_", ""), word)


def _status(word: str) -> str | None:
    """Return `cancelled`, or None for an action that stands. Any other word is returned as it is."""
    if re.search(_CANCELLING, word) and not word.startswith(("not_", "un")):
        return CANCELLED
    return None if re.match(_STANDING, word) else word


def _skip_changes_of_name(rows: FileRows) -> None:
    """A change of name with no new id changes no calculation. With a new id, it is a rename."""
    has_no_new_id = rows.blank("other") | rows.equal("other", "instrument")
    name_alone = rows.where("kind", lambda kind: kind == _NAME_CHANGE) & has_no_new_id & ~rows.void
    rows.warn(name_alone, "kind", "a change of name with no new id was skipped. Give it as a dated instruments row")
    rows.skip(name_alone)
    rows.convert("kind", lambda kind: "rename" if kind == _NAME_CHANGE else kind)


def _clear_unknown_statuses(rows: FileRows) -> None:
    unknown = rows.where("status", lambda status: status not in (None, CANCELLED))
    words = rows.examples("status", unknown)
    rows.warn(unknown, "status", f"the status {words} is not known, so the action stands. If not, write cancelled")
    rows.convert("status", lambda status: status if status == CANCELLED else None)


def _check_terms(rows: FileRows) -> None:
    """Faults depend on an amount only by its sign, so one row is checked for all that are like it."""
    given = rows.given
    traits = [given, rows.blank("other"), rows.equal("other", "instrument")]
    for column in ("amount", "price"):
        traits.append(rows.blank(column))
        traits.append(rows.where(column, lambda number: number and number.startswith("-")))
    first_alike = rows.first_alike(("kind", "new", "old", "basis", "status"), traits)

    faults: dict[int, list[str]] = {}
    for at in set(first_alike):
        row = ACTIONS.typed(rows.row(at))
        # A row that is voided or skipped needs no terms, but its kind must exist.
        faults[at] = ACTIONS.faults(row) if given[at] or row.kind not in TERMS else []
    faulty = rows.mask(at for at, first in enumerate(first_alike) if faults[first])
    rows.refuse(faulty, None, lambda at: "; ".join(faults[first_alike[at]]))


def _skip_superseded(rows: FileRows) -> None:
    """A cancellation supersedes the action that it repeats. An action on other terms supersedes the cancellation."""
    is_cancellation = rows.given & ~rows.blank("status")
    cancellations: dict[tuple[str | None, ...], list[int]] = {}
    for at in rows.positions(is_cancellation):
        cancellations.setdefault(rows.key(at), []).append(at)
    if not cancellations:
        return

    superseded: list[int] = []
    for at in rows.positions(rows.given & ~is_cancellation):
        own = cancellations.get(rows.key(at))
        if not own:
            continue
        action = ACTIONS.typed(rows.row(at)).action
        if any(ACTIONS.typed(rows.row(cancellation)).action.repeats(action) for cancellation in own):
            superseded.append(at)
        else:
            superseded += own
    rows.skip(rows.mask(superseded))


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

    file_form = FileForm(
        columns=(
            FileColumn(
                "ex_date",
                "exday extag exdatum exdividenddate exdivdate datededetachement detachement | date datum effectivedate",
            ),
            INSTRUMENT,
            FileColumn(
                "kind",
                "action actiontype event eventtype eventcode caev corporateaction ereignis massnahme evenement "
                "| type typ art",
                syntax="snake_case",
                translate=_action_kind,
            ),
            FileColumn(
                "amount",
                "grossamount betrag montant | dividend dividends dividende cashamount "
                "| divcash dividendamount exdividend",
                currency_column="currency",
            ),
            CURRENCY,
            FileColumn("new", "newshares rationew neu neue nouveau nouvelles"),
            FileColumn("old", "oldshares ratioold alt alte ancien anciennes"),
            FileColumn(
                "price",
                f"subscriptionprice bezugspreis {PRICE_HEADERS} | last lastprice tradeprice",
                currency_column="currency",
            ),
            FileColumn("other", "otherinstrument newinstrument", syntax="identifier"),
            FileColumn("id", "actionid eventid reference ref referenz"),
            FileColumn("basis", "termsbasis", syntax="snake_case", choices=("cum", "ex")),
            FileColumn("status", "eventstatus actionstatus statut", syntax="unaccented", translate=_status),
        ),
        extra_columns=(
            FileColumn(
                "ratio",
                "splitratio stocksplits stocksplit split splits splitfactor splitcoefficient verhaltnis parite",
                syntax="ratio",
                parts=("new", "old"),
            ),
        ),
        well_known=("ex_date", "kind", "amount", "new", "old", "price", "other", "id", "basis", "status"),
        recognition=Recognition("actions?|dividends?|splits?", name_rank=60, ignores_columns=("ratio",)),
        event_columns=EventColumns(
            type_column="kind",
            columns=(EventColumn("amount", "dividend", no_event=("0",)), EventColumn("ratio", "split", ("0", "1"))),
            not_read=("price",),
            warning="its dividends are taken as they stand. Vendors often give them per share after later splits.",
        ),
        # An action has too many dates to guess which one is the ex-date.
        guesses_date_column="never",
        unread_actions="map_terms",
        warns_of_footer=True,
        repeat_advice="Keep one, or give each its own `id`",
        checks_faults_itself=True,
        checks=(_skip_changes_of_name, _clear_unknown_statuses, _check_terms, _skip_superseded),
    )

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
