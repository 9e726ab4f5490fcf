"""Tells the commonest reason for rejecting, for a run that has lost much of its input."""

import re
from collections import Counter

from engine.results import Reject

_MOST_KINDS = 1000
_VALUES = r"""'[^']*'|"[^"]*"|\d+"""  # what differs between two reasons of one kind
# For a table, by what a reason says. Other reasons name their own cure, or have none but to mend the rows.
_CURES = {
    "^(action|type) .* is not one of": "--actions WORD=MEANING says what a word does",
    "^side .* is not one of": "--sides BUY,SELL gives the two codes",
    "is still live": "if rows change earlier orders, name the column that says so with --columns action=?; "
    "if the ids are of several books, name theirs with --columns book=?",
    "^volume '[0.]*' is not above": "if such a row removes its order, a column must say so, as a cancel. An "
    "amend to 0 does so under --events, but not under --match",
    "^price '[0.]*' is not above": "--signed-prices allows 0, and a market order needs the type MARKET",
    "^(side|price|volume|id|book) .*is (missing|not a number)": "--columns FIELD=COLUMN names another column",
}


class Reasons:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._firsts: dict[str, Reject] = {}

    def count(self, reject: Reject) -> None:
        kind = re.sub(_VALUES, "", reject.reason)
        if kind in self._firsts or len(self._firsts) < _MOST_KINDS:
            self._firsts.setdefault(kind, reject)
            self._counts[kind] += 1

    def warning(self, rejected: int, messages: int, is_table: bool) -> str:
        ((kind, count),) = self._counts.most_common(1)
        first = self._firsts[kind]
        cures = [cure for pattern, cure in _CURES.items() if is_table and re.search(pattern, first.reason)]
        cure = "" if "--" in first.reason else f": {cures[0]}" if cures else ": mend those messages"
        return (
            f"the books are incomplete: {rejected:,} of {messages:,} messages were rejected. "
            f"The commonest reason, for {count:,}, is as on line {first.line} of {first.file}: "
            f"{first.reason}{cure}"
        )
