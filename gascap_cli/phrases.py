"""Counts and lists of names, as messages word them."""

from collections.abc import Iterable


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(names: Iterable[str], most: int = 30) -> str:
    everything = list(names)
    rest = f" and {len(everything) - most:,} more" if len(everything) > most else ""
    return ", ".join(everything[:most]) + rest


def listed(names: Iterable[str], most: int = 12) -> str:
    """In quotes, for names from a table, which may hold commas or whole sentences."""
    return listing((f"'{name[:60]}'" for name in names), most)
