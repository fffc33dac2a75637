"""What each role may do. Every role but a client may read."""

from collections.abc import AsyncIterator, Callable
from contextlib import nullcontext
from dataclasses import dataclass
from secrets import compare_digest
from typing import Annotated

from fastapi import Depends, HTTPException, Request

_GRANTS = {
    "read": ("auditor", "operator", "approver", "admin"),
    "operate": ("operator", "admin"),
    "approve": ("approver", "admin"),
    "record": ("operator", "approver", "admin"),
    "administer": ("admin",),
}


@dataclass(frozen=True)
class Caller:
    name: str
    role: str
    # What a form must send back. Only a login by cookie has one: no browser sends a bearer token unasked.
    csrf: str | None = None
    # Those that a client may see.
    indices: tuple[str, ...] = ()

    def may(self, permission: str) -> bool:
        return self.role in _GRANTS[permission]

    def require(self, permission: str) -> None:
        if not self.may(permission):
            roles = " or ".join(_GRANTS[permission])
            raise HTTPException(403, f"This needs the role {roles}, and {self.name} has the role {self.role}.")


def allowed_to(permission: str) -> Callable[[Request], AsyncIterator[str]]:
    async def actor(request: Request) -> AsyncIterator[str]:
        caller: Caller = request.state.caller
        caller.require(permission)
        is_writing = request.method == "POST" and permission != "read"
        async with request.app.state.writers if is_writing else nullcontext():
            yield caller.name

    return actor


async def check_csrf(request: Request) -> None:
    caller: Caller = request.state.caller
    if request.method == "POST" and caller.csrf:
        sent = str((await request.form()).get("csrf"))
        if not compare_digest(sent.encode(errors="replace"), caller.csrf.encode()):
            raise HTTPException(403, "This form is not from your present login. Load the page again, and resend it.")


# Each gives the actor's name.
Reader = Annotated[str, Depends(allowed_to("read"))]
Operator = Annotated[str, Depends(allowed_to("operate"))]
Approver = Annotated[str, Depends(allowed_to("approve"))]
Recorder = Annotated[str, Depends(allowed_to("record"))]
Admin = Annotated[str, Depends(allowed_to("administer"))]
