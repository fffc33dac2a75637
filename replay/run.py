"""Creating a family and importing its files as one transaction, so that a bad file leaves nothing behind."""

from collections.abc import Sequence

from ..domain.inputs import InputFile
from ..domain.rulebook.family import Family
from .create import drafted
from .draft import Draft, commit, writes
from .importing.files import draft_import
from .ports import CalendarSource, Progress, Store
from .results import Report


@writes
def create_and_import(
    store: Store, calendars: CalendarSource, family: Family, files: Sequence[InputFile], actor: str, progress: Progress
) -> Report:
    """Indices that were made from the very same rules are taken as they are, so a run can be repeated."""
    new = {draft.id: draft for draft in drafted(store, calendars, family, actor, exists_ok=True)}
    indices = [new.get(rules.name) or Draft(store, store.load(rules.name), actor) for rules in family.rulebooks]
    report, kept = draft_import(store, files, indices, chosen=False, dry_run=False, progress=progress)
    commit(store, indices, [family.document, *(file.document for file in kept)])
    return report
