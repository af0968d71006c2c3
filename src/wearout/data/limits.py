"""How large a table may be. Each limit is checked before the work that it bounds."""

from wearout.errors import DataError

MAX_ROWS = 20_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 100_000_000
MAX_FILE_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 250_000_000


def check(source: str, size: int, limit: int, what: str) -> None:
    """Refuse ``source`` if it has more than ``limit`` of ``what``."""
    if size > limit:
        raise DataError(
            f"There are more than {limit:,} {what} in {source}, which is the limit. Keep only the "
            "columns needed, merge equal rows into one with a count, and save it as CSV."
        )
