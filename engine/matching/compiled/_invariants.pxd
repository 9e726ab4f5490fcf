# What holds of compiled books between two messages. Only tests ask, and asking changes nothing.

from libc.stdint cimport int64_t

from engine.values._messages cimport ABSENT
from engine.layouts._records cimport Total, add_to
from engine.matching.compiled._books cimport Books, book_at
from engine.matching.compiled._ladder cimport (
    NEAR, Chunk, Ladder, Walk, best_rung, item_at_most, next_item, walk_down,
)
from engine.matching.compiled._levels cimport Level, Link, Side, is_empty
from engine.matching.compiled._storage cimport (
    STOPS, Book, Id, Order, Storage, find_order, hidden_of, id_of, is_by_time, order_after, terms_of,
)

# What a walk through all books has met.
cdef struct Census:
    size_t levels, orders, details


cdef inline int expect(bint holds, str otherwise) except -1:
    if not holds:
        raise AssertionError(otherwise)
    return 0


cdef inline size_t check_ladder(Ladder* ladder) except? 0:
    """Check a ladder's chunks, and return the number of its rungs."""
    cdef Chunk* chunk
    cdef int64_t last = ABSENT
    cdef size_t number, index, rungs = 0
    for number in range(<size_t>ladder.deeper_count + 1):
        chunk = ladder.deeper + number if number < ladder.deeper_count else &ladder.front
        expect(chunk.size <= chunk.capacity, "a chunk overflows")
        expect(chunk.size or not ladder.deeper_count, "a long ladder has an empty chunk")
        expect(last < chunk.floor <= chunk.rungs[0].key if number else chunk.floor == ABSENT, "wrong floor")
        for index in range(<size_t>NEAR):
            expect((chunk.rungs - NEAR)[index].key == ABSENT, "a rung before a chunk's first has a key")
        for index in range(chunk.size):
            expect(chunk.rungs[index].key > last, "a ladder is out of order")
            expect(chunk.rungs[index].item != NULL, "a rung has no item")
            last = chunk.rungs[index].key
        rungs += chunk.size
    return rungs


cdef inline int check_level(Storage* storage, Level* level, Census* met) except -1:
    cdef Total shown = Total(0, 0), hidden = Total(0, 0)
    cdef Link* link = &level.queue
    cdef Order* order
    cdef Order* after
    cdef Id id
    cdef size_t times = 0
    cdef bint by_time = is_by_time(storage, level) and not is_empty(level)
    expect(by_time == (level.times != NULL), "a level lacks its ladder of times, or has one needlessly")
    while link.next != &level.queue:
        expect(link.next.previous == link, "a queue's links disagree")  # so the walk cannot go in circles
        link = link.next
        order, id = <Order*>link, id_of(<Order*>link)
        expect(order.level == level, "an order is in another level's queue")
        expect(find_order(storage, &id) == order, "the index does not find an order")
        expect(order.volume > 0 and hidden_of(order) >= 0, "an order shows no volume, or hides less than 0")
        expect(level.side.index >= STOPS or terms_of(order).limit == ABSENT, "a stop-limit rests in the book")
        add_to(&shown, order.volume)
        add_to(&hidden, hidden_of(order))
        met.orders += 1
        met.details += order.details != NULL
        after = order_after(order)
        if by_time and (after == NULL or terms_of(after).time != terms_of(order).time):
            expect(after == NULL or terms_of(after).time > terms_of(order).time, "a queue is not by time")
            expect(item_at_most(level.times, terms_of(order).time) == order, "a time has a wrong last order")
            times += 1
    expect(level.queue.previous == link, "a queue's links disagree")
    expect(shown.low == level.volume.low and shown.carry == level.volume.carry, "wrong total volume")
    expect(hidden.low == level.hidden.low and hidden.carry == level.hidden.carry, "wrong hidden total")
    return expect(not by_time or check_ladder(level.times) == times, "a ladder of times has a stale rung")


cdef inline int check_side(Storage* storage, Book* book, Side* side, Census* met) except -1:
    met.levels += check_ladder(&side.levels)
    cdef Walk walk = walk_down(&side.levels)
    cdef Level* level = <Level*>next_item(&walk)
    expect(side.best == best_rung(&side.levels).key, "a side's best key is not its ladder's")
    expect(level == NULL or not is_empty(level), "a side's best level is empty")
    expect(level == NULL or side.index < STOPS or book.has_had_stops, "a book does not know of its stops")
    while level != NULL:
        expect(level.side == side and level.key == walk.rungs[walk.left].key, "a level is on a wrong rung")
        check_level(storage, level, met)
        level = <Level*>next_item(&walk)
    return 0


cdef inline int check_books(Books* books) except -1:
    """Raise an AssertionError that says what is broken, if anything is. O(orders + levels + the index)."""
    cdef Storage* storage = &books.matcher.storage
    cdef Census met = Census(0, 0, 0)
    cdef Level* level
    cdef size_t index, side, entries = 0
    for index in range(books.count):
        for side in range(4):
            check_side(storage, book_at(books, index), &book_at(books, index).sides[side], &met)
    for index in range(storage.levels.parked):
        level = &storage.levels.parking[index]
        check_level(storage, level, &met)
        expect(level.queue.next == level.queue.previous, "a parked level holds several orders")
        expect(is_empty(level) or level.key < level.side.levels.front.floor, "a near order is parked")
    for index in range(storage.index.mask + 1):
        entries += storage.index.entries[index].order != 0
    expect(met.orders == entries == storage.index.count, "the index does not hold just the live orders")
    expect(met.levels == storage.levels.count, "the count of levels is wrong")
    expect(met.details == storage.details_count, "the count of details is wrong")
    return expect(books.matcher.triggered.size == 0, "a triggered stop has not run")
