"""Exchanges go by their market identifier codes (ISO 10383)."""

import re
from functools import cache


@cache
def is_mic(code: str) -> bool:
    """The register takes a while to load, and holds most codes that begin with X."""
    if re.fullmatch("X[A-Z0-9]{3}", code) or not re.fullmatch("[A-Z0-9]{4}", code):
        return len(code) == 4 and code.startswith("X")
    from iso10383 import MIC  # noqa: PLC0415 - it is slow to load, and the usual codes need no look-up

    return any(each.value.mic == code for each in MIC)
