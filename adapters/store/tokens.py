"""Who may use the service. A token is shown once, and only its hash is kept."""

import secrets
from collections.abc import Collection
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any

from sqlalchemy import Connection, Row, inspect, select

from ...domain.errors import NotFound, Refused
from ...domain.problems import Option, Problem, Remedy
from ...domain.problems.codes import usage
from ...domain.results import text_of
from .sql.schema import storable, token_indices, tokens
from .store import SqlStore

ROLES = ("auditor", "operator", "approver", "admin", "client")
_ID_DIGITS = 12


@dataclass(frozen=True)
class Token:
    id: str
    owner: str
    role: str
    created_by: str
    created_at: str
    revoked_by: str | None
    revoked_at: str | None
    sha256: str
    # Those that a client's token names.
    indices: tuple[str, ...] = ()


def hash_of(secret: str) -> str:
    """A token is 256 random bits, so a slow hash would add nothing."""
    return sha256(secret.encode(errors="replace")).hexdigest()


def issue(store: SqlStore, owner: str, role: str, actor: str, indices: Collection[str] = ()) -> tuple[Token, str]:
    """Returns the token's record, and the secret itself."""
    problems = _name_faults(owner, actor)
    if role not in ROLES:
        problems.append(Problem(usage.INVALID_OPTION, f"There is no role {role!r}. Choose from: {', '.join(ROLES)}."))
    elif (role == "client") != bool(indices):
        problems.append(
            Problem(
                usage.CONFLICTING_OPTIONS,
                "A client's token names its indices with ",
                Option("index"),
                ", and no other token does.",
            )
        )
    if problems:
        raise Refused(*problems)
    for name in indices:
        store.load(name)
    secret = f"ilt_{secrets.token_urlsafe(32)}"
    digest = hash_of(secret)
    token = Token(digest[:_ID_DIGITS], owner.strip(), role, actor.strip(), text_of(store.now()), None, None, digest)
    with store.transaction(write=True) as connection:
        # A ledger of format 1 may lack both, if its owner has not written to it yet.
        tokens.create(connection, checkfirst=True)
        connection.execute(tokens.insert(), {column.name: getattr(token, column.name) for column in tokens.c})
        for name in set(indices):
            token_indices.create(connection, checkfirst=True)
            connection.execute(token_indices.insert(), {"id": token.id, "index_id": name})
    return token, secret


def revoke(store: SqlStore, token_id: str, actor: str) -> Token:
    """Revoking it again changes nothing."""
    if problems := _name_faults(actor):
        raise Refused(*problems)
    with store.transaction(write=True) as connection:
        if not (token := _read(connection, token_id)):
            raise NotFound(
                Problem(
                    usage.NOT_FOUND, f"There is no token with the id {token_id[:20]!r}. See: ", Remedy("token list")
                )
            )
        valid = tokens.update().where(tokens.c.id == token_id, tokens.c.revoked_at.is_(None))
        connection.execute(valid, {"revoked_by": actor.strip(), "revoked_at": text_of(store.now())})
    return token


def all_tokens(store: SqlStore) -> list[Token]:
    with store.transaction(write=False) as connection:
        query = select(tokens).order_by(tokens.c.created_at, tokens.c.id)
        return [_token(connection, row) for row in connection.execute(query).all()] if _has_table(connection) else []


def valid_token(store: SqlStore, digest: str) -> Token | None:
    with store.transaction(write=False) as connection:
        token = _read(connection, digest[:_ID_DIGITS])
    return token if token and not token.revoked_at and secrets.compare_digest(token.sha256, digest) else None


def _read(connection: Connection, token_id: str) -> Token | None:
    if not (storable(token_id) and _has_table(connection)):
        return None
    row = connection.execute(select(tokens).where(tokens.c.id == token_id)).first()
    return _token(connection, row) if row else None


def _token(connection: Connection, row: Row[Any]) -> Token:
    own = select(token_indices.c.index_id).where(token_indices.c.id == row.id)
    return replace(Token(*row), indices=tuple(sorted(connection.scalars(own))) if row.role == "client" else ())


def _has_table(connection: Connection) -> bool:
    return inspect(connection).has_table(tokens.name)


def _name_faults(*names: str) -> list[Problem]:
    return [
        Problem(usage.INVALID_OPTION, f"{name!r} cannot be an actor. Give a name of up to 200 printable characters.")
        for name in names
        if not name.strip() or len(name) > 200 or not name.isprintable()
    ]
