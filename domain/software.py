"""What a publication records about the program that calculated it."""

VERSION = "1.0.0"

# Raised whenever a release changes a calculated value or a cached state's form, with the reason, so that `verify` can
# tell a mended calculation from tampering. By the first version that has the change.
CALCULATION_CHANGES: dict[str, str] = {}
