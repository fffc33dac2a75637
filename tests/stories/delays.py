"""Files that come late, and the waits that the rules call for."""

from stories.committee import MEMBER_CHANGES
from stories.rows import of_kind
from stories.steps import Import, Wait


def plan_delay(chance, setting, plan):
    """Plan one late file, of a kind that the setting allows."""
    delays = [late_closes, late_closes, late_exchange_rates, late_split, late_shares, late_fixings, replaced_close]
    chance.shuffle(delays)
    for delay in delays:
        if delay(chance, setting, plan):
            plan.features.add(delay.__name__.replace("_", " "))
            return


def _quiet_days(setting, plan):
    """Return the days on which no decision stands in for a missing input, and none is taken."""
    days = setting.timeline.days[2:-1]
    for decision in plan.taken:
        if decision.kind in ("disruption", "set-price"):
            last = decision.terms.get("until", decision.effective)
            days = [day for day in days if not decision.effective <= day <= last]
    return [day for day in days if day not in plan.after_publishing]


def _always_holds_a(plan):
    return not any(decision.kind in MEMBER_CHANGES for decision in plan.taken)


def _wait(setting, plan, rows, day, evening):
    """Hold the rows back until a publication on `evening` has had to stop before `day`."""
    plan.hold_back(rows)
    plan.before_publishing[evening] += [Wait(evening, setting.subject["name"], day), Import(rows)]
    return True


def late_closes(chance, setting, plan):
    """The home exchange's closes of one day are late. Sometimes the next day's come first, which ends no wait."""
    timeline = setting.timeline
    day = chance.choice(_quiet_days(setting, plan))
    abroad = [row.cells["instrument"] for row in of_kind(setting.rows, "instruments", exchange="XNYS")]
    closes = [row for row in of_kind(plan.delivered, "prices", date=day) if row.cells["instrument"] not in abroad]
    rows = closes + of_kind(plan.delivered, "settlements", date=day)
    if not rows:
        return False
    if chance.random() < 0.7:
        return _wait(setting, plan, rows, day, day)
    plan.days_off.add(day)
    plan.before_publishing[day].append(Wait(day, setting.subject["name"], day))
    plan.features.add("a wait outlasts the next file")
    return _wait(setting, plan, rows, day, timeline.after(day))


def late_exchange_rates(chance, setting, plan):
    if not (of_kind(setting.rows, "instruments", instrument="A", currency="USD") and _always_holds_a(plan)):
        return False
    day = chance.choice(_quiet_days(setting, plan))
    return _wait(setting, plan, of_kind(plan.delivered, "fx", date=day), day, day)


def late_split(chance, setting, plan):
    splits = [row for row in of_kind(setting.rows, "actions", instrument="A") if row.cells["kind"] == "split"]
    if not (splits and _always_holds_a(plan) and splits[0].day in _quiet_days(setting, plan)):
        return False
    # A wrong close would hide how near the move is to twofold.
    if any(row not in plan.delivered for row in of_kind(setting.rows, "prices", instrument="A")):
        return False
    return _wait(setting, plan, splits, splits[0].day, splits[0].day)


def late_fixings(chance, setting, plan):
    rules = setting.subject
    if rules.get("method", {}).get("kind") != "compounded-rate" or "fixings" in rules["calendar"]:
        return False
    timeline = setting.timeline
    days = [day for day in _quiet_days(setting, plan) if timeline.before(day) not in plan.after_publishing]
    day = chance.choice(days)
    rows = [row for row in of_kind(plan.delivered, "rates") if timeline.before(day) <= row.day <= day]
    return _wait(setting, plan, rows, day, day)


def late_shares(chance, setting, plan):
    """A share count comes after the selection that needs it, but before the rebalance. That takes no correction."""
    rules = setting.subject
    is_used_between_reviews = "share_updates" in rules or rules.get("selection", {}).get("kind") == "tiers"
    if is_used_between_reviews or len(setting.rulebooks) > 2 or plan.taken or len(setting.reviews) != 1:
        return False
    (review,) = setting.reviews
    shares = [row for row in of_kind(setting.rows, "shares") if row in plan.delivered]
    rows = [
        row
        for row in shares
        if setting.timeline.start < row.day <= review.selection and row.cells["instrument"] in "BEF"
    ]
    if not rows or review.selection == review.rebalance:
        return False
    plan.hold_back(rows)
    plan.after_publishing[setting.timeline.before(review.rebalance)].append(Import(rows))
    return True


def replaced_close(chance, setting, plan):
    """A wrong close is replaced before its day is published."""
    day = chance.choice(_quiet_days(setting, plan))
    closes = [row for row in of_kind(setting.rows, "prices", date=day, instrument="F") if row in plan.delivered]
    if not closes:
        return False
    plan.hold_back(closes)
    plan.delivered.append(closes[0].changed(close="97.53"))
    plan.before_publishing[day].append(Import(closes, replace=True))
    return True
