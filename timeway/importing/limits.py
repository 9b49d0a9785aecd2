"""The stated limits of tables; docs/import.md lists them."""

FILE_BYTES = 8_000_000
UNPACKED_BYTES = 20_000_000
SHEETS = 200
ROWS = 20_000
COLUMNS = 500
CELLS = 100_000
CELL_CHARACTERS = 500
FAULTS = 30
