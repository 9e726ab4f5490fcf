# What a feed or a table of events does to a book. feed_commands.py is the Python twin.

from libc.stdint cimport int64_t, uint32_t

from engine.core._records cimport (
    ABSENT, AFRESH, CLEAR, DONE, EXECUTE, LIVE_ID, MOVE, NO_SIDE, PRINT, REPLACE, REST, TRADE, UNFINISHED,
    UNKNOWN_ID, Text, cold, rarely,
)
from engine.matching.compiled._ladder cimport Ladder, best_rung
from engine.matching.compiled._levels cimport Level, level_price
from engine.matching.compiled._matcher cimport Matcher, Message, record_trade
from engine.matching.compiled._storage cimport (
    Book, Id, Order, Storage, Terms, add_details, find_order, first_order, place, remove, resize, terms_of,
)
from engine.matching.compiled._sums cimport merge_tags


cdef inline cold clear(Storage* storage, Book* book) noexcept nogil:
    cdef Ladder* ladder
    cdef int side
    for side in range(4):
        ladder = &book.sides[side].levels
        while ladder.front.size:
            remove(storage, first_order(<Level*>best_rung(ladder).item))


cdef inline cold follow_snapshot(Storage* storage, Book* book, int marked_kind, int64_t time) noexcept nogil:
    cdef int64_t day = 86_400_000_000_000LL
    if marked_kind & AFRESH:
        if time == ABSENT or book.snapshot == ABSENT or not (
            time == book.snapshot or book.is_unfinished and time // day == book.snapshot // day
        ):
            clear(storage, book)
        book.snapshot = time
    elif marked_kind & ~UNFINISHED <= CLEAR:
        book.snapshot = ABSENT


cdef inline cold trade_with_no_order(Matcher* matcher, Book* book, Message trade, Id maker) noexcept nogil:
    trade.id = Id(ABSENT, 0, Text(NULL, 0))
    record_trade(matcher, book, &trade, NULL, &maker, trade.price, trade.volume, 0)


cdef inline cold retag(Matcher* matcher, Order* order, uint32_t tag) noexcept nogil:
    if order.details == NULL:
        add_details(&matcher.storage, order, Text(NULL, 0), Terms(0, ABSENT, 0, tag))
    elif order.details.terms.tag != tag:
        merge_tags(matcher, &order.details.terms.tag, tag)


cdef inline void reduce(Matcher* matcher, Book* book, Order* order, Message* message) noexcept nogil:
    cdef int64_t left = message.volume if message.kind == MOVE else max(order.volume - message.volume, 0)
    resize(order, left)
    if message.kind == EXECUTE or message.kind == TRADE:
        message.id, message.side = Id(ABSENT, 0, Text(NULL, 0)), 1 - (order.level.side.index & 1)
        record_trade(matcher, book, message, order, NULL, message.price, message.volume, 0)
    if left == 0:
        remove(&matcher.storage, order)


cdef inline int apply_reported(
    Matcher* matcher, Book* book, Message* message, Id new_id, uint32_t tag
) noexcept nogil:
    """Apply one message, and return the book's answer. An order with no volume is gone."""
    cdef Storage* storage = &matcher.storage
    cdef int kind = message.kind, side
    if rarely(kind >= CLEAR):
        if kind == PRINT:
            trade_with_no_order(matcher, book, message[0], Id(ABSENT, 0, Text(NULL, 0)))
        elif kind == CLEAR:
            clear(storage, book)
        return DONE

    cdef Order* order = find_order(storage, &message.id)
    cdef Order* holder
    cdef Terms terms
    if order == NULL:
        if rarely(kind != REST) and (
            kind != MOVE or message.side == NO_SIDE or message.price == ABSENT or message.volume == ABSENT
        ):
            if kind == TRADE and message.price != ABSENT:
                message.side = NO_SIDE if message.side == NO_SIDE else 1 - message.side
                trade_with_no_order(matcher, book, message[0], message.id)
            return UNKNOWN_ID
    elif kind == REST:
        return LIVE_ID
    else:
        if kind == REPLACE:
            holder = find_order(storage, &new_id)
            if holder != NULL and holder != order:
                return LIVE_ID
        side = order.level.side.index & 1
        message.side = side if message.side == NO_SIDE else message.side
        message.price = level_price(order.level) if message.price == ABSENT else message.price
        message.volume = order.volume if message.volume == ABSENT else message.volume
        if rarely(tag) and kind == MOVE:
            retag(matcher, order, tag)
        if not (kind == REPLACE or kind == MOVE and (
            message.side != side or message.price != level_price(order.level) or message.volume > order.volume
        )):
            reduce(matcher, book, order, message)
            return DONE
        tag = terms_of(order).tag
        remove(storage, order)
    if message.volume:
        book.arrivals += 1
        terms = Terms(0, ABSENT, 0, tag)
        place(storage, book, message.side, &new_id, message.price, message.volume, &terms if tag else NULL)
    return DONE
