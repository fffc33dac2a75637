"""What must hold of every story. Each invariant takes the story and its ledgers, and raises `Broken` if it does not."""

import re
from decimal import Decimal
from itertools import pairwise, zip_longest

from stories.rows import files_of, of_kind
from stories.rulebooks import policy_argument, rulebook_file
from stories.steps import Broken, Publish

PLAIN_KEYS = ("name", "currency", "start", "series", "calendar")


def _compare(what, found, expected):
    for found_row, expected_row in zip_longest(found, expected):
        if found_row != expected_row:
            raise Broken(f"{what}: {_in_words(found_row)}, where {_in_words(expected_row)} is expected.")


def _in_words(row):
    return " ".join(map(str, row)) if row else "nothing"


def _compare_ledgers(setting, desk, other, last, with_holdings=True, **view):
    """Hold a view of one ledger to the official one of another: every level through a day, and that day's holdings."""
    for index in setting.names:
        expected = other.levels(index, last=last).rows
        if not expected or expected[-1][0] != last:
            raise Broken(f"There is no level of {index} on {last} to compare with.")
        _compare(f"The levels of {index}", desk.levels(index, last=last, **view).rows, expected)
    if not with_holdings:
        return
    for index in setting.names:
        holdings = desk.composition(index, last, **view).rows
        _compare(f"The holdings of {index} on {last}", holdings, other.composition(index, last).rows)


def corrected_view_equals_a_new_ledger(story, ledgers):
    last = story.setting.timeline.last
    _compare_ledgers(story.setting, ledgers.lived, ledgers.at_once, last, view="corrected")


def restating_all_equals_a_new_ledger(story, ledgers):
    """Where every correction was restated, that is the official view. Otherwise it is the view of `restate-all`."""
    view = {} if story.restates_all else {"policy": "restate-all"}
    _compare_ledgers(
        story.setting, ledgers.lived, ledgers.at_once, story.setting.timeline.last, with_holdings=False, **view
    )


def nothing_changes_before_its_date(story, ledgers):
    """Each decision has a twin ledger, which lacks it and all that take effect later."""
    timeline = story.setting.timeline
    for place, decision in enumerate(story.decisions):
        eve = timeline.before(decision.effective)
        twin = ledgers.unpublished(story.decisions[:place])
        Publish(eve).apply(twin)
        try:
            _compare_ledgers(story.setting, ledgers.lived, twin.desk, eve, view="corrected")
        except Broken as broken:
            raise Broken(f"Before {decision.reference}. {broken}") from broken


def a_rebalance_happens_once(story, ledgers):
    """A rebalance that the rulebooks before and after an amendment both schedule is neither dropped nor doubled.

    A review may be selected twice, so this counts what `explain` says was carried out after the close.
    """
    setting = story.setting
    name = setting.subject["name"]
    amended = [rules for decision in story.decisions for rules in decision.rulebooks if rules["name"] == name]
    is_moved = any(decision.kind in ("postpone", "disruption") for decision in story.decisions)
    if not amended or not setting.reviews or is_moved:
        return
    due = {review.rebalance for review in setting.reviews}
    for rules in amended:
        due &= {review.rebalance for review in setting.timeline.reviews(rules["schedule"])}
    for day in sorted(due):
        adjustments = ledgers.lived.explain(name, day, series="PR", view="corrected").tables["adjustments"].records()
        changes = [each for each in adjustments if each["what"] == "composition"]
        causes = [each["cause"] for each in changes if each["moment"] == "after-close"]
        # An ordinary review may give way to an extraordinary one, or be made again as a replacement to fill a seat.
        rebalances = [cause for cause in causes if re.search(r"\b(ordinary|extraordinary|replacement) review", cause)]
        if len(rebalances) != 1:
            raise Broken(f"{name} is rebalanced {len(rebalances)} times on {day}: {causes}")


def a_level_follows_the_rules_of_its_day(story, ledgers):
    """Each day's growth of a rate or leverage index is worked out here, from the rulebook in force on that day."""
    first_method = story.setting.rules_of("x").get("method", {})
    if first_method.get("kind") != "compounded-rate" and "leverage" not in first_method:
        return
    desk = ledgers.lived
    levels = _levels_by_day(desk, "x")
    underlyings = {}
    if "underlying" in first_method:
        underlyings = {series: _levels_by_day(desk, "u", series) for series in ("PR", "GTR")}
    for previous, day in pairwise(levels):
        method = first_method
        for decision in story.decisions:
            if decision.kind == "amend" and decision.effective <= day:
                method = decision.rulebooks[0]["method"]
        if method["kind"] == "compounded-rate":
            (fixing,) = of_kind(story.setting.rows, "rates", name=method["rate"], date=previous)
            growth = Decimal(fixing.cells["rate_pct"]) / 100 * (day - previous).days / 360
        else:
            underlying = underlyings[method["underlying"]["series"]]
            growth = method["leverage"] * (underlying[day] / underlying[previous] - 1)
        expected = levels[previous] * (1 + growth)
        # Each level in the formula is rounded to six decimals.
        if abs(levels[day] - expected) > Decimal("0.00001"):
            raise Broken(f"The level of x on {day} is {levels[day]}, where {expected:.6f} is expected.")


