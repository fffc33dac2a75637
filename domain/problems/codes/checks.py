"""Checks that make a day wait until the input is corrected or confirmed."""

from . import Code

FUTURE_DAY = Code("future-day", "The day has not come, or its exchanges have not closed.")
LATE_CLOSES = Code("late-closes", "Too many of the day's closes are missing.")
LATE_RATE = Code("late-rate", "An FX rate for the day is missing.")
LATE_FIXING = Code("late-fixing", "An interest rate's fixing is missing.")
REPEATED_FILE = Code("repeated-file", "The day's closes repeat those of the day before.")
LIKELY_SPLIT = Code("likely-split", "A close moved as it would after a split, and no action is recorded.")
LARGE_MOVE = Code("large-move", "A value moved by more than the rulebook allows without a confirmation.")
DISAGREEMENT = Code("disagreement", "Two inputs contradict each other.")
GUESS = Code("guess", "The level would rest on an assumption, such as a price or an exchange that is not given.")
UNKNOWN_VOLUME = Code("unknown-volume", "A review needs volumes that are not recorded.")
INTRADAY_RESET = Code(
    "intraday-reset", "The index may have been reset during the day, which the closes alone cannot show."
)
IMPLAUSIBLE_INPUT = Code("implausible-input", "An input lies outside what is plausible for its kind.")

# A check's name in a rulebook is its code.
BY_NAME: dict[str, Code] = {
    code: code
    for code in (
        FUTURE_DAY, LATE_CLOSES, LATE_RATE, LATE_FIXING, REPEATED_FILE, LIKELY_SPLIT, LARGE_MOVE, DISAGREEMENT, GUESS,
        UNKNOWN_VOLUME, INTRADAY_RESET, IMPLAUSIBLE_INPUT,
    )
}  # fmt: skip
