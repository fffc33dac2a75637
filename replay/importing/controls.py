"""What an import may not do, though its rows could be recorded.

These checks are apart from the recording of rows, because `verify --files` records an earlier release's imports again.
"""

from collections.abc import Iterator, Mapping, Sequence

from ...domain.errors import Refused
from ...domain.input_file import InputFile
from ...domain.results import at_most
from ..ports import Store
from ..writing.draft import Draft, needs_second_actor
from .holidays import closes_on_holidays, holidays_on_sessions
from .inverse_rates import contradicted_rates
from .letter_case import LETTER_CASE_REMEDY, misspelt_ids
from .rows import Taken


def check_import(
    store: Store, file: InputFile, taken: Mapping[Draft, Taken], indices: Sequence[Draft], only: str
) -> None:
    """Refuse a file that breaks a control. Call it once all the files of an import are drafted.

    `only` is the --index option that the import was given, for the commands that a refusal suggests.
    """
    correct = f'indexledger correct {file.kind.name} {file.given_as}{only} --reason "..."'
    for draft, rows in taken.items():
        _refuse(
            rows.against_corrections,
            f"Only another correction changes such a row. Leave it out (see --where), or run: {correct}",
        )
        _refuse(
            list(_late_taken_over_levels(draft, file, rows)),
            f"{draft.id} has published, so the levels that it took over count as published. Restate them: {correct}",
        )
        if file.kind.name == "fx":
            rates = contradicted_rates(draft.history.market, rows.new_rows)
            _refuse(
                [f"{file.name}, line {rows.new_rows[row]}: {problem}" for row, problem in rates],
                "Give each rate one way round, or both ways alike. To change a recorded rate, quote it as it is "
                "recorded, and add --replace with a reason.",
            )
    if file.kind.name in ("holidays", "prices", "settlements") and needs_second_actor(store):
        for draft, rows in taken.items():
            if file.kind.name == "holidays":
                _refuse(list(holidays_on_sessions(store, draft, file, rows.new_rows)))
            elif rows.new:
                _refuse(list(closes_on_holidays(draft, file)))
    _refuse(list(misspelt_ids(file, indices)), LETTER_CASE_REMEDY)


def _refuse(problems: Sequence[str], *remedies: str) -> None:
    if problems:
        raise Refused(*at_most(problems), *remedies)


def _late_taken_over_levels(draft: Draft, file: InputFile, rows: Taken) -> Iterator[str]:
    """A level of the start date is left to the check of late inputs, since the index publishes that day itself."""
    if file.kind.name != "levels" or not draft.index.state.published_through:
        return
    start = draft.history.market.rules.first.start.isoformat()
    for row, line in rows.new_rows.items():
        if str(row[0]) < start:
            yield f"{file.name}, line {line}: this would change what is on record for {row[1]} on {row[0]}."
