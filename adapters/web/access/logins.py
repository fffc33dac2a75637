"""Checking tokens, and the logins of browsers. Logins live in memory, and end with the server."""

import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from math import ceil
from typing import TypeVar

from fastapi import HTTPException

from ...store import SqlStore
from ...store.tokens import hash_of, valid_token
from .callers import Caller

COOKIE = "indexledger_login"
LOGIN_SECONDS = 12 * 3600
FAILURES, FAILURE_SECONDS = 10, 300
# Of logins, and of addresses that failed. Beyond it the oldest are forgotten.
_REMEMBERED = 10_000

T = TypeVar("T")


@dataclass(frozen=True)
class _Login:
    caller: Caller
    # None for the local user, who has no token.
    token_hash: str | None
    ends: float


class Logins:
    def __init__(self, store: SqlStore, clock: Callable[[], float] = time.monotonic) -> None:
        self._store, self._clock, self._lock = store, clock, threading.Lock()
        self._logins: dict[str, _Login] = {}
        self._invited: dict[str, str] = {}
        self._failures: dict[str, list[float]] = {}
        # These pass a blocked address, so that one client with a stale token cannot lock its neighbours out.
        self._accepted: set[str] = set()

    def by_token(self, secret: str, address: str) -> Caller | None:
        digest = hash_of(secret)
        if digest not in self._accepted:
            self._refuse_if_blocked(address)
        if token := valid_token(self._store, digest):
            self._accepted.add(digest)
            return Caller(token.owner, token.role, indices=token.indices)
        self._accepted.discard(digest)
        self._fail(address)
        return None

    def by_cookie(self, cookie: str) -> Caller | None:
        login = self._logins.get(hash_of(cookie))
        if not login or login.ends <= self._clock():
            return None
        return login.caller if login.token_hash is None or valid_token(self._store, login.token_hash) else None

    def log_in(self, secret: str, address: str) -> str | None:
        """Returns the cookie."""
        caller = self.by_token(secret, address)
        if caller and caller.role == "client":
            raise HTTPException(403, "A client's token is for the API, and opens no page.")
        return self._begin(caller.name, caller.role, hash_of(secret)) if caller else None

    def log_out(self, cookie: str) -> None:
        with self._lock:
            self._logins.pop(hash_of(cookie), None)

    def invite(self, name: str) -> str:
        """A code that logs in one admin, once."""
        code = secrets.token_urlsafe(32)
        self._invited[hash_of(code)] = name
        return code

    def redeem(self, code: str, address: str) -> str | None:
        self._refuse_if_blocked(address)
        if name := self._invited.pop(hash_of(code), None):
            return self._begin(name, "admin", None)
        self._fail(address)
        return None

    def _begin(self, name: str, role: str, token_hash: str | None) -> str:
        cookie, caller = secrets.token_urlsafe(32), Caller(name, role, secrets.token_urlsafe(32))
        with self._lock:
            _remember(self._logins, hash_of(cookie), _Login(caller, token_hash, self._clock() + LOGIN_SECONDS))
        return cookie

    def _fail(self, address: str) -> None:
        with self._lock:
            _remember(self._failures, address, [*self._failures.get(address, ()), self._clock()][-FAILURES:])

    def _refuse_if_blocked(self, address: str) -> None:
        times = self._failures.get(address, [])
        if len(times) == FAILURES and (left := ceil(times[0] + FAILURE_SECONDS - self._clock())) > 0:
            problem = f"Too many logins from your address have failed. Try again in {left} seconds."
            raise HTTPException(429, problem, {"Retry-After": str(left)})


def _remember(memory: dict[str, T], key: str, value: T) -> None:
    memory[key] = value
    if len(memory) > _REMEMBERED:
        del memory[next(iter(memory))]
