"""A file's closes as arrays of scaled integers, because millions of rows are too many for objects."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from .inputs import Row
from .numbers import PRICE_DECIMALS, VOLUME_DECIMALS, plain, unscaled

Units = NDArray[np.int64]
MISSING = int(np.iinfo(np.int64).min)
FIELDS = ("close", "volume", "turnover")
FIELD_DECIMALS = {"close": PRICE_DECIMALS, "volume": VOLUME_DECIMALS, "turnover": VOLUME_DECIMALS}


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

    def __len__(self) -> int:
        return len(self.codes)

    def by_day(self) -> Iterator[tuple[date, slice]]:
        for day, start, end in zip(self.days, self.starts, self.starts[1:], strict=False):
            yield day, slice(start, end)

    def rows(self) -> Iterator[tuple[Row, int]]:
        """Each row in the canonical columns, with its line."""
        for day, span in self.by_day():
            for at in range(span.start, span.stop):
                figures = (spelled(self.fields[name][at], name) if name in self.fields else None for name in FIELDS)
                yield (day.isoformat(), self.instruments[self.codes[at]], *figures), int(self.lines[at])
