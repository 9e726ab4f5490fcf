# The rules of matching, compiled. book.py is the Python twin, and the one to read first.

from libc.stdint cimport INT64_MAX, int64_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset

from engine.core._records cimport (
    BUY, DONE, EXECUTED, FOK, LIMIT, LIVE_ID, MARKET, SAME_SIDE, SELL, STOP, UNKNOWN_ID, Fill, Vector, append,
    hash_trade, reserve, stored_id,
)
from engine.matching.compiled._containers cimport Entry, Heap, heap_grow, heap_pop, heap_push
from engine.matching.compiled._storage cimport (
    STOPS, Book, Id, Ladder, Level, Order, Storage, add_order, can_fill, drop_front, find_order, free_order,
    id_of, is_empty, ladder_sign, level_for, level_price, order_at, reduce_level, unlink_order,
)

cdef struct Message:
    Id id
    int64_t price, volume, time
    uint32_t tag
    int kind, side

cdef struct Matcher:
    Storage storage
    Heap triggered  # stops by arrival; `time` holds their side
    bint out_of_memory  # once set, the books are not to be trusted
    bint record_fills
    Vector fills, fill_text
    uint16_t position, slot  # of the record being applied
    uint64_t trades, traded, traded_carry


cdef inline int64_t fill_id(Matcher* matcher, Id id) noexcept nogil:
    if id.key >= 0:
        return id.key
    matcher.out_of_memory |= not append(&matcher.fill_text, id.text.data, id.text.size)
    return stored_id(matcher.fill_text.size - id.text.size, id.text.size)


cdef inline void record_fill(
    Matcher* matcher, Message* taker, Order* maker, int64_t price, int64_t volume, int64_t left
) noexcept nogil:
    cdef Fill* fill = <Fill*>reserve(&matcher.fills, sizeof(Fill))
    if fill == NULL:
        matcher.out_of_memory = True
        return
    matcher.fills.size += sizeof(Fill)
    fill.taker = fill_id(matcher, taker.id)
    fill.maker = fill_id(matcher, id_of(maker))
    fill.price, fill.volume, fill.taker_left, fill.maker_left = price, volume, left, maker.volume
    fill.taker_tag, fill.maker_tag = taker.tag, maker.tag
    fill.position, fill.book, fill.side = matcher.position, matcher.slot, taker.side
    memset(fill.padding, 0, sizeof(fill.padding))


cdef inline void trigger(Matcher* matcher, Book* book, int side, int64_t price) noexcept nogil:
    """Queue the stops on one side that a trade at `price` sets off. O(1) if there are none."""
    cdef Ladder* ladder = &book.ladders[STOPS + side]
    cdef Level* level
    cdef Order* stop
    while ladder.heap.size and ladder.heap.entries[0].key <= price * ladder_sign(STOPS + side):
        level = <Level*>ladder.heap.entries[0].item
        while not is_empty(level):
            if matcher.triggered.size == matcher.triggered.capacity and not heap_grow(&matcher.triggered):
                matcher.out_of_memory = True
                return
            stop = order_at(level.queue.next)
            unlink_order(&matcher.storage, stop)
            heap_push(&matcher.triggered, Entry(stop.arrival, side, stop))
        drop_front(&matcher.storage, ladder)


cdef inline int64_t sweep(Matcher* matcher, Book* book, Message* taker, int64_t bound) noexcept nogil:
    """Trade against the other side as far as the key `bound`. Returns the volume left."""
    cdef Ladder* other = &book.ladders[1 - taker.side]
    cdef int64_t left = taker.volume, traded, price
    cdef Level* level
    cdef Order* maker
    while left and other.heap.size and other.heap.entries[0].key <= bound:
        level = <Level*>other.heap.entries[0].item
        if is_empty(level):
            drop_front(&matcher.storage, other)
            continue
        maker = order_at(level.queue.next)
        price = level_price(level)
        traded = min(left, maker.volume)
        left -= traded
        maker.volume -= traded
        maker.executed = True
        reduce_level(level, traded)
        matcher.trades += 1
        matcher.traded += traded
        matcher.traded_carry += matcher.traded < <uint64_t>traded
        book.trade_hash = hash_trade(book.trade_hash, taker.id.key, maker.key, taker.side, price, traded)
        if matcher.record_fills:
            record_fill(matcher, taker, maker, price, traded, left)
        if maker.volume == 0:
            unlink_order(&matcher.storage, maker)
            free_order(&matcher.storage, maker)
        if book.ladders[STOPS + BUY].heap.size | book.ladders[STOPS + SELL].heap.size:
            trigger(matcher, book, BUY, price)
            trigger(matcher, book, SELL, price)
    return left


cdef inline void run_triggered(Matcher* matcher, Book* book) noexcept nogil:
    cdef Entry entry
    cdef Order* stop
    cdef Message market
    while matcher.triggered.size:
        entry = heap_pop(&matcher.triggered)
        stop = <Order*>entry.item
        market = Message(id_of(stop), 0, stop.volume, 0, stop.tag, MARKET, <int>entry.time)
        sweep(matcher, book, &market, INT64_MAX)
        free_order(&matcher.storage, stop)


cdef inline void rest(
    Matcher* matcher, Book* book, Message* message, int64_t left, int64_t arrival, bint executed
) noexcept nogil:
    """Put an order at the back of its level, without matching it."""
    cdef int ladder = message.side + (STOPS if message.kind == STOP else 0)
    cdef Level* level = level_for(&matcher.storage, book, ladder, message.price, message.time)
    cdef Order* order = add_order(&matcher.storage, book, level, &message.id, left)
    if order == NULL:
        matcher.out_of_memory = True
    else:
        order.arrival, order.tag, order.executed = arrival, message.tag, executed


cdef inline int enter(Matcher* matcher, Book* book, Message* message) noexcept nogil:
    """Run a new order, and then the stops that it triggers. A live id changes nothing."""
    cdef int kind = message.kind, other = 1 - message.side
    cdef int64_t left = message.volume
    cdef int64_t bound = INT64_MAX if kind == MARKET else message.price * ladder_sign(other)
    if find_order(&matcher.storage, book, &message.id) != NULL:
        return LIVE_ID
    book.arrivals += 1
    if kind != STOP and (kind != FOK or can_fill(&matcher.storage, &book.ladders[other], left, bound)):
        left = sweep(matcher, book, message, bound)
    if left and (kind == LIMIT or kind == STOP):
        rest(matcher, book, message, left, book.arrivals, left < message.volume)
    if matcher.triggered.size:
        run_triggered(matcher, book)
    return DONE


cdef inline int cancel(Matcher* matcher, Order* order, bint firm) noexcept nogil:
    """Remove an order or a waiting stop. With `firm`, one that has traded stays. O(1)."""
    if order == NULL:
        return UNKNOWN_ID
    if firm and order.executed:
        return EXECUTED
    unlink_order(&matcher.storage, order)
    free_order(&matcher.storage, order)
    return DONE


cdef inline int amend(Matcher* matcher, Book* book, Order* old, Message* message, bint firm) noexcept nogil:
    """Cancel an order and enter it again. SAME_SIDE and 0 keep the old value; a stop stays a stop."""
    if old == NULL:
        return UNKNOWN_ID
    message.kind = STOP if old.level.ladder >= STOPS else LIMIT
    if message.side == SAME_SIDE:
        message.side = old.level.ladder & 1
    message.price = message.price or level_price(old.level)
    message.volume = message.volume or old.volume
    cdef int answer = cancel(matcher, old, firm)
    return enter(matcher, book, message) if answer == DONE else answer
