"""The steps of a life. Each does one thing to a ledger, checks the outcome that the rules call for, and can be read."""

from dataclasses import dataclass, field
from datetime import date

from stories.rows import files_of, summary_of
from stories.rulebooks import as_toml, rulebook_file

from indexledger import Refused


class Broken(Exception):
    """The ledger did something other than what the rules call for."""


@dataclass(frozen=True)
class Ruling:
    """What an approver says. Where they say nothing, the policy rules."""

    ruling: str | None = None
    reviews: str | None = None

    def approve(self, ledger, reference):
        said = {}
        if ledger.takes_rulings and (self.ruling or self.reviews):
            said = {"ruling": self.ruling, "reviews": self.reviews, "reason": "The committee's view"}
        ledger.desk.approve(reference, actor="oversight", **said)

    def __str__(self):
        return f"approve (ruling: {self.ruling or 'by policy'}, reviews: {self.reviews or 'by policy'})"


@dataclass(frozen=True)
class Import:
    rows: list
    replace: bool = False

    def apply(self, ledger):
        replacing = {"replace": True, "reason": "The vendor sent it again"} if self.replace else {}
        ledger.desk.import_("auto", *files_of(self.rows), decimal=".", **replacing)

    def __str__(self):
        return f"import {'--replace ' if self.replace else ''}{summary_of(self.rows)}"


@dataclass(frozen=True)
class Publish:
    through: date

    def apply(self, ledger):
        report = ledger.desk.publish(through=self.through, workers=1)
        for index in report.tables["indices"].records():
            if report.status != "ok" and index["waits_for"]:
                raise Broken(f"{index['index']} waits for no reason: {index['waits_for']}")
            if index["published_through"] != self.through:
                raise Broken(f"{index['index']} is published through {index['published_through']}: {report.warnings}")

    def __str__(self):
        return f"publish through {self.through}"


@dataclass(frozen=True)
class Wait:
    """A publication that must stop before a day whose inputs are late."""

    through: date
    index: str
    day: date

    def apply(self, ledger):
        report = ledger.desk.publish(through=self.through, workers=1)
        published = ledger.desk.levels(self.index, first=self.day).rows
        if published or report.status != "waiting":
            raise Broken(f"{self.index} did not wait on {self.day}: {report.summary} {report.warnings}")

    def __str__(self):
        return f"publish through {self.through}: {self.index} must wait on {self.day}"


@dataclass(frozen=True)
class Correct:
    reference: str
    rows: list
    void: bool
    ruling: Ruling

    def apply(self, ledger):
        (file,) = files_of(self.rows)
        kind = self.rows[0].kind
        ledger.desk.correct(kind, file, void=self.void, id=self.reference, reason="A wrong input", decimal=".")
        self.ruling.approve(ledger, self.reference)

    def __str__(self):
        return f"correct {self.reference} {'--void ' if self.void else ''}{summary_of(self.rows)}; {self.ruling}"


@dataclass(frozen=True)
class Decide:
    reference: str
    kind: str
    index: str | list
    effective: date
    terms: dict = field(default_factory=dict)
    # The new rulebooks of an amendment.
    rulebooks: list = field(default_factory=list)
    # A decision that reaches into published days needs an approval.
    ruling: Ruling | None = None

    def apply(self, ledger):
        terms = dict(self.terms)
        if self.kind != "withdraw":
            terms["effective"] = self.effective
        if self.rulebooks:
            terms["rulebook"] = rulebook_file(self.rulebooks, ledger.policy)
        ledger.desk.decide(self.kind, index=self.index, id=self.reference, reason="The committee met", **terms)
        if self.ruling:
            self.ruling.approve(ledger, self.reference)

    def __str__(self):
        words = [f"decide {self.reference} {self.kind} for {self.index}, effective {self.effective}"]
        words += [f", {term} {value}" for term, value in self.terms.items()]
        words += [f"; {self.ruling}"] if self.ruling else []
        words += [f"\n        {as_toml(rules)}" for rules in self.rulebooks]
        return "".join(words)


@dataclass(frozen=True)
class Refuse:
    """A decision that must be refused, in words that name its fault."""

    decision: Decide
    naming: str

    def apply(self, ledger):
        try:
            self.decision.apply(ledger)
        except Refused as refusal:
            if self.naming not in str(refusal):
                raise
        else:
            raise Broken(f"The decision was accepted, and should be refused for {self.naming}.")

    def __str__(self):
        return f"must be refused for {self.naming}: {self.decision}"
