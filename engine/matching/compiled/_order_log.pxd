# Records what becomes of each order. Given no matcher, the `log` functions do nothing.

from libc.stdint cimport int64_t

from engine.layouts._buffers cimport reserve
from engine.support._compiler cimport aside, rarely
from engine.values._messages cimport ABSENT, CANCELLED, CLEARED, NO_SIDE, RESTED
from engine.layouts._names cimport name_at
from engine.layouts._records cimport NOTHING_AHEAD, Logged, Total, take_from
from engine.matching.compiled._levels cimport level_price
from engine.matching.compiled._matcher cimport Matcher, hand_over_if_full, stored
from engine.matching.compiled._storage cimport Book, Id, Order, hidden_of, id_of


cdef inline void add_row(
    Matcher* matcher, int event, Id id, int side, int64_t price, int64_t volume, int64_t left, Total ahead
) noexcept nogil:
    cdef Logged* row = <Logged*>reserve(&matcher.logged, sizeof(Logged))
    if rarely(row == NULL):
        matcher.storage.out_of_memory = True
        return
    row.id, row.price, row.volume, row.left, row.ahead = stored(matcher, id), price, volume, left, ahead
    row.position, row.book, row.event, row.side = matcher.record.position, matcher.record.book, event, side
    matcher.logged.size += sizeof(Logged)
    if event != CLEARED:  # other books may be cleared at this position
        hand_over_if_full(matcher, 0, matcher.record.position)


cdef inline aside add_event(
    Matcher* matcher, int event, Id id, int side, int64_t price, int64_t volume, int64_t left
) noexcept nogil:
    add_row(matcher, event, id, side, price, volume, left, Total(0, NOTHING_AHEAD))


cdef inline aside add_rested(Matcher* matcher, Order* order) noexcept nogil:
    cdef Total ahead = order.level.volume
    take_from(&ahead, order.volume)
    add_row(
        matcher, RESTED, id_of(order), order.level.side.index, level_price(order.level), order.volume,
        order.volume + hidden_of(order), Total(0, NOTHING_AHEAD) if matcher.storage.booking else ahead,
    )


cdef inline Matcher* log_of(Matcher* matcher) noexcept nogil:
    return matcher if matcher.logs_orders else NULL


cdef inline void log(
    Matcher* matcher, int event, Id* id, int side, int64_t price, int64_t volume, int64_t left
) noexcept nogil:
    if rarely(matcher != NULL):
        add_event(matcher, event, id[0], side, price, volume, left)


cdef inline void log_order(
    Matcher* matcher, int event, Order* order, int64_t price, int64_t volume, int64_t left
) noexcept nogil:
    """Log an event of an order that is in the book."""
    if rarely(matcher != NULL):
        add_event(matcher, event, id_of(order), order.level.side.index & 1, price, volume, left)


cdef inline void log_rested(Matcher* matcher, Order* order) noexcept nogil:
    """Log that an order has joined its queue. Under `booking` the volume ahead of it is not known."""
    if rarely(matcher != NULL) and order != NULL:
        add_rested(matcher, order)


cdef inline void log_cancelled(Matcher* matcher, Order* order, int64_t left) noexcept nogil:
    """Log that all but `left` of an order is cancelled. Call this before the order is changed."""
    if rarely(matcher != NULL) and order.volume + hidden_of(order) > left:
        log_order(
            matcher, CANCELLED, order, level_price(order.level), order.volume + hidden_of(order) - left, left
        )


cdef inline void log_cleared(Matcher* matcher, Book* book) noexcept nogil:
    if matcher != NULL:
        add_event(matcher, CLEARED, Id(0, 0, name_at(matcher.book_names, book.number)), NO_SIDE, ABSENT, 0, 0)
