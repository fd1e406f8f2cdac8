"""Sizes past which input is refused. docs/data.md lists them."""

MAX_ROWS = 20_000_000
MAX_UNITS = 10**12
MAX_FILE_BYTES = 10**9
MAX_WORKBOOK_BYTES = 250 * 10**6
MAX_COLUMNS = 2_000
MAX_RESAMPLES = 10_000_000
