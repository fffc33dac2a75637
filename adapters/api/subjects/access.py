"""Tokens for the service."""

from collections.abc import Sequence

from ....domain.results import Report, Table
from ...store import tokens
from ..base import Base, ReportT, TableT

_COLUMNS = ("id", "owner", "role", "created_by", "created_at", "revoked_by", "revoked_at")


class Access(Base[TableT, ReportT]):
    def token_create(
        self, owner: str, *, role: str, index: str | Sequence[str] = (), actor: str | None = None
    ) -> ReportT:
        """Makes a token for an auditor, operator, approver, admin or client. The table `token` is its only copy.

        A client sees the published levels and files of each `index` that it names, and nothing else.
        """
        indices = [index] if isinstance(index, str) else index
        token, secret = tokens.issue(self._store(create=True), owner, role, self._actor(actor), indices)
        table = Table(("id", "owner", "role", "token"), [[token.id, token.owner, token.role, secret]])
        return self._report(Report(["Keep the token now: the ledger holds only its hash."], {"token": table}))

    def token_list(self) -> TableT:
        """The tokens by id, revoked ones too."""
        found = tokens.all_tokens(self._store())
        rows = [[*(getattr(token, name) for name in _COLUMNS), " ".join(token.indices) or None] for token in found]
        return self._table(Table((*_COLUMNS, "indices"), rows))

    def token_revoke(self, id: str, *, actor: str | None = None) -> ReportT:
        """Ends a token, and every login made with it."""
        token = tokens.revoke(self._store(), id, self._actor(actor))
        return self._report(Report([f"The token {token.id} of {token.owner} is revoked."]))
