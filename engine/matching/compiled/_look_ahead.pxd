# Fetches what the coming messages will touch, in books that are larger than the cache.
#
# A load that waits for the last one takes as long as ten that do not. A batch shows the future, so each
# message is prepared in three steps, some way apart, and each step reads only what the last one fetched.
# No step branches on the message: one that needs no order, or no level, fetches a spare that is always near.

from libc.stdint cimport int64_t, uint32_t

from engine.support._compiler cimport prefetch
from engine.values._messages cimport ABSENT
from engine.layouts._records cimport Record
from engine.matching.compiled._ladder cimport Rung
from engine.matching.compiled._levels cimport Level, Side, recent_level
from engine.matching.compiled._memory cimport peek
from engine.matching.compiled._order_index cimport Entry, home_entry, next_entry
from engine.matching.compiled._storage cimport Book, Order, Storage, order_at

cdef enum:
    # With fewer orders or levels than these, fetching them ahead costs more than it saves.
    ORDERS_IN_CACHE = 16384
    LEVELS_IN_CACHE = 16384
    STEP = 5  # messages between two steps

# What is worked out for a message before its turn.
cdef struct Coming:
    Book* book
    int64_t key  # of its id
    Order* order  # the order that the message most likely names
    uint32_t hash
    uint32_t level  # a place in the table of recent levels, which only ever grows


cdef inline void note_level(Storage* storage, Coming* coming, const Record* record) noexcept nogil:
    cdef int64_t has_price = -<int64_t>(record.price != ABSENT), side = record.side & 1
    cdef Side* address = <Side*>(<size_t>&coming.book.sides[side] & has_price)
    cdef int64_t key = (record.price & has_price) * (1 - 2 * side)
    coming.level = recent_level(&storage.levels, address, key) - storage.levels.recent


cdef inline void fetch_entry(Storage* storage, Coming* coming) noexcept nogil:
    prefetch(home_entry(&storage.index, coming.hash), 0)


cdef inline void fetch_order(Storage* storage, Coming* coming) noexcept nogil:
    cdef Entry* first = home_entry(&storage.index, coming.hash)
    cdef Entry* second = next_entry(&storage.index, first)
    cdef uint32_t number = first.order & -<uint32_t>(first.hash == coming.hash)
    number |= second.order & -<uint32_t>((second.hash == coming.hash) & (number == 0))
    coming.order = order_at(storage, number)
    prefetch(coming.order, 0)
    prefetch(second, sizeof(Entry))


cdef inline void fetch_neighbours(Coming* coming) noexcept nogil:
    """Prefetch an order's level and neighbours. It may be freed by now, but the pool keeps its memory."""
    prefetch(peek(&coming.order.link.next), 0)
    prefetch(peek(&coming.order.link.previous), 0)
    prefetch(peek(&coming.order.level), 0)


cdef inline void fetch_book(Storage* storage, Coming* coming) noexcept nogil:
    prefetch(&storage.levels.recent[coming.level], 0)
    prefetch(coming.book, 0)
    prefetch(coming.book, 64)
    prefetch(coming.book, 128)


cdef inline void fetch_level(Storage* storage, Coming* coming) noexcept nogil:
    prefetch(storage.levels.recent[coming.level], 0)


cdef inline void fetch_tail(Storage* storage, Coming* coming, const Record* record) noexcept nogil:
    """Prefetch the last order at the message's price, or the ladder if that price has no level yet."""
    cdef Level* level = storage.levels.recent[coming.level]
    cdef Side* side = &coming.book.sides[record.side & 1]
    cdef size_t offset, size = side.levels.front.size * sizeof(Rung)
    prefetch(level.queue.previous, 0)
    if (record.price != ABSENT) & (level.key != <int64_t>(<size_t>record.price * side.sign)):
        for offset in range(0, min(size, <size_t>1024), 64):
            prefetch(side.levels.front.rungs, size - offset - 64)
