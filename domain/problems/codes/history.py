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
