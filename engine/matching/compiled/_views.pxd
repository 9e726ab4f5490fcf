# Compiled books as the plain Python values of interface.py.

from engine.core._records cimport BUY, SELL, Text, text_of
from engine.matching.compiled._containers cimport Entry, heap_pop, heap_push
from engine.matching.compiled._storage cimport (
    STOPS, Book, Id, Ladder, Level, Link, Order, Storage, drop_front, is_empty, level_price, order_at,
    text_id,
)


cdef inline Id id_from(object order_id) except *:
    """A text id borrows the bytes of `order_id`."""
    if isinstance(order_id, bytes):
        return text_id(text_of(order_id))
    return Id(order_id, Text(NULL, 0))


cdef inline tuple order_state(Order* order):
    cdef Level* level = order.level
    order_id = <object>order.key if order.key >= 0 else <object>order.text[:order.text_size]
    return (
        order_id, level.ladder & 1, level_price(level), order.volume, order.arrival, level.time, order.tag,
        order.executed != 0,
    )


cdef inline Entry* best_levels(Storage* storage, Ladder* ladder, size_t* count) noexcept nogil:
    """Take up to `count` levels with orders off the heap, into the end of its array, best last."""
    cdef size_t taken = 0
    while taken < count[0] and ladder.heap.size:
        if is_empty(<Level*>ladder.heap.entries[0].item):
            drop_front(storage, ladder)
        else:
            taken += 1
            ladder.heap.entries[ladder.heap.capacity - taken] = heap_pop(&ladder.heap)
    count[0] = taken
    return &ladder.heap.entries[ladder.heap.capacity - taken] if taken else NULL


cdef inline list ladder_view(Storage* storage, Ladder* ladder, size_t count, bint by_order):
    """The best `count` levels, as their orders or as (price, volume). O(count log levels)."""
    cdef Entry* taken = best_levels(storage, ladder, &count)
    cdef Level* level
    cdef Link* link
    cdef size_t index
    cdef list view = []
    try:
        for index in range(count):
            level = <Level*>taken[count - 1 - index].item
            if not by_order:
                view.append((level_price(level), <object>level.volume_carry << 64 | level.volume))
                continue
            link = level.queue.next
            while link != &level.queue:
                view.append(order_state(order_at(link)))
                link = link.next
    finally:
        for index in range(count):
            heap_push(&ladder.heap, taken[index])
    return view


cdef inline tuple ladder_orders(Storage* storage, Book* book, int ladder):
    return tuple(ladder_view(storage, &book.ladders[ladder], book.ladders[ladder].heap.size, True))


cdef inline tuple stop_orders(Storage* storage, Book* book):
    stops = ladder_orders(storage, book, STOPS + BUY) + ladder_orders(storage, book, STOPS + SELL)
    return tuple([stop for _, stop in sorted([(stop[4], stop) for stop in stops])])
