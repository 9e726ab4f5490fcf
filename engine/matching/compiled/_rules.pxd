# The rules of matching, compiled. book.py is the Python twin, and the one to read first.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from engine.layouts._buffers cimport Text
from engine.support._compiler cimport cold, rarely
from engine.values._messages cimport (
    ABSENT, BUY, DONE, DROPPED, EXECUTED, FOK, LIMIT, LIVE_ID, MARKET, NO_SIDE, POST, SELL, STOP,
    TOO_MANY_SLICES, TRADED, TRIGGERED, UNKNOWN_ID, WAITING, has_too_many_slices,
)
from engine.matching.compiled._ladder cimport Ladder, Walk, best_rung
from engine.matching.compiled._matcher cimport Matcher, Message, record_trade
from engine.matching.compiled._order_log cimport log, log_cancelled, log_of, log_order, log_rested
from engine.matching.compiled._stop_queue cimport Triggered, pop_stop, push_stop
from engine.matching.compiled._levels cimport Level, Levels, Side, level_price, next_level, walk_side
from engine.matching.compiled._storage cimport (
    STOPS, Book, Order, Storage, Terms, add_details, detach, find_order, first_order, forget_time, free_order,
    hidden_of, id_of, is_held, link_after, place, remove, resize, set_hidden, sort_in_by_time, terms_of,
    unlink,
)
from engine.matching.compiled._sums cimport merge_tags


cdef inline bint can_fill(Levels* levels, Side* side, uint64_t volume, int64_t bound) noexcept nogil:
    """Say whether the levels with a key from `bound` up hold `volume`, hidden or not. O(levels seen)."""
    cdef Walk walk = walk_side(levels, side)
    cdef Level* level = next_level(levels, &walk)
    while level != NULL and level.key >= bound:
        if level.volume.carry or level.hidden.carry or level.volume.low >= volume:
            return True
        volume -= level.volume.low
        if level.hidden.low >= volume:
            return True
        volume -= level.hidden.low
        level = next_level(levels, &walk)
    return False


cdef inline cold trigger(Matcher* matcher, Book* book, int side, int64_t price) noexcept nogil:
    """Queue the stops on one side that a trade at `price` sets off. O(1) if there are none."""
    cdef Ladder* ladder = &book.sides[STOPS + side].levels
    cdef Order* stop
    while best_rung(ladder).key >= price * book.sides[STOPS + side].sign:
        stop = first_order(<Level*>best_rung(ladder).item)
        if not push_stop(&matcher.triggered, Triggered(stop.arrival, level_price(stop.level), stop, side)):
            matcher.storage.out_of_memory = True
            return
        detach(&matcher.storage, stop)


cdef inline cold show_next_slice(Storage* storage, Order* iceberg) noexcept nogil:
    """Show an iceberg's next slice at the back of its level, behind even the latest time there."""
    cdef Level* level = iceberg.level
    cdef int64_t shown = min(iceberg.details.terms.peak, iceberg.details.hidden)
    cdef bint is_by_time = level.times != NULL
    if is_by_time:
        forget_time(storage, iceberg)
        iceberg.details.terms.time = (<Order*>level.queue.previous).details.terms.time
    unlink(&iceberg.link)
    link_after(level.queue.previous, &iceberg.link)
    if is_by_time:
        sort_in_by_time(storage, iceberg)
    set_hidden(iceberg, iceberg.details.hidden - shown)
    resize(iceberg, shown)


cdef inline int64_t sweep(Matcher* matcher, Book* book, Message* taker, int64_t bound) noexcept nogil:
    """Trade against the other side down to the key `bound`. Returns the volume left."""
    cdef Side* other = &book.sides[1 - taker.side]
    cdef int64_t left = taker.volume, traded, price
    cdef Order* maker
    while left and other.best >= bound:
        maker = first_order(<Level*>best_rung(&other.levels).item)
        price = other.best * other.sign
        traded = min(left, maker.volume)
        left -= traded
        resize(maker, maker.volume - traded)
        record_trade(matcher, book, taker, maker, NULL, price, traded, left)
        log(taker.log, TRADED, &taker.id, taker.side, price, traded, left)
        log_order(taker.log, TRADED, maker, price, traded, maker.volume + hidden_of(maker))
        if maker.volume == 0 and hidden_of(maker) == 0:
            remove(&matcher.storage, maker)
        elif rarely(maker.details != NULL):
            maker.details.executed = True
            if maker.volume == 0:
                show_next_slice(&matcher.storage, maker)
                log_rested(taker.log, maker)
        if rarely(book.has_had_stops):
            trigger(matcher, book, BUY, price)
            trigger(matcher, book, SELL, price)
    return left


cdef inline void run(Matcher* matcher, Book* book, Message* message) noexcept nogil:
    """Trade as far as the order's kind allows, and rest what is left if its kind does, or else drop it."""
    cdef int kind = message.kind
    cdef int64_t left = message.volume
    cdef int64_t bound = ABSENT + 1 if message.price == ABSENT else message.price * (2 * message.side - 1)
    cdef Side* other = &book.sides[1 - message.side]
    cdef Order* order
    if other.best >= bound:
        if rarely(
            kind == POST or kind == FOK and not can_fill(&matcher.storage.levels, other, left, bound)
        ):
            log(message.log, DROPPED, &message.id, message.side, message.price, left, 0)
            return
        left = sweep(matcher, book, message, bound)
    if left and (kind == LIMIT or kind == POST):
        order = place(&matcher.storage, book, message.side, &message.id, message.price, left, message.terms)
        if rarely(message.terms != NULL) and order != NULL:
            order.details.executed = left < message.volume
        log_rested(message.log, order)
    elif left:
        log(message.log, DROPPED, &message.id, message.side, message.price, left, 0)


