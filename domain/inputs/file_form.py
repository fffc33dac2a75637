"""What an input kind tells the file reader: its headers, how it is recognised, its layouts and its checks."""

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from ..lazy import cached_property
from .file_rows import FileRows

Check = Callable[[FileRows], None]
Syntax = Literal["text", "identifier", "capitals", "snake_case", "unaccented", "isin", "currency_pair", "ratio"]


@dataclass(frozen=True, eq=False)
class FileColumn:
    """How files name one column, and how they write its cells."""

    name: str
    # The column's other names, in lower case and without accents, spaces and signs. A bar separates better names
    # from lesser ones. The column's own name is always the best.
    headers: str = ""
    # If no header names this column, the first of these columns that the file has is used for it.
    falls_back_on: tuple[str, ...] = ()
    # A required column may be left out where one of these columns is given.
    optional_with: tuple[str, ...] = ()
    # Few files have this column, so an option for it applies only to a file whose kind the user names.
    needs_named_kind: bool = False

    # How a cell of text is brought to its one spelling.
    syntax: Syntax = "text"
    # The only values that the column may have, if it has a fixed set.
    choices: tuple[str, ...] = ()
    # Translates a vendor's word, once it has its one spelling, into the ledger's.
    translate: Callable[[str], str | None] | None = None
    # The two columns that one cell fills, as EURUSD fills a base and a quote.
    parts: tuple[str, ...] = ()

    # What a cell of 35% means: 35 in a column of percentages, and 0.35 in one of fractions. Others refuse it.
    unit: Literal["plain", "percent", "fraction"] = "plain"
    # Whether a header that says percent is refused above numbers that are all at most 1.
    doubts_percent_header: bool = False
    # Whether 1.5m may stand for 1500000.
    may_be_abbreviated: bool = False
    # Whether the numbers are market prices, which vendors export beside highs, lows and volumes.
    is_price: bool = False
    # The column that takes the currency of a number written as USD 0.50.
    currency_column: str | None = None
    # Returns why a number is out of range, or None if it is in range.
    check_range: Callable[[Decimal], str | None] | None = None

    @cached_property
    def ranks(self) -> Mapping[str, int]:
        """Return the rank of each of the column's names. The best rank is 0."""
        tiers = [self.name.replace("_", ""), *self.headers.split("|")]
        ranks: dict[str, int] = {}
        for rank, tier in enumerate(tiers):
            for header in tier.split():
                ranks.setdefault(header, rank)
        return ranks


@dataclass(frozen=True)
class Recognition:
    """How a file is recognised when the user does not name its kind."""

    # A pattern for the words of a file's name that suggest this kind.
    name_hint: str = ""
    # Where a name suggests several kinds, the lowest rank wins: share_prices.csv holds prices, not shares.
    name_rank: int = 0
    # A pattern for the words of a file's name that settle the kind, whatever the columns are.
    certain_name: str = ""
    # Columns that a header must have besides the required ones, because another kind has the same required ones.
    needs_columns: tuple[str, ...] = ()
    # A column that must be headed by its own name, because its other names occur in any table.
    needs_exact_header: str | None = None
    # Columns that are no evidence for this kind.
    ignores_columns: tuple[str, ...] = ()
    # Whether a file of one series may leave out its subject. It may not if it has one of `foreign_headers`.
    may_lack_subject: bool = False
    foreign_headers: tuple[str, ...] = ()


@dataclass(frozen=True)
class WideForm:
    """How a table with one column for each series is read. The kind's first column must be named `date`."""

    # The column that the headers stand for, where that is not the subject. Rows then name their subject.
    headers_name: str | None = None
    # Given a file's name and the words of its titles, returns which of the kind's alternative values it holds.
    value_in_title: Callable[[str, Set[str]], str | None] | None = None
    # Whether one header may name both the series and the value, as NESN.Close does.
    has_joined_headers: bool = False
    # Whether the name of a series may end in a unit. If not, such a header shows that the table is not wide.
    allows_units: bool = True
    # Whether columns with several negative numbers put the layout in doubt, since they may be returns.
    doubts_negatives: bool = False
    # A pattern for a header that shows a wide table to be of this kind.
    series_hint: str = ""
    # Whether a wide table that suggests no other kind is of this one. It is not if it has one of `foreign_headers`.
    is_default: bool = False
    foreign_headers: tuple[str, ...] = ()


