"""Importing inputs."""

from . import Code

ROW_CONFLICT = Code("row-conflict", "A row differs from the one that is recorded under its key.")
ROW_GIVEN_TWICE = Code("row-given-twice", "A file gives one instrument's row twice, under two names.")
ROW_CORRECTED = Code("row-corrected", "A row would undo an approved correction.")
ROW_STILL_VOID = Code("row-still-void", "A correction voided these very rows, so they stay out.")
ROWS_NOT_TAKEN = Code("rows-not-taken", "No index took some of a file's rows.")
LATE_INPUT = Code("late-input", "The inputs would change something that is published, which takes a correction.")
INDEX_UNCLEAR = Code("index-unclear", "Several indices could take the file, and it does not say which is meant.")
KIND_NOT_TAKEN = Code("kind-not-taken", "No index in the ledger takes this kind of input.")
FAMILY_LEFT_BEHIND = Code("family-left-behind", "One index of a family got what the others did not.")
ID_MISSPELT = Code("id-misspelt", "An id differs from a known one only in letter case.")
CURRENCY_CONTRADICTED = Code("currency-contradicted", "A close is marked with another currency than its instrument's.")
CURRENCY_LACKING = Code("currency-lacking", "No row gives an instrument's currency.")
INVERSE_RATE_DIFFERS = Code(
    "inverse-rate-differs", "An FX rate disagrees with the same rate quoted the other way round."
)
COMPOSITION_NOT_WHOLE = Code("composition-not-whole", "The rows of one date are not a whole composition.")
SERIES_UNCLEAR = Code("series-unclear", "A level names no series of the index.")
VALUE_NOT_ABOVE_ZERO = Code("value-not-above-zero", "A price or a level is zero or less.")
LEVEL_TIME_LACKING = Code("level-time-lacking", "A corrected level does not say when it was published.")
HOLIDAY_HAS_CLOSES = Code("holiday-has-closes", "One actor's holiday would close a session that has closes.")
DAYS_SHIFTED = Code("days-shifted", "A file's dates look like midnights in UTC, and so may each be a day early.")
