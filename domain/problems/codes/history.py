"""Indices, their views and their audit."""

from . import Code

NOT_PUBLISHED = Code("not-published", "The index has no published level for the day or the period that was asked for.")
NO_SUCH_SERIES = Code("no-such-series", "The index has no series of that name.")
VIEW_STOPS = Code("view-stops", "A corrected or policy view needs data or a decision to go beyond some day.")
BACK_TESTED = Code("back-tested", "Some of the levels are of days before the index was live.")
TAKEN_OVER = Code("taken-over", "Some of the levels were published elsewhere, and are not recalculated.")
REVIEW_REDONE = Code("review-redone", "A review that is not carried out yet was run again, and came out otherwise.")
DOES_NOT_VERIFY = Code("does-not-verify", "An event does not follow from the events before it, or from its file.")
EARLIER_RELEASE = Code("earlier-release", "An event breaks a control that the release which wrote it did not enforce.")
NO_SUCH_REVIEW = Code("no-such-review", "The index has no review of the kind or the date that was asked for.")
NOT_APPROVED = Code("not-approved", "The correction was rejected or is not approved yet, so it has changed nothing.")
NOT_COMPARABLE = Code("not-comparable", "A provider's levels cannot be matched to the index's days or series.")
UNEXPLAINED_BREAK = Code("unexplained-break", "A provider's level differs, and no likely cause fits the difference.")
INPUTS_DIFFER = Code("inputs-differ", "The indices have recorded different values for the same row.")
CALENDAR_CHANGED = Code("calendar-changed", "The calendar library has other sessions for days that are published.")
NO_INTRADAY_LEVELS = Code("no-intraday-levels", "The index takes no ticks, or has none for the time asked for.")
FUTURE_TIME = Code("future-time", "A tick or a record is dated after the present.")
NOT_VOUCHED_FOR = Code("not-vouched-for", "A signer, a timestamp or a proof is missing, or was not checked.")
NO_CHECKPOINT = Code("no-checkpoint", "No checkpoint at hand covers the index or the level.")
IN_ARREARS = Code("in-arrears", "The index is overdue or waits, so a monitor should raise it.")
