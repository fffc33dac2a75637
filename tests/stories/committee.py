"""The committee's part in a life: amendments, decisions and their withdrawal."""

from dataclasses import replace

from stories import amendments
from stories.rows import of_kind
from stories.steps import Decide, Import
from stories.timeline import NEXT_YEAR

MEMBER_CHANGES = ("add", "remove", "replace")
# From its date on, such an amendment ends an index's use for some inputs. So it is only withdrawn before that date.
NARROWING_AMENDMENTS = {"amendment: switch the rate", "amendment: fix the members"}


def plan_amendment(chance, setting, plan):
    change, rulebooks = amendments.draw_amended(chance, setting)
    if not change:
        return
    timeline = setting.timeline
    reviews = setting.reviews
    if "x" in setting.equity_indices and "schedule" in rulebooks[0]:
        reviews = reviews + timeline.reviews(rulebooks[0]["schedule"])
    taken_on, effective = _draw_days(chance, timeline, reviews)
    if chance.random() < 0.25:
        taken_on = chance.choice(timeline.days[:4])
        effective = NEXT_YEAR
        plan.features.add("amendment for next year")
    plan.features.add(f"amendment: {change}")
    if "x" in setting.equity_indices and _is_under_review(effective, reviews):
        plan.features.add("amendment between selection and rebalance")
    _take(chance, setting, plan, Decide("D1", "amend", "x", effective, rulebooks=rulebooks), taken_on)
    listings = of_kind(setting.rows, "shares", instrument="N")
    if change == "fix the members" and plan.standing and any(taken_on < row.day < effective for row in listings):
        plan.features.add("a stock lists before the members are fixed")
    if change == "switch the rate" and plan.standing:
        # Until this evening the index had no use for the new rate, so it took none of its fixings.
        fixings = [row for row in of_kind(setting.rows, "rates", name="NEW") if row.day <= taken_on]
        plan.after_publishing[taken_on].append(Import(fixings))


def plan_refused_amendment(chance, setting, plan):
    day = setting.timeline.start
    effective = chance.choice(setting.timeline.days[1:])
    refused = chance.choice([amendments.to_an_unknown_series, amendments.to_another_underlying])
    plan.after_publishing[day].insert(0, refused(setting, effective))
    plan.features.add(f"refused amendment {refused.__name__.replace('_', ' ')}")


def plan_decisions(chance, setting, plan):
    """Plan up to two decisions. Only one changes members, so that each still finds the members that it names."""
    kinds = _kinds(setting, plan)
    for reference in ["D2", "D3"][: chance.choice([0, 1, 1, 2])]:
        if not kinds:
            return
        kind = chance.choice(kinds)
        excluded = MEMBER_CHANGES if kind in MEMBER_CHANGES else [kind]
        kinds = [each for each in kinds if each not in excluded]
        _plan_decision(chance, setting, plan, reference, kind)


def _kinds(setting, plan):
    """Return the decisions that suit the index. One that is named twice is drawn twice as often."""
    rules = setting.subject
    if not setting.equity_indices:
        return ["disruption"] if of_kind(setting.rows, "settlements") else []
    kinds = ["set-price", "disregard", "disruption"]
    if rules.get("selection") == {"kind": "given"}:
        return kinds
    kinds += ["remove", "rebalance"]
    if "amendment: move the review" not in plan.features:
        kinds.append("postpone")
    if "selection" in rules:
        kinds.append("replace")
    if rules.get("selection", {}).get("kind") == "top":
        kinds.append("add")
    if "caps" in rules:
        kinds += ["relax-caps"] * 4
    return kinds


def _plan_decision(chance, setting, plan, reference, kind):
    timeline = setting.timeline
    taken_on, effective = _draw_days(chance, timeline, setting.reviews)
    terms = {}
    match kind:
        case "add":
            terms = {"instrument": "G"}
        case "remove":
            terms = {"instrument": "A"}
        case "replace":
            terms = {"instrument": "A", "successor": "G"}
        case "relax-caps":
            taken_on, effective = _draw_days_under_review(chance, setting) or (taken_on, effective)
            terms = {"cap_pct": 80, "until": timeline.after(effective, 4)}
        case "disruption":
            terms = {"until": timeline.after(effective, chance.randint(0, 1))}
        case "set-price":
            close = of_kind(setting.rows, "prices", instrument="F", date=effective)[0].cells["close"]
            terms = {"instrument": "F", "price": f"{float(close) * 1.04:.2f}"}
        case "postpone":
            effective = setting.reviews[-1].rebalance
            if effective == timeline.last:
                return
            taken_on = chance.choice(timeline.between(timeline.start, effective)[-6:-1])
            terms = {"until": timeline.after(effective, chance.randint(1, 2))}
        case "disregard":
            # Only a row that has come can be set aside, and by its evening this one is published.
            dividend = min(of_kind(setting.rows, "actions", instrument="A"), key=lambda row: row.day)
            effective = dividend.day
            terms = {"instrument": "A", "input": "actions", "which": dividend.cells["kind"]}
    if kind == "disregard" or chance.random() < 0.2:
        taken_on = timeline.after(effective, chance.randint(0, 4))
    plan.features.add(f"decision: {kind}")
    if taken_on < effective and _is_under_review(effective, setting.reviews):
        plan.features.add("decision between selection and rebalance")
    _take(chance, setting, plan, Decide(reference, kind, setting.subject["name"], effective, terms), taken_on)


def _draw_days(chance, timeline, reviews):
    """Return the evening on which something is decided, and the later day from which it counts."""
    with_a_gap = [review for review in reviews if review.selection < review.rebalance]
    if with_a_gap and chance.random() < 0.6:
        review = chance.choice(with_a_gap)
        effective = chance.choice(timeline.between(review.selection, review.rebalance)[1:])
    else:
        effective = chance.choice(timeline.days[2:-2])
    earlier = timeline.between(timeline.start, effective)[:-1]
    return chance.choice(earlier[-chance.choice([1, 2, 8]) :]), effective


def _draw_days_under_review(chance, setting):
    """Return an evening on which a review is already selected, and a later day up to its rebalance."""
    with_a_gap = [review for review in setting.reviews if review.selection < review.rebalance]
    if not with_a_gap:
        return None
    days = setting.timeline.between(with_a_gap[-1].selection, with_a_gap[-1].rebalance)
    return sorted(chance.sample(days, 2))


def _is_under_review(day, reviews):
    return any(review.selection < day <= review.rebalance for review in reviews)


def _take(chance, setting, plan, decision, day):
    """Plan a decision for an evening, and sometimes its withdrawal on a later one."""
    plan.taken.append(decision)
    plan.after_publishing[day].append(_approved_if_past(chance, plan, decision, day))
    if chance.random() < 0.8:
        plan.standing.append(decision)
        return
    later = setting.timeline.after(day, chance.randint(1, 5))
    if decision.kind == "amend" and plan.features & NARROWING_AMENDMENTS:
        later = min(later, setting.timeline.before(decision.effective))
    indices = [rules["name"] for rules in decision.rulebooks] or decision.index
    terms = {"decision": decision.reference}
    withdrawal = Decide(f"{decision.reference}W", "withdraw", indices, decision.effective, terms)
    plan.after_publishing[later].append(_approved_if_past(chance, plan, withdrawal, later))
    plan.features.add("withdrawn decision")


def _approved_if_past(chance, plan, decision, day):
    if day < decision.effective:
        return decision
    plan.features.add("decision about a published day")
    return replace(decision, ruling=plan.draw_ruling(chance))
