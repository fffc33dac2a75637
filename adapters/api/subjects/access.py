"""Tokens for the service."""

from collections.abc import Sequence
from typing import Annotated

from ....domain.results import Cell, Report, Table
from ...store import tokens
from ..arguments import list_of
from ..call import Call
from ..options import About, Form
from ..shared_options import Actor

_COLUMNS = ("id", "owner", "role", "created_by", "created_at", "revoked_by", "revoked_at")


def token_create(
    call: Call,
    owner: Annotated[str, About("OWNER", "The actor of whatever is written with this token.")],
    *,
    role: Annotated[str, About("ROLE", "auditor, operator, approver, admin or client.")],
    index: Annotated[
        str | Sequence[str], About("ID", "An index that a client may see; may be repeated.", Form.TEXTS)
    ] = (),
    actor: Actor = None,
) -> Report:
    """Make a token for an auditor, operator, approver, admin or client. The table `token` is its only copy.

    A client sees the published levels and files of each `index` that it names, and nothing else.
    """
    token, secret = tokens.issue(call.store(create=True), owner, role, call.actor(actor), list_of(index))
    table = Table(("id", "owner", "role", "token"), [[token.id, token.owner, token.role, secret]])
    return Report(["Keep the token now: the ledger holds only its hash."], {"token": table})


def token_list(call: Call) -> Table:
    """List the tokens by id, revoked ones too."""
    rows = []
    for token in tokens.all_tokens(call.store()):
        row: list[Cell] = [getattr(token, name) for name in _COLUMNS]
        row.append(" ".join(token.indices) or None)
        rows.append(row)
    return Table((*_COLUMNS, "indices"), rows)


def token_revoke(
    call: Call, id: Annotated[str, About("ID", "The token's id, from `token list`.")], *, actor: Actor = None
) -> Report:
    """End a token, and every login made with it."""
    token = tokens.revoke(call.store(), id, call.actor(actor))
    return Report([f"The token {token.id} of {token.owner} is revoked."])
