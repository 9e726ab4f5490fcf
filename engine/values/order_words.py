"""The words for sides, actions and order types, and what each mix of them means."""

from collections.abc import Callable

from engine.values.fields import Vocabulary, in_capitals
from engine.values.messages import (
    ABSENT,
    AMEND,
    BUY,
    CANCEL,
    FOK,
    IOC,
    LIMIT,
    MARKET,
    MAX_SLICES,
    POST,
    SELL,
    SLICES_REFUSAL,
    STOP,
)

# A word may mean a kind of `messages`, up to CANCEL, or one of these. They reuse the numbers of a feed's
# kinds, and no book sees them: it gets the first two as a STOP with a limit, and a FOK with no price.
# Order types end at MARKET_FOK. `_cells.pxd` has the same codes.
STOP_LIMIT, MARKET_FOK, NEW, UNSAID = range(CANCEL + 1, CANCEL + 5)
# What else a row may do. Only a table of events has the last four.
SKIPS, REDUCES, EXECUTES, PRINTS, CLEARS = range(UNSAID + 1, UNSAID + 6)


def plain_word(text: str) -> str:
    """Strip an action or a type of what does not count: case, spaces, `_`, `-` and "order".

    >>> [plain_word(text) for text in ("ADD_ORDER", "CancelOrder", "order deleted", "stop-limit", "-1.0")]
    ['ADD', 'CANCEL', 'DELETED', 'STOPLIMIT', '-1']
    """
    word = "".join(in_capitals(text).replace("_", "").split())
    if word.removesuffix(".0").lstrip("+-").isdecimal():  # a frame with gaps has 1.0 for 1
        return word.removesuffix(".0")
    word = word.replace("-", "") or word
    return word.removeprefix("ORDER").removesuffix("ORDER") or word


# Also a name or a code, so a column is never taken for the side because it has this word.
WEAK_SIDE = "A"
SIDE = Vocabulary(
    "side",
    {"BUY": BUY, "B": BUY, "BID": BUY, "SELL": SELL, "S": SELL, "ASK": SELL, "OFFER": SELL, WEAK_SIDE: SELL},
    "BUY, B, SELL, S",
)
ACTION_WORDS = {"NEW": NEW, "ADD": NEW, "AMEND": AMEND, "MODIFY": AMEND, "CANCEL": CANCEL, "DELETE": CANCEL}
# Tags have these too, so they alone do not show that a column is the action.
FURTHER_ACTION_WORDS = {
    "CREATED": NEW,
    **dict.fromkeys(("REPLACE", "UPDATE", "CHANGED"), AMEND),
    **dict.fromkeys(("REMOVE", "DELETED"), CANCEL),
    **dict.fromkeys(("EXECUTE", "FILL", "TRADE"), EXECUTES),
}
TYPE_WORDS = {
    **{"LIMIT": LIMIT, "LMT": LIMIT, "MARKET": MARKET, "MKT": MARKET, "STOP": STOP, "STP": STOP},
    **{"IOC": IOC, "FOK": FOK, "POST": POST},
    **dict.fromkeys(("STOP_LIMIT", "STP LMT"), STOP_LIMIT),
}
# What the option `actions` may give a word, beside an order type.
MEANINGS = {
    **{"add": NEW, "amend": AMEND, "cancel": CANCEL, "reduce": REDUCES, "execute": EXECUTES},
    **{"print": PRINTS, "clear": CLEARS, "skip": SKIPS},
}
# Either column may hold the other's words.
_WORDS = {**ACTION_WORDS, **FURTHER_ACTION_WORDS, **TYPE_WORDS}
ACTION = Vocabulary(
    "action", {plain_word(word): code for word, code in _WORDS.items()}, ", ".join(ACTION_WORDS), plain_word
)
TYPE = Vocabulary(
    "type", {**ACTION.codes, "": UNSAID}, "LIMIT, MARKET, IOC, FOK, POST, STOP, STOP_LIMIT", plain_word
)
TIME_IN_FORCE = Vocabulary(
    "time in force",
    {"IOC": IOC, "FOK": FOK, "POST": POST, **dict.fromkeys(("GTC", "DAY", "GTD", ""), UNSAID)},
    "IOC, FOK, POST, GTC, DAY, GTD",
)

NEEDS_NO_TYPE = frozenset((CANCEL, SKIPS, REDUCES, EXECUTES, PRINTS, CLEARS))
_COMMANDS = NEEDS_NO_TYPE | {NEW, AMEND}
_KINDS = {
    frozenset(): LIMIT,
    **{frozenset((kind,)): kind for kind in (LIMIT, MARKET, IOC, FOK, STOP, POST, STOP_LIMIT)},
    **{frozenset((LIMIT, kind)): kind for kind in (IOC, FOK, POST)},
    **{frozenset((kind, IOC)): kind for kind in (MARKET, STOP)},  # their rest is dropped anyway
    frozenset((MARKET, FOK)): MARKET_FOK,
}


def find_kind(action: int, order_type: int, time_in_force: int) -> int | None:
    """Find the kind that the three words give together; None if that has no meaning."""
    words = {action, order_type, time_in_force} - {UNSAID}
    commands = words & _COMMANDS
    if action in NEEDS_NO_TYPE:
        return action
    if len(commands) == 1 and NEW not in commands:  # an amend cannot change the type, and may repeat it
        return commands.pop()
    return _KINDS.get(frozenset(words - {NEW}))


def parse_kind(action: int, order_type: str, time_in_force: str, types: Vocabulary = TYPE) -> int:
    if action in NEEDS_NO_TYPE:
        return action
    codes = action, types.parse(order_type), TIME_IN_FORCE.parse(time_in_force)
    if (kind := find_kind(*codes)) is None:
        names = {code: word.upper() for word, code in [*MEANINGS.items(), *reversed(_WORDS.items())]}
        words = dict.fromkeys(names[code] for code in codes if code != UNSAID)
        raise ValueError(f"an order that is {' and '.join(words)} has no meaning")
    return kind


def meaning_of(text: str) -> int | None:
    """Find the code of a meaning's name, such as `reduce`, or of a known word, such as `LMT`."""
    return MEANINGS.get(text.strip().lower(), ACTION.find(text))


def order_terms(
    kind: int, price: Callable[[], int], volume: int, trigger: int, peak: int
) -> tuple[int, int, int]:
    """Work out a new order's kind, price and extra value. `price` is called only if it counts.

    A stop's price is its trigger, and a stop-limit's extra value its limit. Raises ValueError for a mix that
    has no meaning.
    """
    if kind not in _KINDS.values():
        raise ValueError("a new order cannot be an AMEND or a CANCEL")
    is_stop = kind in (STOP, STOP_LIMIT)
    needs_price = kind not in (MARKET, MARKET_FOK) and (kind != STOP or trigger == ABSENT)
    units = price() if needs_price else ABSENT
    if trigger not in (ABSENT, 0) and not is_stop:
        raise ValueError("only a STOP or a STOP_LIMIT can have a stop price")
    if peak and kind not in (LIMIT, POST):
        raise ValueError("only a LIMIT or a POST can have a peak")
    if peak and volume > MAX_SLICES * peak:
        raise ValueError(SLICES_REFUSAL)
    if is_stop:
        return STOP, units if trigger == ABSENT else trigger, units if kind == STOP_LIMIT else ABSENT
    return FOK if kind == MARKET_FOK else kind, units, peak or ABSENT