cdef inline cold run_triggered(Matcher* matcher, Book* book, int64_t time) noexcept nogil:
    cdef Triggered next
    cdef Terms terms, now
    cdef Message message
    while matcher.triggered.size:
        next = pop_stop(&matcher.triggered)
        terms = terms_of(next.stop)
        now = Terms(0, ABSENT, time, terms.tag)
        book.arrivals += terms.limit != ABSENT  # a stop-limit arrives in the book now
        message = Message(
            id_of(next.stop), terms.limit, next.stop.volume, &now, LIMIT, next.side, log_of(matcher)
        )
        if terms.limit == ABSENT:
            message.kind = MARKET
        log(message.log, TRIGGERED, &message.id, next.side, next.trigger, message.volume, message.volume)
        run(matcher, book, &message)
        free_order(&matcher.storage, next.stop)


cdef inline cold place_stop(Matcher* matcher, Book* book, Message stop) noexcept nogil:
    book.has_had_stops = True
    place(&matcher.storage, book, STOPS + stop.side, &stop.id, stop.price, stop.volume, stop.terms)
    log(stop.log, WAITING, &stop.id, stop.side, stop.price, stop.volume, stop.volume)


cdef inline void enter(Matcher* matcher, Book* book, Message* message) noexcept nogil:
    """Run a new order whose id is free, and then the stops that it triggers.

    A stop's price is its trigger. An order whose price is ABSENT takes any price.
    """
    book.arrivals += 1
    if rarely(message.kind == STOP):
        place_stop(matcher, book, message[0])
    else:
        run(matcher, book, message)
    if rarely(matcher.triggered.size):
        run_triggered(matcher, book, message.terms.time if message.terms != NULL else 0)


cdef inline int cancel(Matcher* matcher, Order* order, Matcher* logger) noexcept nogil:
    """Remove an order or a waiting stop. Under the `booking` rules, one that has traded stays. O(1)."""
    if order == NULL:
        return UNKNOWN_ID
    if rarely(order.details != NULL) and is_held(&matcher.storage, order):
        return EXECUTED
    log_cancelled(logger, order, 0)
    remove(&matcher.storage, order)
    return DONE


cdef inline cold shrink_in_place(Storage* storage, Order* order, int64_t volume, uint32_t tag) noexcept nogil:
    """Reduce an order to `volume` where it stands in its queue, taking hidden volume first."""
    resize(order, min(order.volume, volume))
    if order.details != NULL:
        set_hidden(order, volume - order.volume)
        order.details.terms.tag = tag
    elif tag:
        add_details(storage, order, Text(NULL, 0), Terms(0, ABSENT, 0, tag))


cdef inline int amend(
    Matcher* matcher, Order* old, Message* message, int64_t trigger, Terms* terms
) noexcept nogil:
    """Cancel an order, and make `message` the one to enter in its place, with `terms` as room for its own.

    NO_SIDE, ABSENT and 0 keep the old value, and a stop stays a stop. If the order keeps its place, the
    message is left with no volume.
    """
    if old == NULL:
        return UNKNOWN_ID
    if rarely(old.details != NULL) and is_held(&matcher.storage, old):
        return EXECUTED
    cdef int index = old.level.side.index
    cdef int64_t was_open = old.volume + hidden_of(old)
    cdef Terms given = message.terms[0] if message.terms != NULL else Terms(0, ABSENT, 0, 0)
    message.kind = STOP if index >= STOPS else LIMIT
    message.side = index & 1 if message.side == NO_SIDE else message.side
    message.volume = message.volume or was_open
    terms[0] = terms_of(old)
    if rarely(old.details != NULL or message.terms != NULL):
        if terms.peak and has_too_many_slices(message.volume, terms.peak):
            return TOO_MANY_SLICES
        terms.time = given.time
        if matcher.storage.booking:
            terms.tag = given.tag
        elif given.tag and given.tag != terms.tag:
            merge_tags(matcher, &terms.tag, given.tag)
        message.terms = terms
    if terms.limit != ABSENT:  # a stop-limit has both prices
        terms.limit = terms.limit if message.price == ABSENT else message.price
        message.price = trigger
    elif message.kind == STOP and trigger != ABSENT:
        message.price = trigger
    message.price = level_price(old.level) if message.price == ABSENT else message.price

    if (
        rarely(matcher.keep_place)
        and message.side == index and message.price == level_price(old.level) and message.volume <= was_open
    ):
        log_cancelled(message.log, old, message.volume)
        shrink_in_place(&matcher.storage, old, message.volume, terms.tag)
        message.volume = 0
    else:
        log_cancelled(message.log, old, 0)
        remove(&matcher.storage, old)
    return DONE


cdef inline int submit(
    Matcher* matcher, Book* book, Message* message, bint is_amend, int64_t trigger
) noexcept nogil:
    """Apply a new order or an amend, and return the answer. A new order with a live id changes nothing."""
    cdef Order* old = find_order(&matcher.storage, &message.id)
    cdef Terms terms
    cdef int answer
    if is_amend:
        answer = amend(matcher, old, message, trigger, &terms)
        if answer != DONE or message.volume == 0:
            return answer
    elif rarely(old != NULL):
        return LIVE_ID
    enter(matcher, book, message)
    return DONE
