"""Importing `actions`. A row can introduce another instrument, cancel an action, or bring a cancelled one back."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace as with_fields
from datetime import date, timedelta

from ....domain.actions import BIDS, EXITS, SHARE_CHANGING, Action
from ....domain.calendars import DAY
from ....domain.events import CorrectionProposed
from ....domain.findings import Finding
from ....domain.input_file import InputFile
from ....domain.inputs import ACTIONS, Row
from ....domain.inputs.actions import ActionRow
from ....domain.problems import Problem
from ....domain.problems.codes import inputs as codes
from ....projections.checks import PriceChecks, repeated_actions
from ....projections.market import Market
from ....projections.market.renames import displacements
from ...history.history import History
from ..corrected_rows import corrected_keys, objection_to_changing
from ..handling import Handling, PlacedRow, Routing
from ..known import Known
from ..suspicions import new_displacements

_WEEK = timedelta(days=7)


class ActionsHandling(Handling):
    def route(self, routing: Routing, rows: Sequence[Row]) -> list[PlacedRow]:
        known = routing.known()
        actions = [ACTIONS.typed(row) for row in rows]
        _learn_others(known, actions)
        return self.of_known_instruments(known, [_with_id_of_other(known, row) for row in actions])

    def day_of_id(self, row: Row) -> date:
        """A rename gives the id of the day before."""
        action = ACTIONS.typed(row)
        return action.day - DAY if action.kind == "rename" else action.day

    def instruments_named(self, row: Row) -> list[str]:
        action = ACTIONS.typed(row)
        if action.other and not action.changes_case_only:
            return [action.instrument, action.other]
        return [action.instrument]

    def rows_to_import(
        self, market: Market, file: InputFile, rows: Sequence[PlacedRow], *, replace: bool
    ) -> Sequence[PlacedRow]:
        return [(place, _aimed(market, ACTIONS.typed(row))) for place, row in rows]

    def supersedes(self, recorded: Row | None, row: Row) -> bool:
        """A cancellation replaces its action, and new terms replace a cancellation.

        A cancellation of other terms than the recorded ones may be an old one, so it replaces nothing.
        """
        if recorded is None:
            return False
        old = ACTIONS.typed(recorded).action
        new = ACTIONS.typed(row).action
        if new.status:
            return bool(old.status) or new.repeats(old)
        return bool(old.status) and not old.repeats(new)

    def corrections_undone(
        self, history: History, file: InputFile, given: Sequence[PlacedRow], new: Mapping[Row, int], *, replace: bool
    ) -> Iterator[Problem]:
        """The terms that a correction took away must not come back under another `id`."""
        if not history.corrections:
            return
        for key in corrected_keys(history.inputs, ACTIONS.name):
            original = history.uncorrected.row(ACTIONS, key)
            objection = objection_to_changing(history.inputs, file, key)
            if original is None or objection is None:
                continue
            for row, line in new.items():
                if _brings_back(ACTIONS.typed(row), original):
                    text = f"{objection} This row brings its old terms back under another `id`."
                    yield file.problem(codes.ROW_CORRECTED, line, text, row=row)

    def warnings(self, market: Market, rows: Sequence[Row]) -> list[str]:
        by_key = {ACTIONS.key(row): ACTIONS.typed(row).action for row in rows}
        actions = list(by_key.values())
        first = min(action.ex_date for action in actions)
        last = max(action.ex_date for action in actions)
        texts = list(_about_terms(actions))
        texts += [each.text for each in displacements(market, first - DAY, last)]
        for finding in _findings_after(market, actions, first, last):
            texts.append(market.securities.relabelled(finding.text, finding.day))
        return texts

    def rows_to_correct(self, routing: Routing, rows: Sequence[Row], voids: Sequence[Row]) -> list[Row]:
        """An action is recorded under the id that its row gives, even if that is an old one."""
        routed = self.route(with_fields(routing, by_old_ids=False), rows)
        market = routing.work.history.inputs
        return [_aimed(market, ACTIONS.typed(row)) for _, row in routed]

    def correction_doubts(self, before: History, after: History, proposal: CorrectionProposed) -> list[str]:
        return new_displacements(before.market, after.market)


def _learn_others(known: Known, rows: Sequence[ActionRow]) -> None:
    """An action makes its `other` known, and with it that instrument's own actions in the same file."""
    links = [(row.instrument, row.other) for row in rows if row.other]
    links += [(row.other, row.instrument) for row in rows if row.other and row.kind == "rename"]
    while True:
        newcomers = [other for name, other in links if known.id_of(name) and not known.id_of(other)]
        if not newcomers:
            return
        for name in newcomers:
            known.learn(name)


