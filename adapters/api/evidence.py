"""Evidence for a stranger: keys, checkpoints, receipts, records, packs and exports."""

from .base import Base, ReportT, TableT


class Evidence(Base[TableT, ReportT]):
    pass
