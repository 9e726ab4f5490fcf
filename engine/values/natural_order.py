"""The order in which books are listed. `outputs/compiled/_merge.pxd` has the same one."""

import re

_split_at_numbers = re.compile("([0-9]+)").split


def natural(text: str) -> tuple[list[str | int], str]:
    """Make a sort key that puts book-2 before book-10."""
    parts: list[str | int] = list(_split_at_numbers(text))
    parts[1::2] = map(int, parts[1::2])
    return parts, text
