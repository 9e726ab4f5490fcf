"""What a table's rows do, by the words in them. Nothing here guesses: a doubt is a ValueError."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from operator import itemgetter

from engine.formats.tables.meaning import hints
from engine.formats.tables.meaning.cells import Rows
from engine.formats.tables.meaning.columns import plain_sides
from engine.options import Options
from engine.values.fields import Memo, Vocabulary, quoted
from engine.values.messages import AMEND, CANCEL, LIMIT
from engine.values.order_words import (
    ACTION,
    CLEARS,
    EXECUTES,
    NEEDS_NO_TYPE,
    NEW,
    REDUCES,
    TYPE,
    UNSAID,
    meaning_of,
    parse_kind,
    plain_word,
)

WORD_FIELDS = ("action", "type", "time_in_force")
EVENT_KINDS = frozenset((LIMIT, AMEND)) | NEEDS_NO_TYPE
_CHANGES = frozenset((AMEND, CANCEL, REDUCES, EXECUTES, CLEARS))
_MOST_WORDS = 20  # a column with more holds something else

Words = tuple[str, str, str]


def given_codes(options: Options) -> dict[str, int]:
    """Map the words of `--actions` to their codes, in each usual letter case for those beyond ASCII."""
    return {
        plain_word(spelt): code
        for word, meaning in options.given_actions.items()
        for spelt in (word.upper(), word.lower(), word.title(), word)
        if (code := meaning_of(meaning)) is not None
    }


class Actions:
    """Reads the action words under one header. `kind_of` raises ValueError to reject a row."""

    def __init__(
        self,
        columns: Mapping[str, int],
        sides: Vocabulary,
        options: Options,
        must_say: bool,
        is_booking: bool,
    ) -> None:
        self._columns, self._options, given = columns, options, given_codes(options)
        own = {word: code for word, code in ACTION.codes.items() if code != EXECUTES or not is_booking}
        if "side" in columns and columns["side"] in (columns.get("action"), columns.get("type")):
            own = {**dict.fromkeys(map(plain_word, plain_sides(sides, options).codes), UNSAID), **own}
        self.action = ACTION._replace(codes={**own, **({} if must_say else {"": UNSAID}), **given})
        if "action" in columns:  # a code such as 2 may then cancel as an action, and differ as a type
            given = {word: code for word, code in given.items() if code not in NEEDS_NO_TYPE | {AMEND}}
        self.type = TYPE._replace(codes={**own, "": UNSAID, **given})
        self.kind_of = Memo(self._kind).__getitem__

    def kinds(self, rows: Rows) -> list[int | None]:
        """List what each row does, with None for a row that would be rejected."""
        words, kinds = self._words(rows), {}
        for each in set(words):
            with suppress(ValueError):
                kinds[each] = self.kind_of(each)
        return list(map(kinds.get, words))

    def may_change_an_order(self, action: str, order_type: str, order_id: str) -> bool:
        """Tell whether a row cancels, amends or the like, or may, since its action is unknown or missing."""
        codes = self.action.find(action), self.type.find(order_type)
        if codes[0] in NEEDS_NO_TYPE:
            return codes[0] in _CHANGES
        is_unknown = (codes[0] is None and bool(action or order_id)) or codes == (UNSAID, None)
        return is_unknown or not _CHANGES.isdisjoint(codes)

    def check_known(self, names: Sequence[str], rows: Rows) -> None:
        """Raise ValueError if too many words are unknown. A stray one only rejects its row."""
        words = self._words([row for row in rows if not row[0].startswith("#")])
        typed = [each for each in words if self.action.find(each[0]) not in (None, *NEEDS_NO_TYPE)]
        for field, known, cells in ("action", self.action, words), ("type", self.type, typed):
            name = names[self._columns[field]] if field in self._columns else ""
            counts = Counter(filter(None, map(itemgetter(WORD_FIELDS.index(field)), cells)))
            unknown = Counter(
                {word: n for word, n in counts.items() if known.find(word) is None and word != name}
            )
            repeated = sum(count for count in unknown.values() if count >= 3)
            if unknown.total() > max(counts.total() / 2, 1) or repeated > counts.total() / 10:
                raise ValueError(self._unknown_words(field, name, unknown))

    def sign_of_events(self, rows: Rows) -> str:
        """Find the word, if any, that shows that the rows are events."""
        for word, meaning in self._options.given_actions.items():
            if (meaning_of(meaning) or 0) >= REDUCES:
                return str(word)
        for words in dict.fromkeys(self._words(rows)):
            with suppress(ValueError):
                if self.kind_of(words) >= REDUCES:
                    return self.word_in(words)
                for word, known in zip(words, (self.action, self.type), strict=False):
                    if plain_word(word) == "CREATED" and known.find(word) == NEW:
                        return word
        return ""

    def check_events(self, rows: Rows, sign: str) -> None:
        for words, kind in dict(zip(self._words(rows), self.kinds(rows), strict=True)).items():
            if kind is not None and kind not in EVENT_KINDS:
                raise ValueError(self.order_type_among_events(words, sign))
            if "id" not in self._columns and kind in (AMEND, CANCEL, REDUCES, EXECUTES):
                raise ValueError(
                    f"its {quoted(self.word_in(words))} rows are events, which need the id of their order: "
                    "name its column with --columns id=?. A list of trades alone builds no book"
                )

    def order_type_among_events(self, words: Words, sign: str) -> str:
        odd = next((word for word in words if self._is_order_type(word)), words[2]).strip()
        cures = ["give --match, and not --events, to match the orders"]
        if sign and not self._options.events:
            cures = [
                f"give {self._to_match(sign)} to match the orders, or --match to apply such rows as well"
            ]
        if odd == self.word_in(words):  # a row of its own, whose fills the executions report
            cures.append(f"give --events {self._option({odd: 'skip'})} to apply the rest")
        elif odd == words[1].strip():
            cures.append(
                f"give --events {self._option({odd: 'limit'})} if such an order rests until it is filled"
            )
        return f"its rows are events, which take no order type such as {quoted(odd)}: {'; or '.join(cures)}"

    def taken_as_events(self, sign: str) -> str:
        return (
            f"{quoted(sign)} shows that its rows are events, so they are applied and not matched. "
            f"--events says so, and {self._to_match(sign)} would match the orders. "
            f"With --match the orders are matched, and the {quoted(sign)} rows still count"
        )

    def event_among_orders(self, words: Words) -> str:
        word = self.word_in(words)
        return (
            f"{quoted(word)} is an event, and the rows before it were matched as orders: give --events to "
            f"apply them all, --match to apply only such rows, or {self._option({word: 'skip'})} to skip them"
        )

    def word_in(self, words: Words) -> str:
        """Pick the word that says what a row does: its action, or else its type."""
        action, order_type, _ = words
        return (order_type if self.action.find(action) in (UNSAID, None) else action).strip()

    def _to_match(self, sign: str) -> str:
        return self._option({sign: "limit" if plain_word(sign) == "CREATED" else "skip"})

    def _is_order_type(self, word: str) -> bool:
        code = self.action.find(word) if self.type.find(word) is None else self.type.find(word)
        return code not in (None, NEW, UNSAID, *EVENT_KINDS)

    def _kind(self, words: Words) -> int:
        action, order_type, time_in_force = words
        return parse_kind(self.action.parse(action), order_type, time_in_force, self.type)

    def _words(self, rows: Rows) -> list[Words]:
        indexes = [self._columns.get(field, -1) for field in WORD_FIELDS]
        columns = ([row[n].strip() if 0 <= n < len(row) else "" for row in rows] for n in indexes)
        return list(zip(*columns, strict=True))

    def _option(self, meanings: Mapping[str, str]) -> str:
        return hints.actions_option(self._options, meanings)

    def _unknown_words(self, field: str, name: str, unknown: Counter[str]) -> str:
        seen = ", ".join(f"{quoted(word)} ({count:,})" for word, count in unknown.most_common(_MOST_WORDS))
        if len(unknown) > _MOST_WORDS:
            return (
                f"column {name!r} is taken for the {field}, but has {len(unknown):,} different values, "
                f"such as {seen}: name the right column with --columns {field}=?, or leave out the ? if "
                "there is none"
            )
        return (
            f"column {name!r} says what its rows do in words that are not known: {seen}. "
            f"Give {self._option(dict.fromkeys(unknown, '?'))}, {hints.MEANINGS_TO_CHOOSE}"
        )
