"""Levels during the trading day."""

from .base import Base, ReportT, TableT


class RealTime(Base[TableT, ReportT]):
    pass
