"""A request's files, rulebooks and policies. None of them is ever taken for a path."""

from fastapi import UploadFile

from ...domain.policies import Policy
from ..files import Upload
from ..rulebooks import built_in_text, parse_policy, preset_policy


def upload_of(file: UploadFile) -> Upload:
    return Upload(file.filename or "upload", file.file.read())


def chosen_file(file: UploadFile | None) -> Upload | None:
    """A browser sends a file field that was left alone as a file with no name and no bytes."""
    return upload_of(file) if file and (file.filename or file.size) else None


def rulebook_of(given: UploadFile | str) -> Upload:
    """A built-in name, or an uploaded file."""
    return Upload(f"{given}.toml", built_in_text(given).encode()) if isinstance(given, str) else upload_of(given)


def policy_of(given: UploadFile | str | None) -> Policy | None:
    """A preset's name, an uploaded file, or a file's text, which is how a query can carry one."""
    if not given:
        return None
    if isinstance(given, str):
        return parse_policy(given.encode(), "own.toml") if "=" in given else preset_policy(given)
    upload = upload_of(given)
    return parse_policy(upload.data, upload.name)
