"""What an import may not do, though its rows could be recorded.

These checks are apart from the recording of rows, because a check of the kept files records an earlier release's
imports again, and must not be refused.
"""

from collections.abc import Mapping, Sequence

from ...domain.errors import Refused
from ...domain.input_file import InputFile
from ...domain.problems import Option, Problem
from ...domain.problems.codes import general
from ...domain.results import at_most
from ..ports import Store
from ..writing.unit_of_work import UnitOfWork
from .handling import Drafted
from .kinds import handling_of
from .letter_case import check_letter_case
from .remedies import correct_file
from .taken import Taken


def check_import(
    store: Store,
    file: InputFile,
    taken: Mapping[UnitOfWork, Taken],
    indices: Sequence[UnitOfWork],
    index_id: str | None,
) -> None:
    """Refuse a file that breaks a control. Call it once all the files of an import are drafted.

    `index_id` is the index that the user named, for the remedies that a refusal suggests.
    """
    correction = correct_file(file, index_id)
    handling = handling_of(file.kind)
    for work, rows in taken.items():
        if rows.against_corrections:
            text = "Only another correction changes such a row. Leave it out (see "
            advice = Problem(general.ADVICE, text, Option("where"), "), or run: ", correction)
            raise Refused(*at_most(rows.against_corrections), advice)
        handling.check_import(Drafted(store=store, work=work, file=file, taken=rows, correction=correction))
    check_letter_case(file, indices)
