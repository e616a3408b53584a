"""How large a table may be. A small file can describe a huge one, so sizes are checked before the work."""

from .._checks import InputError

MAX_COLUMNS = 16_384  # Excel's own limit
MAX_LINES = 20_000_000
MAX_CELLS = 20_000_000  # of a sheet; and of a text file, unless it really holds that many
MEGABYTE = 1_000_000


def unpacking_limit(packed: int, floor: int = 100 * MEGABYTE) -> int:
    """Return the most bytes that a compressed file may unpack to. Real tables shrink about tenfold."""
    return max(floor, 100 * packed)


def check_unpacked(size: int, limit: int, name: str, remedy: str) -> None:
    """Refuse a file that would fill the memory or the disk."""
    if size > limit:
        raise InputError(
            f"{name} unpacks to more than {limit // MEGABYTE:,} MB, which is over 100 times its size. "
            f"{remedy}"
        )
