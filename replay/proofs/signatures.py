"""Ed25519 signatures. Public keys are given in hexadecimal; private ones stay with an adapter."""

from typing import Protocol

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from ...domain.problems import Option, Problem
from ...domain.problems.codes.history import NOT_VOUCHED_FOR


class Signer(Protocol):
    @property
    def public_key(self) -> str: ...

    def sign(self, message: bytes) -> bytes: ...


def is_signed(message: bytes, signature: bytes, public_key: str) -> bool:
    try:
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(public_key)).verify(signature, message)
    except (InvalidSignature, ValueError):
        return False
    return True


def signer_unknown(what: str) -> str:
    return Problem(
        NOT_VOUCHED_FOR,
        f"The {what} was checked against the key that it names itself, which anyone could have made. "
        "To learn who signed it, get the administrator's public key another way, and give it with ",
        Option("public_key"),
        ".",
    )
