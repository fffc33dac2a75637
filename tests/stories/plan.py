"""What is to happen on which evening. Mistakes, late files and decisions each add their part, and a life follows it."""

from collections import defaultdict
from dataclasses import dataclass, field

from stories.steps import Ruling


@dataclass
class Plan:
    # The rows as the vendors send them, mistakes included.
    delivered: list
    # The steps between a day's import and its publication, and those after it.
    before_publishing: dict = field(default_factory=lambda: defaultdict(list))
    after_publishing: dict = field(default_factory=lambda: defaultdict(list))
    # The decisions that are never withdrawn.
    standing: list = field(default_factory=list)
    # Every decision that is taken, withdrawn or not.
    taken: list = field(default_factory=list)
    # The days on which no files come and nothing is published.
    days_off: set = field(default_factory=set)
    # The approvals, with what was said at each.
    rulings: list = field(default_factory=list)
    features: set = field(default_factory=set)

    def draw_ruling(self, chance):
        ruling = Ruling(
            ruling=chance.choice([None, None, "restate", "prospective"]),
            reviews=chance.choice([None, None, None, "stand"]),
        )
        self.rulings.append(ruling)
        if ruling.ruling == "prospective":
            self.features.add("prospective correction")
        if ruling.reviews == "stand":
            self.features.add("reviews stand")
        return ruling

    def hold_back(self, rows):
        self.delivered = [row for row in self.delivered if row not in rows]
