# Fetches what the coming messages will touch, in books that are far larger than the cache.
#
# A load that waits for the last one takes as long as ten that do not. A batch shows the future, so each
# message is prepared in three steps, some way apart, and each step reads only what the last one fetched.
# No step branches on the message: one that needs no order, or no level, fetches a spare that is always near.

from libc.stdint cimport int64_t, uint32_t

from engine.core._records cimport ABSENT, Record, prefetch
from engine.matching.compiled._ladder cimport best_rung
from engine.matching.compiled._order_index cimport Entry, home_entry, next_entry
from engine.matching.compiled._storage cimport (
    Book, Level, Order, Side, Storage, order_at, recent_level, side_sign,
)

cdef enum:
    ORDERS_IN_CACHE = 8192  # with fewer, looking ahead costs more than it saves
    STEP = 5  # messages between two steps
    RING = 16  # more than three steps

cdef struct Coming:
    Book* book
    Side* side
    int64_t key
    uint32_t hash


cdef inline uint32_t likely_order(Storage* storage, uint32_t hash) noexcept nogil:
    cdef Entry* first = home_entry(&storage.index, hash)
    cdef Entry* second = next_entry(&storage.index, first)
    return (first.order & -<uint32_t>(first.hash == hash)) or (second.order & -<uint32_t>(second.hash == hash))


cdef inline void fetch_tables(
    Storage* storage, Coming* coming, Book* book, const Record* record, uint32_t hash
) noexcept nogil:
    cdef int side = record.side & 1
    cdef int64_t has_price = -<int64_t>(record.price != ABSENT)
    coming[0] = Coming(book, &book.sides[side], (record.price & has_price) * side_sign(side), hash)
    coming.side = <Side*>(<size_t>coming.side & has_price)
    prefetch(home_entry(&storage.index, hash), 0)
    prefetch(home_entry(&storage.index, hash), 2 * sizeof(Entry))
    prefetch(recent_level(storage, coming.side, coming.key), 0)
    prefetch(book, 0)
    prefetch(book, 64)
    prefetch(book, 128)


cdef inline void fetch_order_and_level(Storage* storage, Coming* coming) noexcept nogil:
    prefetch(order_at(storage, likely_order(storage, coming.hash)), 0)
    prefetch(recent_level(storage, coming.side, coming.key)[0], 0)
    prefetch(best_rung(&coming.book.sides[0].levels), 0)
    prefetch(best_rung(&coming.book.sides[1].levels), 0)


cdef inline void fetch_neighbours(Storage* storage, Coming* coming) noexcept nogil:
    cdef Order* order = order_at(storage, likely_order(storage, coming.hash))
    cdef Level* level = recent_level(storage, coming.side, coming.key)[0]
    prefetch(order.level, 0)
    prefetch(order.link.next, 0)
    prefetch(order.link.previous, 0)
    prefetch(level.queue.previous, 0)