def _with_id_of_other(known: Known, row: ActionRow) -> ActionRow:
    if not row.other or known.id_of(row.other) in (row.other, None):
        return row
    return row._replace(other=known.id_of(row.other, row.day))


def _aimed(market: Market, row: ActionRow) -> ActionRow:
    """Give a cancellation the key of the one action that it means. Any other row stays as it is."""
    recorded = market.rows(ACTIONS)
    if not row.status or recorded.get(ACTIONS.key(row)):
        return row
    meant = [each for each in recorded.all.values() if _is_meant(row, each)]
    if len(meant) != 1:
        return row
    return row._replace(ex_date=meant[0].ex_date, id=meant[0].id)


def _is_meant(cancellation: ActionRow, recorded: ActionRow) -> bool:
    """A cancellation means the action with its `id`. If either has none, it goes by the ex-date and the terms."""
    if cancellation.instrument != recorded.instrument or cancellation.kind != recorded.kind:
        return False
    if cancellation.id and recorded.id:
        return cancellation.id == recorded.id
    return cancellation.ex_date == recorded.ex_date and cancellation.action.repeats(recorded.action)


def _brings_back(row: ActionRow, original: ActionRow) -> bool:
    is_alike = (row.ex_date, row.instrument, row.kind) == (original.ex_date, original.instrument, original.kind)
    return is_alike and not row.status and row.action.repeats(original.action)


def _about_terms(actions: Iterable[Action]) -> Iterator[str]:
    for action in actions:
        what = f"{action.instrument}'s {action.kind} of {action.ex_date}"
        if action.status:
            yield f"{what} is cancelled, and is not applied."
        elif action.kind in BIDS and action.amount is not None and action.price is None and not action.ratio:
            yield f"{what} leaves at its last close. To have it leave at its cash terms, give them as `price`."


def _findings_after(market: Market, actions: Sequence[Action], first: date, last: date) -> Iterator[Finding]:
    """Yield what the checks find for each action's security within a week from its ex-date."""
    ex_dates: dict[str, list[date]] = {}
    for action in actions:
        security = market.securities.meant_by(action.instrument, action.ex_date)
        ex_dates.setdefault(security, []).append(action.ex_date)
    near = market.actions.between(first - _WEEK - DAY, last + _WEEK)
    moves = PriceChecks(market).between(first - DAY, last + _WEEK, ex_dates)
    for finding in [*repeated_actions(near), *_blank_bases(near), *moves]:
        if any(day <= finding.day <= day + _WEEK for day in ex_dates.get(finding.name, ())):
            yield finding


def _blank_bases(actions: Sequence[Action]) -> Iterator[Finding]:
    """Where a day has a share change and another action, it matters for which shares the terms are."""
    by_day: dict[tuple[str, date], list[Action]] = {}
    for action in actions:
        if action.kind not in ("share_change", *EXITS):
            by_day.setdefault((action.instrument, action.ex_date), []).append(action)
    for (name, day), of_day in by_day.items():
        for action in of_day:
            changes = [each for each in of_day if each.kind in SHARE_CHANGING and each is not action]
            if action.basis or not changes:
                continue
            earlier = [each.kind for each in changes if each.order < action.order]
            # The shares that a split gives are the same whether it comes first or last.
            if earlier or action.kind != "split":
                share = f"after its {' and '.join(earlier)}" if earlier else "held the evening before"
                text = f"{name}'s {action.kind} of {day} has no `basis`, so its terms are taken for a share {share}."
                yield Finding(day=day, name=name, text=f"{text} If not, give cum or ex.")