def _levels_by_day(desk, index, series=None):
    return {row["date"]: row["level"] for row in desk.levels(index, series=series, view="corrected").records()}


def an_unused_table_is_reported(story, ledgers):
    if "unused table" in story.features and not any("caps" in text for text in ledgers.creation_warnings):
        raise Broken("The method of x does not use [caps], and `create` did not say so.")


def a_past_answer_never_changes(story, ledgers):
    for answer in ledgers.answers:
        for moment in (answer.position, answer.time):
            levels = ledgers.lived.levels("x", view=answer.view, as_known_at=moment).rows
            _compare(f"The {answer.view} levels of x as known at {moment}", levels, answer.levels)


def verify_passes(story, ledgers):
    """Reading the kept files again is slow, so one story in four does that too."""
    report = ledgers.lived.verify(files=story.seed % 4 == 0, workers=1)
    if report.status != "ok" or report.warnings:
        raise Broken(" ".join([*report.summary, *report.warnings]))


def day_by_day_equals_at_once(story, ledgers):
    timeline = story.setting.timeline
    daily = ledgers.unpublished(story.decisions)
    for day in timeline.days:
        Publish(day).apply(daily)
    _compare_ledgers(story.setting, daily.desk, ledgers.at_once, timeline.last)


def run_equals_create_import_and_publish(story, ledgers):
    setting = story.setting
    _compare_run(story, ledgers, setting.rows, "ok")
    if "family in two currencies" in story.features:
        # With no description and no FX rate, the closes that are marked USD must hold up the index in EUR.
        in_dollars = of_kind(setting.rows, "prices", currency="USD")
        plain = [{key: rules[key] for key in PLAIN_KEYS} for rules in reversed(setting.rulebooks)]
        _compare_run(story, ledgers, in_dollars, "waiting", plain)


def _compare_run(story, ledgers, rows, status, rulebooks=None):
    rulebook = rulebook_file(rulebooks or story.setting.rulebooks, story.policy)
    last = story.setting.timeline.last
    in_steps = ledgers.empty()
    in_steps.create(rulebook)
    in_steps.import_("auto", *files_of(rows), decimal=".")
    published = in_steps.publish(through=last, workers=1)
    in_one = ledgers.empty()
    ran = in_one.run(rulebook, *files_of(rows), through=last, decimal=".")
    for command, report in {"publish": published, "run": ran}.items():
        if report.status != status:
            raise Broken(f"`{command}` ends {report.status}, where {status} is expected. {report.warnings}")
    for index in story.setting.names:
        _compare(f"The levels of {index} after `run`", in_one.levels(index).rows, in_steps.levels(index).rows)


def a_policy_view_equals_a_ledger_it_ruled(story, ledgers):
    if not story.rulings:
        return
    policy = story.other_policy
    try:
        ruled = ledgers.ruled_by(policy)
        _compare_ledgers(
            story.setting, ledgers.lived, ruled, story.setting.timeline.last, policy=policy_argument(policy)
        )
    except Broken as broken:
        raise Broken(f"Under {policy}. {broken}") from broken


def a_pack_replays(story, ledgers):
    """Every other pack ends part of the way through, and discloses only what its period needs."""
    days = story.setting.timeline.days
    period = {"last": days[story.seed % len(days)], "disclose": "period"} if story.seed % 2 else {}
    path = ledgers.folder / "pack.zip"
    made = ledgers.lived.pack("x", output=path, **period)
    for report in (made, ledgers.lived.verify_pack(path)):
        if report.status != "ok":
            raise Broken(" ".join([*report.summary, *report.warnings]))


# Every story is held to these.
CHEAP = (
    an_unused_table_is_reported,
    corrected_view_equals_a_new_ledger,
    restating_all_equals_a_new_ledger,
    nothing_changes_before_its_date,
    a_rebalance_happens_once,
    a_level_follows_the_rules_of_its_day,
    a_past_answer_never_changes,
    verify_passes,
)
# Each of these costs about as much as the life itself, so the seeds take them in turn.
COSTLY = (
    day_by_day_equals_at_once,
    a_policy_view_equals_a_ledger_it_ruled,
    run_equals_create_import_and_publish,
    a_policy_view_equals_a_ledger_it_ruled,
    a_pack_replays,
)
