"""What the JSON files of evidence share: each names its format, and the version of that."""

import json
from typing import TypeVar

from pydantic import PositiveInt, ValidationError

from ...domain.errors import Damaged, Refused
from ...domain.model import Frozen
from ...domain.problems import Place, Problem
from ...domain.problems.codes.evidence import EVIDENCE_DAMAGED, NOT_EVIDENCE
from ...domain.problems.codes.store import NEWER_LEDGER


class Envelope(Frozen):
    format: str
    format_version: PositiveInt = 1

    def as_bytes(self) -> bytes:
        return self.model_dump_json(indent=1).encode() + b"\n"


class LaterFormat(Refused):
    """A later release wrote the file."""


F = TypeVar("F", bound=Envelope)


def parsed(kind: type[F], data: bytes, name: str) -> F:
    """Refuses a file of another format or version. One of this format that cannot be read was altered."""
    expected = kind.model_fields["format"].default
    try:
        fields = json.loads(data.decode("utf-8-sig"))
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict) or fields.get("format") != expected:
        raise Refused(
            Problem(
                NOT_EVIDENCE,
                f"{name} is not an {expected.replace('-', ' ')}, or is not whole. Check that it is the file meant.",
                place=Place(file=name),
            )
        )
    latest = kind.model_fields["format_version"].default
    if isinstance(version := fields.setdefault("format_version", 1), int) and version > latest:
        raise LaterFormat(
            Problem(
                NEWER_LEDGER,
                f"{name} has format version {version}, and this release reads {latest}. Upgrade indexledger.",
                place=Place(file=name),
            )
        )
    try:
        return kind.model_validate_json(json.dumps(fields), strict=True)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise Damaged(
            Problem(
                EVIDENCE_DAMAGED,
                f"{name} was altered: {place:.100}: {fault['msg']}. Ask for it again.",
                place=Place(file=name),
            )
        ) from None
