"""A file's closes as arrays of scaled integers, because millions of rows are too many for objects."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from .inputs import Row
from .numbers import PRICE_DECIMALS, VOLUME_DECIMALS, plain, unscaled

Units = NDArray[np.int64]
MISSING = int(np.iinfo(np.int64).min)
FIELDS = ("close", "volume", "turnover")
FIELD_DECIMALS = {"close": PRICE_DECIMALS, "volume": VOLUME_DECIMALS, "turnover": VOLUME_DECIMALS}


# Below this, rounding two closes to PRICE_DECIMALS can lose a basis point between them.
SMALL_CLOSE = Decimal("0.01")
EXACT_DECIMALS = 18


def spelled(units: int, field: str) -> str | None:
    return None if units == MISSING else plain(unscaled(int(units), FIELD_DECIMALS[field]))


@dataclass(frozen=True)
class PriceTable:
    """Rows sorted by day, then instrument. Those of `days[i]` lie from `starts[i]` up to `starts[i + 1]`."""

    days: Sequence[date]
    starts: Sequence[int]
    instruments: Sequence[str]  # sorted
    codes: NDArray[np.int32]  # each row's place in `instruments`
    lines: NDArray[np.int32]
    # The FIELDS that the file has, scaled by FIELD_DECIMALS, with MISSING for a blank. No row is all blank.
    fields: dict[str, Units]
    # If any close is very small: those to EXACT_DECIMALS, and MISSING for the rest.
    exact: Units | None = None
    # If any close is marked with a currency: each row's place in `currencies`, or MISSING.
    marks: Units | None = None
    currencies: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.codes)

    def by_day(self) -> Iterator[tuple[date, slice]]:
        for day, start, end in zip(self.days, self.starts, self.starts[1:], strict=False):
            yield day, slice(start, end)

    def rows(self) -> Iterator[tuple[Row, int]]:
        """Each row in the canonical columns, with its line."""
        for day, span in self.by_day():
            for at in range(span.start, span.stop):
                yield (day.isoformat(), self.instruments[self.codes[at]], *self.figures(at)), int(self.lines[at])

    def figures(self, at: int) -> Row:
        close, *others = (spelled(self.fields[name][at], name) if name in self.fields else None for name in FIELDS)
        exact = self.exact_close(at)
        return (close if exact is None else plain(exact), *others)

    def exact_close(self, at: int) -> Decimal | None:
        if self.exact is None or self.exact[at] == MISSING:
            return None
        return Decimal(plain(unscaled(int(self.exact[at]), EXACT_DECIMALS)))

    def day_of(self, at: int) -> date:
        return self.days[bisect_right(self.starts, at) - 1]
