"""How much a file may hold. docs/input-files.md states the same numbers."""

FILE_BYTES = 2 << 30
UNPACKED_BYTES = 2 << 30
# Market data packs about fivefold. Past this many times its packed size, and past the allowance, it is a bomb.
PACKING_RATIO = 100
PACKING_ALLOWANCE = 64 << 20
PACKED_CELLS_ALLOWANCE = 5_000_000
# A workbook is held in memory whole.
WORKBOOK_BYTES = 256 << 20
WORKBOOK_CELLS = 5_000_000
COLUMNS = 20_000
LINE_BYTES = 1 << 20
CELL_CHARACTERS = 1_000
DIGITS = 40
LISTED_PROBLEMS = 50
# Reading stops here, since the file is refused anyway.
COUNTED_PROBLEMS = 10_000
FIRST_YEAR = 1900
LAST_YEAR = 2199
