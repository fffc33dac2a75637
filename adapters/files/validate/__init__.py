"""Stage 5: validate.

In come `ParsedCells`. What no single cell shows is checked here: that required cells are filled, that a row's cells
fit together, that no key has two values, and whatever the kind's own checks ask.
Out come `ValidRows`: the rows to record and the rows to void. The rows of prices come as a `PriceTable`.
"""

from .valid_rows import ValidRows
from .validating import validate

__all__ = ["ValidRows", "validate"]
