"""Lists and counts as messages give them."""

from collections.abc import Iterable

MOST_NAMED = 6


def listed(names: Iterable[object]) -> str:
    """The first few, and how many more there are."""
    quoted = [f"'{name}'" for name in names]
    more = len(quoted) - MOST_NAMED
    return ", ".join(quoted[:MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def joined(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
