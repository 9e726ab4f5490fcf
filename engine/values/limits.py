"""The limits on input. docs/reliability.md says what happens past each."""

MAX_LINE_BYTES = 1 << 20
MAX_TEXT_CHARACTERS = 256
MAX_BOOKS = 1_000_000
MAX_WORKERS = 256
MAX_AGGREGATE_KEYS = 32
MAX_RECOVERIES = 3
MAX_LEVELS = 100
OPENING_ROWS = 500  # what is settled by looking at a table is settled by these
MAX_TITLE_LINES = 1000  # above a table's header
