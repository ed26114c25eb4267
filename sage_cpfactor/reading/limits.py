"""The largest input that is accepted. Anything beyond is refused before any work is done on it."""

MAX_ORDER = 2000
MAX_DIGITS = 100_000  # in a numerator or a denominator, with the exponent written out
MAX_FILE_BYTES = 200_000_000
MAX_TOTAL_DIGITS = 1_000_000_000  # in one triangle of a text, since a few megabytes of 1e99999 would fill memory
MAX_JSON_DEPTH = 6  # a matrix needs 2, and the rest is for objects around it

ORDER_EXCEEDED = f"the matrix has more than {MAX_ORDER:,} rows or columns, which is the limit"
