"""Ed25519 keys, in PEM files outside the ledger."""

import os
import stat
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from cryptography.hazmat.primitives.serialization import (
    Encoding,
    NoEncryption,
    PrivateFormat,
    PublicFormat,
    load_pem_private_key,
    load_pem_public_key,
)

from ...domain.errors import Refused
from ...domain.problems import FILE, Option, Place, Problem, Remedy
from ...domain.problems.codes import evidence, usage
from ...replay.proofs.vouching import StampCheck
from ..files import Upload
from .files import Readable, output_path, read_file, staged, write_whole

KEY_VARIABLE = "INDEXLEDGER_KEY"
_KEY_BYTES = 1 << 20


class PrivateKey:
    def __init__(self, key: Ed25519PrivateKey) -> None:
        self.public_key = key.public_key().public_bytes_raw().hex()
        self._key = key

    def sign(self, message: bytes) -> bytes:
        return self._key.sign(message)


def make_keys(output: str | os.PathLike[str] | None) -> tuple[Path, Path, str]:
    """The private key's file, the public key's file, and the public key."""
    if not (output := output or os.environ.get(KEY_VARIABLE)):
        raise Refused(
            Problem(
                usage.MISSING_OPTION,
                "Say where the private key goes, with ",
                Option("output", FILE),
                f" or {KEY_VARIABLE}.",
            )
        )
    private, key = output_path(output), Ed25519PrivateKey.generate()
    public = output_path(f"{private}.pub")
    with staged(public, key.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)):
        write_whole(private, key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()), mode=0o600)
    return private, public, PrivateKey(key).public_key


def read_private_key(source: Readable | None) -> PrivateKey | None:
    """By default the one that INDEXLEDGER_KEY names, if any."""
    if source is None and not (source := os.environ.get(KEY_VARIABLE)):
        return None
    file = read_file(source, _KEY_BYTES)
    try:
        key = load_pem_private_key(file.data, password=None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise Refused(
            Problem(
                evidence.UNUSABLE_KEY,
                f"{file.name} is not an unencrypted Ed25519 private key. Make one: ",
                Remedy("keygen", output=FILE),
                place=Place(file=file.name),
            )
        )
    if (
        not isinstance(source, Upload)
        and os.name == "posix"
        and Path(source).stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO)
    ):
        raise Refused(
            Problem(
                evidence.UNUSABLE_KEY,
                f"Others have access to the private key {os.fspath(source)}. If no one has read it, run chmod 600 "
                "on it; otherwise make a new one.",
                place=Place(file=os.fspath(source)),
            )
        )
    return PrivateKey(key)


def read_public_key(source: Readable | None) -> str | None:
    if source is None:
        return None
    file = read_file(source, _KEY_BYTES)
    try:
        key = load_pem_public_key(file.data)
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PublicKey):
        raise Refused(
            Problem(
                evidence.UNUSABLE_KEY,
                f"{file.name} is not an Ed25519 public key. Give the .pub file that keygen wrote.",
                place=Place(file=file.name),
            )
        )
    return key.public_bytes_raw().hex()


def read_roots(source: Readable | None) -> StampCheck | None:
    """The certificates of the timestamp authorities that a checker trusts."""
    if source is None:
        return None
    from .timestamps import stamp_check  # noqa: PLC0415 - its libraries are slow to load

    return stamp_check(source)
