"""Adjustments that the rules call for between reviews."""

from datetime import date

from ..basket.holdings import Holdings
from .review import Reviewed


def adjustments_due(moment: str, day: date, holdings: Holdings) -> list[Reviewed]:
    return []
