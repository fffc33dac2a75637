"""Corrections and decisions."""

from . import Code

AMENDMENTS_CLASH = Code("amendments-clash", "One amendment would undo what another changes.")
NO_SUCH_CORRECTION = Code("no-such-correction", "There is no correction or decision with that id.")
INVALID_CORRECTION = Code("invalid-correction", "A correction's rows cannot be right, or cannot be corrected.")
INVALID_DECISION = Code("invalid-decision", "A decision does not fit the index, its rules or its day.")
SHORT_NOTICE = Code("short-notice", "A decision is announced later than the rulebook's notice allows.")
NOTHING_TO_CHANGE = Code("nothing-to-change", "The correction, confirmation or retraction would change nothing.")
NOT_RECORDED = Code("not-recorded", "The row or the file that is to be taken back is not on record.")
CANNOT_RETRACT = Code("cannot-retract", "A file cannot be taken back in this way, often as others build on it.")
NEEDS_SECOND_ACTOR = Code("needs-second-actor", "One actor cannot make this change alone.")
AWAITS_APPROVAL = Code("awaits-approval", "A correction or a decision is proposed, and awaits its second actor.")
NEEDS_RULING = Code("needs-ruling", "The committee must rule whether published levels are restated.")
IMPACT_CHANGED = Code("impact-changed", "A correction's impact is not the one that the approver saw.")
REVIEWS_NOT_REDONE = Code("reviews-not-redone", "The reviews that a correction bears on cannot be run again.")
DOUBTFUL_DECISION = Code("doubtful-decision", "A decision is recorded, but may not do what was meant.")
