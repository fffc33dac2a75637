"""The operations that an import's problems suggest, with the file and its options filled in."""

from ...domain.input_file import InputFile
from ...domain.problems import REASON, Remedy


def correct_file(file: InputFile, index_id: str | None) -> Remedy:
    return Remedy("correct", kind=file.kind.name, **file.given_as, index=index_id, reason=REASON)


def replace_by_file(file: InputFile, index_id: str | None) -> Remedy:
    return Remedy("import", kind=file.kind.name, **file.given_as, index=index_id, replace=True, reason=REASON)
