"""Explaining levels, comparing them, and notices."""

from .base import Base, ReportT, TableT


class Auditing(Base[TableT, ReportT]):
    pass
