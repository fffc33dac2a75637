"""Every command with its help, under the headings of --help. Their options are declared in `api/subjects/`."""

from ..command import Command, Group, Standalone
from . import special
from .demo import demo
from .serving import serve

# The line with \b keeps typer from wrapping the list after it.
_DECIDE_HELP = """Record a committee decision.

One that reaches into published days is proposed as a correction, and needs approval.

\b
add                 --instrument [--weight-pct]
remove              --instrument
replace             --instrument --successor
fast-entry          --instrument --successor: a replacement at a review, checked against the listing date
first-members       --members
update-shares       --instrument: take its latest float shares without waiting for a review
rebalance           an extraordinary review and rebalance
postpone            --until: move the rebalance or roll scheduled for --effective
relax-caps          [--cap-pct] [--until]: also lifts the minimum of members
set-price           --instrument --price
disregard           --instrument [--input] [--which]
confirm             [--instrument] [--until]: vouch for what the day waits on, as it stands
disruption          [--until]: carry prices, and hold back rebalances
end-disruption      --effective is the first ordinary day
closure             [--exchange] [--until]: an unplanned holiday
session             [--exchange] [--until]: an unplanned trading day
amend               --rulebook [--overrides]
methodology-review  the yearly review took place
terminate           --effective is the last day
withdraw            --decision
"""

BY_HEADING: dict[str, list[Command | Standalone | Group]] = {
    "To begin": [
        Standalone("demo", "Build a ledger of the five guidelines on a simulated market.", demo),
        Command("run", "Create an index, import files, publish, and print the levels.", special.run),
        Command(
            "rulebooks",
            "List the built-in rulebooks, or print one to start from.",
            special.rulebooks,
            method="rulebook",
        ),
        Command("create", "Create an index, or a family of them, from a rulebook."),
    ],
    "For operations": [
        Command(
            "import",
            "Record inputs in every index that can use them.\n\n"
            "With no KIND, or with `auto`, each file's name or columns tell its own. "
            "All are recorded in one transaction.",
            special.import_,
            method="import_",
            optional=("data",),
        ),
        Command(
            "retract",
            "Take a whole import back.\n\n"
            "If something published rests on it, this is proposed as a correction, and needs approval.",
        ),
        Command("publish", "Run the reviews due, and calculate and record the levels."),
        Command("status", "Show how far each index is published, and what it waits for.", special.status),
        Command("schedule", "List the coming selection, rebalance and roll dates."),
        Command("correct", "Propose to add, replace or void inputs, and print the impact."),
        Command(
            "deliver",
            "Write the end-of-day files: levels, constituents, coming actions and any pro-forma.",
            special.deliver,
            required=("output",),
        ),
        Command("deliveries", "List the files that were delivered, with their hashes."),
        Command(
            "stream",
            "Record ticks from standard input, line by line, and print the levels as they come.",
            special.stream,
            without=("lines", "field", "encoding", "sheet"),
        ),
    ],
    "For dealings with others": [
        Command("complaint", "Record a complaint, its handling or its outcome."),
        Command("communication", "Record a call or a message with a submitter."),
        Command("notice", "Print a notice of a correction or a review, ready to send.", special.notice),
    ],
    "For the committee": [
        Command("impact", "Show what a correction would change, or what it changed."),
        Command("approve", "Approve another actor's correction, and apply the policy."),
        Command("reject", "Reject a proposed correction, or withdraw your own."),
        Command("decide", _DECIDE_HELP),
        Command(
            "upgrade",
            "Move indices to the current edition of the calculation.\n\n"
            "Where that changes what is published, it is proposed as a correction, and needs approval.",
        ),
        Command("selection-list", "Print the yearly or a provisional selection list, with each figure."),
        Command(
            "announcement", "Print the next review's provisional or definite shares, free floats and capping factors."
        ),
    ],
    "For analysts": [
        Command("levels", "Print an index's levels: in any view, under any policy, as known at any time."),
        Command("composition", "Print the members after a day's close and its rebalance."),
        Command("inputs", "Print the recorded inputs of a kind, as corrected."),
        Command("reviews", "List an index's recorded reviews."),
        Command("candidates", "Print a review's candidates, their figures, and why each was taken or left."),
        Command("statistics", "Print return, volatility, Sharpe ratio, largest drawdown and turnover, by period."),
        Command("factsheet", "Write a factsheet."),
        Command("export", "Write levels, constituents or a chart to a file."),
    ],
    "For auditors": [
        Command("explain", "Show how a day's level came about, down to the events.", special.explain),
        Command("diff", "Compare two views, policies or times, and name the events between them."),
        Command(
            "reconcile",
            "Compare with a provider's levels, and try likely causes of the first break.",
            without=("instrument", "field"),
        ),
        Command("corrections", "List the corrections with their state."),
        Command("decisions", "List the committee's decisions."),
        Command("records", "List complaints and communications."),
        Command("log", "List the events."),
        Command("document", "Write out a kept file: an attachment, an input file or a rulebook."),
        Command("verify", "Check every hash, and make every published level and review again."),
    ],
    "For regulators, and proofs": [
        Command("pack", "Answer a request for records: a zip file with a report, tables and the events."),
        Command("verify-pack", "Check and replay a pack, with no ledger.", needs_ledger=False),
        Command("checkpoint", "Sign the history so far, for someone else to keep."),
        Command(
            "timestamp",
            "Add an authority's timestamp to a checkpoint; with no --url or --reply, write the request.",
            needs_ledger=False,
        ),
        Command(
            "verify-checkpoint",
            "Check a checkpoint, its timestamp and that history only grew, with no ledger.",
            needs_ledger=False,
        ),
        Command("receipt", "Write the proof that a level is in the signed history. It holds no price."),
        Command("verify-receipt", "Check a receipt, with no ledger.", needs_ledger=False),
    ],
    "For whoever runs the ledger": [
        Standalone("serve", "Serve the HTTP API and the web pages.", serve),
        Group(
            "token",
            "Make, list and revoke the service's tokens.",
            [
                Command("token create", "Make a token, and print it once."),
                Command("token list", "List the tokens by id."),
                Command("token revoke", "End a token, and every login made with it."),
            ],
        ),
        Command("settings", "Show or change the ledger's settings.", ignores_actor=True),
        Command("backup", "Write the ledger to a file. Safe while others write.", ignores_actor=True),
        Command("copy", "Copy the ledger to another database, with the same hashes.", ignores_actor=True),
        Command("rebuild", "Make the read models and caches again from the events."),
        Command(
            "keygen", "Make a signing key, and its public key in FILE.pub.", needs_ledger=False, as_flags=("output",)
        ),
    ],
}
