"""Sums up a run's rejects, and warns if they leave its books incomplete."""

import re
from collections import Counter
from collections.abc import Collection

from engine.layouts.batch import Rejected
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
    "^price '[0.]*' is not above": "a market order needs the type MARKET, and a cancel its action",
    "^(side|price|volume|id|book) .*is (missing|not a number)": "--columns FIELD=COLUMN names another column",
}


class Reasons:
    """Counts the rejects that may concern the books being kept: with `only`, not those of other books."""

    def __init__(self, only: Collection[str]) -> None:
        self._only = frozenset(only)
        self._counts: Counter[str] = Counter()
        self._firsts: dict[str, Reject] = {}
        self._rejected = self._changes = 0
        self._first_change: Reject | None = None
        self.books: set[str] = set()  # those of `only` that had a reject

    def count(self, reject: Reject, details: Rejected) -> None:
        if details.book in self._only:
            self.books.add(details.book)
        elif details.book and self._only:
            return
        self._rejected += 1
        if details.is_change:
            self._changes += 1
            self._first_change = self._first_change or reject
        kind = re.sub(_VALUES, "", reject.reason)
        if kind in self._firsts or len(self._firsts) < _MOST_KINDS:
            self._firsts.setdefault(kind, reject)
            self._counts[kind] += 1

    def warning(self, messages: int, is_table: bool) -> str | None:
        """Say that the books are incomplete, if over a tenth was rejected or an order wrongly stays."""
        start = f"the books are incomplete: {self._rejected:,} of {messages:,} messages were rejected"
        if 10 * self._rejected > messages:
            ((kind, count),) = self._counts.most_common(1)
            return (
                f"{start}. The commonest reason, for {count:,}, is as {_cited(self._firsts[kind], is_table)}"
            )
        if self._first_change:
            return (
                f"{start}, and {self._changes:,} of those may have been meant to change or remove an order. "
                f"The first is {_cited(self._first_change, is_table)}"
            )
        return None


def _cited(reject: Reject, is_table: bool) -> str:
    cures = [cure for pattern, cure in _CURES.items() if is_table and re.search(pattern, reject.reason)]
    cure = "" if "--" in reject.reason else f": {cures[0]}" if cures else ": mend those messages"
    return f"on line {reject.line} of {reject.file}: {reject.reason}{cure}"
