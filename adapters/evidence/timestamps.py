"""RFC 3161 timestamps. An authority sees only a hash."""

import base64
import hashlib
from functools import partial
from http.client import HTTPException
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from cryptography import x509
from rfc3161_client import (
    HashAlgorithm,
    PKIStatus,
    TimestampRequestBuilder,
    TimeStampResponse,
    VerificationError,
    VerifierBuilder,
    decode_timestamp_response,
)

from ...domain.errors import Damaged, Refused
from ...domain.problems import FILE, Place, Placeholder, Problem, Remedy
from ...domain.problems.codes import evidence
from ...replay.proofs.checkpoints import Checkpoint
from ...replay.proofs.vouching import Stamp, StampCheck
from ..files import Upload
from .files import Readable, read_file

REPLY_BYTES = 1 << 20
_TIMEOUT_SECONDS = 30


def request_for(checkpoint: Checkpoint) -> bytes:
    """With no nonce: the signed time makes each message new, and a reply may come days later, in a file."""
    builder = TimestampRequestBuilder().data(checkpoint.stamped).hash_algorithm(HashAlgorithm.SHA256)
    return builder.nonce(nonce=False).build().as_bytes()


class _NoRedirects(HTTPRedirectHandler):
    """A redirect would drop the request's body, and lead to a host that nobody named."""

    def redirect_request(self, *_: object) -> None:
        return None


def ask(url: str, checkpoint: Checkpoint) -> Upload:
    try:
        if (parts := urlsplit(url)).scheme not in ("http", "https") or not parts.hostname or parts.username:
            raise ValueError("give one that begins with https:// or http://, and has no password")
        request = Request(url, request_for(checkpoint), {"Content-Type": "application/timestamp-query"})
        with build_opener(_NoRedirects).open(request, timeout=_TIMEOUT_SECONDS) as answer:
            return Upload(f"The answer of {parts.hostname}", answer.read(REPLY_BYTES))
    except (OSError, ValueError, HTTPException) as error:
        raise Refused(
            Problem(
                evidence.NO_TIMESTAMP,
                f"The timestamp authority cannot be asked ({error}). Nothing was written. Check the URL; or sign "
                "the checkpoint without it, and later run: ",
                Remedy("timestamp", file=Placeholder("CHECKPOINT"), url=Placeholder("URL"), output=FILE),
            )
        ) from None


def with_reply(checkpoint: Checkpoint, reply: Upload) -> Checkpoint:
    """Whether the authority can be trusted is for the checker to say."""
    try:
        response = _granted(reply.data)
        imprint = response.tst_info.message_imprint.message
    except ValueError as error:
        raise Refused(
            Problem(
                evidence.NO_TIMESTAMP,
                f"{reply.name} is no RFC 3161 reply that grants a timestamp ({error}). Ask again.",
                place=Place(file=reply.name),
            )
        ) from None
    if imprint not in (hashlib.new(name, checkpoint.stamped).digest() for name in ("sha256", "sha384", "sha512")):
        raise Refused(
            Problem(
                evidence.NO_TIMESTAMP,
                f"{reply.name} is the timestamp of something else. Send the request of this very checkpoint.",
                place=Place(file=reply.name),
            )
        )
    return checkpoint.model_copy(update={"timestamp": base64.b64encode(reply.data).decode()})


def stamp_check(roots: Readable) -> StampCheck:
    file = read_file(roots, REPLY_BYTES)
    try:
        is_pem = b"-----BEGIN" in file.data
        trusted = x509.load_pem_x509_certificates(file.data) if is_pem else [x509.load_der_x509_certificate(file.data)]
    except ValueError:
        raise Refused(
            Problem(
                evidence.UNUSABLE_KEY,
                f"{file.name} holds no certificate. Give the authority's root, as PEM or DER.",
                place=Place(file=file.name),
            )
        ) from None
    return partial(_checked, trusted)


def _granted(reply: bytes) -> TimeStampResponse:
    response = decode_timestamp_response(reply)
    if (status := PKIStatus(response.status)) != PKIStatus.GRANTED:
        raise ValueError(f"its status is {status.name.lower()}")
    return response


def _checked(roots: list[x509.Certificate], reply: str, message: bytes) -> Stamp:
    try:
        response = _granted(base64.b64decode(reply, validate=True))
        VerifierBuilder(roots=roots).build().verify_message(response, message)
    except (VerificationError, ValueError) as error:
        raise Damaged(
            Problem(
                evidence.EVIDENCE_DAMAGED,
                f"The checkpoint's timestamp does not hold under the root given: {error!s:.200}",
            )
        ) from None
    (signer,) = response.signed_data.signer_infos
    certificates = map(x509.load_der_x509_certificate, response.signed_data.certificates)
    own = next(
        each for each in certificates if (each.issuer, each.serial_number) == (signer.issuer, signer.serial_number)
    )
    return Stamp(response.tst_info.gen_time, own.subject.rfc4514_string())
