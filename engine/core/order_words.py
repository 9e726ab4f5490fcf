"""The words for sides, actions and order types, and what each mix of them means."""

from collections.abc import Callable

from engine.core.fields import Vocabulary
from engine.core.messages import (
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

# Beside the kinds of `messages`. A book gets the first two as a STOP with a limit, and a FOK with no price.
STOP_LIMIT, MARKET_FOK, NEW, UNSAID = range(8, 12)

SIDE = Vocabulary(
    "side",
    {"BUY": BUY, "B": BUY, "BID": BUY, "SELL": SELL, "S": SELL, "ASK": SELL, "OFFER": SELL},
    "BUY, B, SELL, S",
)
ACTION_WORDS = {"NEW": NEW, "ADD": NEW, "AMEND": AMEND, "MODIFY": AMEND, "CANCEL": CANCEL, "DELETE": CANCEL}
TYPE_WORDS = {
    **{"LIMIT": LIMIT, "LMT": LIMIT, "MARKET": MARKET, "MKT": MARKET, "STOP": STOP, "STP": STOP},
    **{"IOC": IOC, "FOK": FOK, "POST": POST},
    **dict.fromkeys(("STOP_LIMIT", "STOP LIMIT", "STOP-LIMIT", "STOPLIMIT", "STP LMT"), STOP_LIMIT),
}
# Either column may hold the other's words.
ACTION = Vocabulary("action", {**ACTION_WORDS, **TYPE_WORDS}, ", ".join(ACTION_WORDS))
TYPE = Vocabulary("type", {**ACTION.codes, "": UNSAID}, "LIMIT, MARKET, IOC, FOK, STOP")
TIME_IN_FORCE = Vocabulary(
    "time in force",
    {"IOC": IOC, "FOK": FOK, "POST": POST, **dict.fromkeys(("GTC", "DAY", "GTD", ""), UNSAID)},
    "IOC, FOK, POST, GTC, DAY, GTD",
)

_COMMANDS = frozenset((NEW, AMEND, CANCEL))
_KINDS = {
    frozenset(): LIMIT,
    **{frozenset((kind,)): kind for kind in (LIMIT, MARKET, IOC, FOK, STOP, POST, STOP_LIMIT)},
    **{frozenset((LIMIT, kind)): kind for kind in (IOC, FOK, POST)},
    **{frozenset((kind, IOC)): kind for kind in (MARKET, STOP)},  # their rest is dropped anyway
    frozenset((MARKET, FOK)): MARKET_FOK,
}


def find_kind(action: int, order_type: int, time_in_force: int) -> int | None:
    """What the three words say together; None if that has no meaning."""
    words = {action, order_type, time_in_force} - {UNSAID}
    commands = words & _COMMANDS
    if action == CANCEL or commands == {CANCEL}:
        return CANCEL
    if commands == {AMEND}:  # an amend cannot change the type, and may repeat it
        return AMEND
    return _KINDS.get(frozenset(words - {NEW}))


def parse_kind(action: int, order_type: str, time_in_force: str, types: Vocabulary = TYPE) -> int:
    if action == CANCEL:
        return CANCEL
    codes = action, types.parse(order_type), TIME_IN_FORCE.parse(time_in_force)
    if (kind := find_kind(*codes)) is None:
        names = {code: word for word, code in reversed(list(ACTION.codes.items()))}
        words = dict.fromkeys(names[code] for code in codes if code != UNSAID)
        raise ValueError(f"an order that is {' and '.join(words)} has no meaning")
    return kind


def order_terms(
    kind: int, price: Callable[[], int], volume: int, trigger: int, peak: int
) -> tuple[int, int, int]:
    """The kind, price and extra value that a book gets for a new order. `price` is asked only if it counts.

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
