"""A story is a market, its rulebooks, and a life of late files, corrections, decisions and amendments."""

import random
from dataclasses import dataclass, replace

from stories import committee, delays, mistakes
from stories.plan import Plan
from stories.rows import of_kind
from stories.rulebooks import POLICIES, as_toml
from stories.settings import SETTINGS, Setting
from stories.steps import Import, Publish


@dataclass(frozen=True)
class Story:
    seed: int
    setting: Setting
    policy: str
    # The policy whose view is compared with a ledger that it ruled.
    other_policy: str
    life: list
    # The decisions and amendments that stand at the end, in the order of their effective dates.
    decisions: list
    # What was said at each approval.
    rulings: list
    features: frozenset

    @property
    def restates_all(self):
        is_overruled = any(each.ruling == "prospective" or each.reviews == "stand" for each in self.rulings)
        return not self.rulings or (self.policy == "restate-all" and not is_overruled)

    def __str__(self):
        how = "as one family" if self.setting.is_family else "one by one"
        lines = [f"Story {self.seed}: {', '.join(sorted(self.features))}"]
        lines.append(f"  0. create under the policy {self.policy}, {how}")
        lines += [f"        {as_toml(rules)}" for rules in self.setting.rulebooks]
        lines += [f"{number:3}. {step}" for number, step in enumerate(self.life, start=1)]
        return "\n".join(lines)


def draw_story(seed):
    """Return the story of a seed. It is drawn without a ledger, so it is the same under every release."""
    chance = random.Random(seed)
    setting = SETTINGS[seed % len(SETTINGS)](chance)
    if "x" not in setting.equity_indices and chance.random() < 0.2:
        setting = _with_unused_caps(setting)
    plan = Plan(delivered=list(setting.rows))
    if chance.random() < 0.75:
        committee.plan_amendment(chance, setting, plan)
    if "u" in setting.names and chance.random() < 0.25:
        committee.plan_refused_amendment(chance, setting, plan)
    committee.plan_decisions(chance, setting, plan)
    mistakes.plan_mistakes(chance, setting, plan)
    if chance.random() < 0.7:
        delays.plan_delay(chance, setting, plan)
    policy = chance.choice(["restate-all", "restate-all", "restate-all", *POLICIES])
    return Story(
        seed=seed,
        setting=setting,
        policy=policy,
        other_policy=chance.choice([name for name in POLICIES if name != policy]),
        life=_life(chance, setting, plan),
        decisions=sorted(plan.standing, key=lambda decision: decision.effective),
        rulings=plan.rulings,
        features=frozenset(plan.features | _features_of(setting)),
    )


def _with_unused_caps(setting):
    """Give x, which holds no stocks, a table that its method does not use."""
    unused = {"caps": {"cap_pct": 50}}
    return replace(
        setting, rulebooks=[rules | unused if rules["name"] == "x" else rules for rules in setting.rulebooks]
    )


def _life(chance, setting, plan):
    """Return the steps. To keep a story cheap, the days on which nothing happens are mostly published together."""
    timeline = setting.timeline
    evenings = {chance.choice(timeline.days), timeline.last, *plan.before_publishing, *plan.after_publishing}
    undelivered = plan.delivered
    steps = []
    for evening in sorted(evenings):
        rows = [row for row in undelivered if row.day <= evening]
        undelivered = [row for row in undelivered if row.day > evening]
        if rows:
            steps.append(Import(rows))
        steps += plan.before_publishing.get(evening, [])
        if evening not in plan.days_off:
            steps.append(Publish(evening))
        steps += plan.after_publishing.get(evening, [])
    return steps


def _features_of(setting):
    rows = setting.rows
    method = setting.rules_of("x").get("method", {}).get("kind", "divisor")
    selection = setting.subject.get("selection", {}).get("kind")
    has_caps = "caps" in setting.rules_of("x")
    found = {
        "exchange calendars": setting.timeline.home,
        "several currencies": of_kind(rows, "fx"),
        "family in two currencies": "x-usd" in setting.names,
        "family of tiers": "mid" in setting.names,
        "caps": "caps" in setting.subject and setting.equity_indices,
        "unused table": has_caps and "x" not in setting.equity_indices,
        "new listing": of_kind(rows, "prices", instrument="N"),
        "undescribed instruments": setting.equity_indices and not of_kind(rows, "instruments"),
        f"selection: {selection}": selection,
        f"method: {method}": True,
    }
    actions = {f"action: {row.cells['kind']}" for row in of_kind(rows, "actions")}
    return actions | {feature for feature, is_there in found.items() if is_there}
