# What an exchange's feed does to a compiled book. feed_commands.py is the Python twin.

from libc.stdint cimport int64_t

from engine.core._records cimport (
    ABSENT, AFRESH, CLEAR, DONE, EXECUTE, LIVE_ID, MOVE, PRINT, REPLACE, REST, UNFINISHED, UNKNOWN_ID, Text,
    cold, rarely,
)
from engine.matching.compiled._ladder cimport Ladder, best_rung
from engine.matching.compiled._matcher cimport Matcher, Message, record_trade
from engine.matching.compiled._levels cimport Level, level_price
from engine.matching.compiled._storage cimport (
    Book, Id, Order, Storage, find_order, first_order, place, remove, resize,
)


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


cdef inline void reduce(Matcher* matcher, Book* book, Order* order, Message* message) noexcept nogil:
    cdef int64_t left = message.volume if message.kind == MOVE else max(order.volume - message.volume, 0)
    cdef int64_t price = level_price(order.level) if message.price == ABSENT else message.price
    resize(order, left)
    if message.kind == EXECUTE:
        message.id, message.side = Id(ABSENT, 0, Text(NULL, 0)), 1 - (order.level.side.index & 1)
        record_trade(matcher, book, message, order, price, message.volume, 0)
    if left == 0:
        remove(&matcher.storage, order)


cdef inline int apply_reported(Matcher* matcher, Book* book, Message* message, Id new_id) noexcept nogil:
    """Apply one message, and return the book's answer. An order with no volume is gone."""
    cdef Storage* storage = &matcher.storage
    cdef int kind = message.kind
    if rarely(kind >= CLEAR):
        if kind == PRINT:
            message.id = Id(ABSENT, 0, Text(NULL, 0))
            record_trade(matcher, book, message, NULL, message.price, message.volume, 0)
        elif kind == CLEAR:
            clear(storage, book)
        return DONE

    cdef Order* order = find_order(storage, &message.id)
    cdef Order* holder
    if order == NULL:
        if kind != REST and kind != MOVE:
            return UNKNOWN_ID
    elif kind == REST:
        return LIVE_ID
    elif kind == REPLACE:
        holder = find_order(storage, &new_id)
        if holder != NULL and holder != order:
            return LIVE_ID
        message.side = order.level.side.index & 1
        remove(storage, order)
    elif kind == MOVE and (
        message.side != <int>(order.level.side.index & 1)
        or message.price != level_price(order.level)
        or message.volume > order.volume
    ):
        remove(storage, order)
    else:
        reduce(matcher, book, order, message)
        return DONE
    if message.volume:
        book.arrivals += 1
        place(storage, book, message.side, &new_id, message.price, message.volume, NULL)
    return DONE
