"""Selection lists and announcements ahead of a review."""

from .base import Base, ReportT, TableT


class Selecting(Base[TableT, ReportT]):
    pass
