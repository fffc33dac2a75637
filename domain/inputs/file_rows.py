"""The rows of a file, as a kind's checks see them."""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:  # Loading numpy would slow the start of every command.
    import numpy as np
    from numpy.typing import NDArray


class FileRows(Protocol):
    """A file may have millions of rows, so a check works on whole columns.

    A mask has one flag for each row. Masks are combined with `&`, `|` and `~`.
    """

    # The rows that count so far, and those that a correction takes away.
    kept: "NDArray[np.bool_]"
    void: "NDArray[np.bool_]"
    is_wide: bool

    @property
    def given(self) -> "NDArray[np.bool_]":
        """Return the rows that count and are not taken away."""

    def where(self, column: str, test: Callable[[str | None], object]) -> "NDArray[np.bool_]": ...

    def blank(self, column: str) -> "NDArray[np.bool_]": ...

    def equal(self, column: str, other: str) -> "NDArray[np.bool_]":
        """Return the rows that have the same value in both columns."""

    def grouped_with(self, column: str, rows: "NDArray[np.bool_]") -> "NDArray[np.bool_]":
        """Return the rows that share their value in a column with any of the given rows."""

    def first_alike(self, columns: Sequence[str], masks: Sequence["NDArray[np.bool_]"]) -> list[int]:
        """Return, for each row, the position of the first row that agrees with it in these columns and masks."""

    def positions(self, rows: "NDArray[np.bool_]") -> list[int]: ...

    def mask(self, positions: Iterable[int]) -> "NDArray[np.bool_]": ...

    def row(self, position: int) -> tuple[str | None, ...]: ...

    def key(self, position: int) -> tuple[str | None, ...]: ...

    def cell(self, column: str, position: int) -> str | None: ...

    def cells(self, column: str, rows: "NDArray[np.bool_]") -> list[str | None]: ...

    def means_missing(self, text: str) -> bool:
        """Return whether a text, such as NA, stands for a missing value where a number is expected."""

    def quoted(self, column: str, position: int) -> str:
        """Return a cell in quotes, for a message."""

    def examples(self, column: str, rows: "NDArray[np.bool_]") -> str:
        """Return the first few values that these rows have, for a message."""

    def convert(self, column: str, conversion: Callable[[str], str | None]) -> None:
        """Convert every cell of a column that is not blank."""

    def put(self, column: str, rows: "NDArray[np.bool_]", value: str | None) -> None: ...

    def skip(self, rows: "NDArray[np.bool_]") -> None: ...

    def refuse(
        self, rows: "NDArray[np.bool_]", column: str | None, why: Callable[[int], str], field: str | None = None
    ) -> None:
        """Report a problem for each row. `why` is given the row's position.

        With a `field`, the message ends in the option that reads the table's numbers as that column.
        """

    def warn(self, rows: "NDArray[np.bool_]", column: str, text: str) -> None:
        """Give one warning for these rows, if there are any."""

    def warn_of_column(self, column: str, text: str) -> None: ...