@dataclass(frozen=True)
class EventColumn:
    """A column whose header names a type of event, such as Dividends."""

    column: str
    event: str
    # The numbers that mean that nothing happened on a day.
    no_event: tuple[str, ...]


@dataclass(frozen=True)
class EventColumns:
    """A layout that has no column for the type of event, but one column for each type, often beside the closes."""

    type_column: str
    columns: tuple[EventColumn, ...]
    # In this layout, these columns hold the day's trading and not the event's terms.
    not_read: tuple[str, ...]
    # The warning for a file that has all of the columns.
    warning: str


@dataclass(frozen=True)
class EitherColumn:
    """Two columns of which exactly one is read. The preferred one is read if a file has both."""

    preferred: str
    other: str
    other_in_plural: str


@dataclass(frozen=True)
class RowFilter:
    """Where a file has one of these headers, only the rows with one of these texts below it are read."""

    headers: tuple[str, ...]
    texts: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class FileForm:
    """All that the file reader knows about one kind. The defaults suit a long table under the columns' own names."""

    # The columns that have other names or a syntax of their own. The rest need no entry.
    columns: tuple[FileColumn, ...] = ()
    # Columns that a file may have, though a stored row does not.
    extra_columns: tuple[FileColumn, ...] = ()
    # The columns whose names mark a header in a table of any kind, and so are never taken for the name of a series.
    # Adding one changes how the files of other kinds are read.
    well_known: tuple[str, ...] = ()
    recognition: Recognition = Recognition()

    # The column that says which series a row belongs to, and what a message calls it if not by its name.
    subject: str = "instrument"
    subject_in_words: str | None = None
    # The values of which a row may give any, and from which the user picks the one that a wide table holds.
    alternative_values: tuple[str, ...] = ()
    # Whether the rows are read into a `PriceTable` of scaled integers.
    is_price_table: bool = False

    # The layouts that the kind has besides the long table.
    wide: WideForm | None = None
    event_columns: EventColumns | None = None
    either_column: EitherColumn | None = None
    row_filter: RowFilter | None = None
    # When a lone column of dates under an unknown header is taken for the date.
    guesses_date_column: Literal["always", "without_subject", "never"] = "always"
    # Whether the date may stand in a line above the table.
    has_date_above: bool = False
    # Whether unused columns of ISINs or tickers give other names for the instrument.
    collects_aliases: bool = True
    # What to advise about an unused column that looks like dividends or splits.
    unread_actions: Literal["ignore", "import_too", "map_terms"] = "ignore"
    # Rows that need no number look like notes if their date is mistyped, so a footer then gets a warning.
    warns_of_footer: bool = False

    # Whether a row with a blank value is skipped as a day without one. It is not if it fills one of `kept_with`.
    skips_blank_values: bool = False
    kept_with: tuple[str, ...] = ()
    # Whether several rows may have one key, and what to advise where they may not.
    allows_repeats: bool = False
    repeat_advice: str = "Keep one"
    # These run in order: the preparations before blank cells are refused, and the checks after that.
    preparations: tuple[Check, ...] = ()
    checks: tuple[Check, ...] = ()
    # The reader asks the kind's `faults` about every row, unless one of the checks does that in a quicker way.
    checks_faults_itself: bool = False

    def column(self, name: str) -> FileColumn:
        for column in (*self.columns, *self.extra_columns):
            if column.name == name:
                return column
        return FileColumn(name)
