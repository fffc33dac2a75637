"""Identifiers and codes in their one spelling."""


def isin_fault(text: str) -> str | None:
    from stdnum import isin

    return None if isin.is_valid(text) else f"{text!r} is not a valid ISIN"
