"""A pack's zip file. One that is read is a stranger's: it is held in memory, within limits, and never unpacked."""

import io
import re
import stat
import zipfile
import zlib
from collections.abc import Mapping
from datetime import datetime

from ...domain.errors import Damaged, Refused
from ...domain.problems import Place, Problem, Remedy
from ...domain.problems.codes import evidence, usage
from ...replay.evidence.pack.layout import MANIFEST, REQUEST
from ..files import Upload

PACK_BYTES = 4 << 30
_FILES = 50_000
# A pack's tables shrink about fivefold. Past this many times the zip's size, and past the allowance, it is a bomb.
_RATIO, _ALLOWANCE = 100, 64 << 20
_PATH = re.compile(r"([a-z]{1,20}/){0,2}[A-Za-z0-9][A-Za-z0-9._-]{0,150}")


def zipped(files: Mapping[str, bytes], time: datetime) -> bytes:
    """What could not be read back is refused here, not at the regulator's desk."""
    size = sum(map(len, files.values()))
    if size > PACK_BYTES - _ALLOWANCE or len(files) > _FILES:
        raise Refused(
            Problem(
                usage.TOO_LARGE,
                f"A pack holds at most {PACK_BYTES >> 30} GiB in {_FILES:,} files. Give a shorter period.",
            )
        )
    data = _zipped(files, time, zipfile.ZIP_DEFLATED)
    return data if size <= _most_bytes(len(data)) else _zipped(files, time, zipfile.ZIP_STORED)


def _zipped(files: Mapping[str, bytes], time: datetime, method: int) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name, max(time.timetuple()[:6], (1980, 1, 1, 0, 0, 0)))
            entry.external_attr = (stat.S_IFREG | 0o644) << 16
            archive.writestr(entry, data, method, compresslevel=3)
    return out.getvalue()


def _most_bytes(packed: int) -> int:
    return min(max(_ALLOWANCE, _RATIO * packed), PACK_BYTES)


def unzipped(file: Upload) -> dict[str, bytes]:
    """Raises Damaged for a zip file that no pack would be."""
    if not file.data.startswith(b"PK"):
        raise Refused(
            Problem(
                evidence.NOT_EVIDENCE,
                f"{file.name} is not a zip file. Give a file that `",
                Remedy("pack"),
                "` wrote.",
                place=Place(file=file.name),
            )
        )
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            entries = archive.infolist()
            if len(entries) > _FILES or sum(entry.file_size for entry in entries) > _most_bytes(len(file.data)):
                raise Damaged(
                    Problem(
                        evidence.EVIDENCE_DAMAGED,
                        f"{file.name} unpacks to more than a pack of its size can hold.",
                        place=Place(file=file.name),
                    )
                )
            if not {MANIFEST, REQUEST} & set(archive.namelist()):
                raise Refused(
                    Problem(
                        evidence.NOT_EVIDENCE,
                        f"{file.name} is not a pack: it has no {REQUEST}. Check that it is the file meant.",
                        place=Place(file=file.name),
                    )
                )
            files: dict[str, bytes] = {}
            for entry in (entry for entry in entries if entry.file_size or not _is_folder(entry)):
                if why := _objection(entry, files):
                    raise Damaged(
                        Problem(
                            evidence.EVIDENCE_DAMAGED, f"{entry.filename!r:.200} {why}.", place=Place(file=file.name)
                        )
                    )
                with archive.open(entry) as member:
                    # With no size given, all that is there would be inflated before the stated size is looked at.
                    files[entry.filename] = member.read(entry.file_size + 1)
            return files
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError, OverflowError) as error:
        raise Damaged(
            Problem(
                evidence.EVIDENCE_DAMAGED,
                f"{file.name} is not a whole zip file ({error!s:.200}). Ask for it again.",
                place=Place(file=file.name),
            )
        ) from None


def _is_folder(entry: zipfile.ZipInfo) -> bool:
    """Zipping a pack's folder again adds these."""
    return bool(re.fullmatch(r"([a-z]{1,20}/){1,2}", entry.filename))


def _objection(entry: zipfile.ZipInfo, earlier: Mapping[str, bytes]) -> str | None:
    objections = [
        (not _PATH.fullmatch(entry.orig_filename), "is not a path that a pack can have"),
        (entry.filename in earlier, "is in the zip file twice"),
        (stat.S_IFMT(entry.external_attr >> 16) not in (0, stat.S_IFREG), "is not an ordinary file"),
        (entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), "is not compressed as a pack is"),
        (entry.flag_bits & 1, "is encrypted"),
    ]
    return next((why for wrong, why in objections if wrong), None)
