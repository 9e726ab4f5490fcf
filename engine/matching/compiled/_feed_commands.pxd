# What a feed or a table of events does to a book. feed_commands.py is the Python twin.

from libc.stdint cimport int64_t, uint32_t

from engine.layouts._buffers cimport Text
from engine.support._compiler cimport aside, cold, rarely
from engine.values._messages cimport (
    ABSENT, AFRESH, BUY, CANCELLED, CEILING, CLEAR, DONE, EXECUTE, FILLED, LIVE_ID, MOVE, NO_SIDE, PRINT,
    REDUCE, REPLACE, REST, REVISE, SELL, TRADE, TRADED, UNFINISHED, UNKNOWN_ID,
)
from engine.layouts._packed_books cimport Marks
from engine.matching.compiled._ladder cimport Ladder, best_rung
from engine.matching.compiled._levels cimport Level, level_price
from engine.matching.compiled._matcher cimport Matcher, Message, record_trade
from engine.matching.compiled._order_log cimport log_cleared, log_of, log_order, log_rested
from engine.matching.compiled._rules cimport run_triggered, show_next_slice, trigger
from engine.matching.compiled._storage cimport (
    Book, Id, Order, Storage, Terms, add_details, find_order, first_order, hidden_of, marks_of, place, remove,
    resize, set_hidden, set_marks, terms_of,
)
from engine.matching.compiled._sums cimport merge_tags


cdef inline cold clear(Matcher* matcher, Book* book) noexcept nogil:
    cdef Ladder* ladder
    cdef size_t side, orders = matcher.storage.index.count
    for side in range(4):
        ladder = &book.sides[side].levels
        while ladder.front.size:
            remove(&matcher.storage, first_order(<Level*>best_rung(ladder).item))
    if matcher.storage.index.count < orders:
        log_cleared(log_of(matcher), book)


cdef inline int64_t day_of(int64_t time) noexcept nogil:
    """Count whole days since 1970, rounding down. C's `//` would round an earlier time up."""
    cdef int64_t day = 86_400_000_000_000LL
    return time // day - (time % day < 0)


cdef inline cold follow_snapshot(Matcher* matcher, Book* book, int marked_kind, int64_t time) noexcept nogil:
    if marked_kind & AFRESH:
        if time == ABSENT or book.snapshot == ABSENT or not (
            time == book.snapshot or book.is_unfinished and day_of(time) == day_of(book.snapshot)
        ):
            clear(matcher, book)
        book.snapshot = time
    elif marked_kind & ~UNFINISHED <= CLEAR:
        book.snapshot = ABSENT


cdef inline cold run_stops(Matcher* matcher, Book* book, int64_t price) noexcept nogil:
    """Run the stops that are triggered by a trade at `price` that a feed reported."""
    trigger(matcher, book, BUY, price)
    trigger(matcher, book, SELL, price)
    run_triggered(matcher, book, 0)


cdef inline cold trade_with_no_order(Matcher* matcher, Book* book, Message trade, Id maker) noexcept nogil:
    trade.id = Id(ABSENT, 0, Text(NULL, 0))
    record_trade(matcher, book, &trade, NULL, &maker, trade.price, trade.volume, 0)
    if book.has_had_stops:
        run_stops(matcher, book, trade.price)


cdef inline cold retag(Matcher* matcher, Order* order, uint32_t tag) noexcept nogil:
    if order.details == NULL:
        add_details(&matcher.storage, order, Text(NULL, 0), Terms(0, ABSENT, 0, tag))
    elif order.details.terms.tag != tag:
        merge_tags(matcher, &order.details.terms.tag, tag)


cdef inline aside note_fill(Matcher* matcher, Id id, int64_t price, int64_t volume) noexcept nogil:
    """Count an MBO fill. Log it at once if its price is not the order's, as for a taker or an auction."""
    cdef Order* order = find_order(&matcher.storage, &id)
    if order == NULL:
        return
    cdef Marks marks = marks_of(order)
    marks.filled = min(marks.filled + volume, CEILING - 1)
    if price != ABSENT and price != level_price(order.level):
        marks.logged = min(marks.logged + volume, CEILING - 1)
        log_order(log_of(matcher), TRADED, order, price, volume, max(order.volume - marks.filled, 0))
    set_marks(&matcher.storage, order, marks)


cdef inline bint loses_its_place(Order* order, Message* move) noexcept nogil:
    return (
        move.side != order.level.side.index or move.price != level_price(order.level)
        or move.volume > order.volume or marks_of(order).filled >= order.volume  # an iceberg's next slice
    )


cdef inline aside log_taken(Matcher* matcher, Order* order, int64_t left, int64_t traded_at) noexcept nogil:
    """Log an order's fall to `left`. Without `traded_at`, only volume reported as filled has traded."""
    cdef int64_t was_open = order.volume + hidden_of(order)
    cdef int64_t taken = was_open - left, price = level_price(order.level)
    cdef int64_t traded = taken, unlogged = taken
    cdef Marks marks = marks_of(order)
    if traded_at == ABSENT:
        traded, unlogged, traded_at = min(marks.filled, taken), marks.filled - marks.logged, price
    if unlogged:
        log_order(log_of(matcher), TRADED, order, traded_at, unlogged, was_open - traded)
    if traded < taken:
        log_order(log_of(matcher), CANCELLED, order, price, taken - traded, left)


cdef inline aside shrink_detailed(Matcher* matcher, Order* order, int64_t left, bint trades) noexcept nogil:
    """Reduce an order with details to `left`. A trade takes shown volume first, and a cancel hidden."""
    cdef int64_t shown = max(left - order.details.hidden, 0) if trades else min(order.volume, left)
    order.details.marks = Marks(0, 0)
    resize(order, shown)
    set_hidden(order, left - shown)
    if left and shown == 0:
        show_next_slice(&matcher.storage, order)
        log_rested(log_of(matcher), order)


cdef inline void reduce(
    Matcher* matcher, Book* book, Order* order, Message* message, bint is_execution
) noexcept nogil:
    cdef bint is_trade = message.kind == EXECUTE or message.kind == TRADE
    cdef int64_t left = max(order.volume + hidden_of(order) - message.volume, 0)
    left = message.volume if message.kind == MOVE else left
    if rarely(matcher.logs_orders):
        log_taken(matcher, order, left, message.price if is_execution else ABSENT)
    if rarely(order.details != NULL):
        shrink_detailed(matcher, order, left, is_execution)
    else:
        resize(order, left)
    if is_trade:
        message.id, message.side = Id(ABSENT, 0, Text(NULL, 0)), 1 - (order.level.side.index & 1)
        record_trade(matcher, book, message, order, NULL, message.price, message.volume, 0)
    if left == 0:
        remove(&matcher.storage, order)
    if rarely(book.has_had_stops) and is_trade:
        run_stops(matcher, book, message.price)


cdef inline aside count_execution(Matcher* matcher, Book* book, int side, int64_t volume) noexcept nogil:
    """Count an execution, and a pair too if the book's last message executed as much on the other side."""
    cdef int64_t executed = volume if side == BUY else -volume if side == SELL else 0
    cdef bint is_pair = executed and book.executed == -executed and book.executed_at == book.messages - 1
    book.executed_at, book.executed = book.messages, 0 if is_pair else executed
    matcher.executions += 1
    matcher.paired += 2 * is_pair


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
            clear(matcher, book)
        elif kind == FILLED:
            note_fill(matcher, message.id, message.price, message.volume)
        return DONE

    cdef Order* order = find_order(storage, &message.id)
    cdef Order* holder
    cdef Terms terms
    cdef bint is_execution = kind == EXECUTE or kind == TRADE or kind == REDUCE and message.price != ABSENT
    if rarely(kind == TRADE):
        side = message.side if order == NULL else order.level.side.index & 1
        count_execution(matcher, book, side, message.volume)
    if order == NULL:
        if rarely(kind != REST) and kind != MOVE:
            if kind == TRADE and message.price != ABSENT:
                message.side = NO_SIDE if message.side == NO_SIDE else 1 - message.side
                trade_with_no_order(matcher, book, message[0], message.id)
            return UNKNOWN_ID
    elif kind == REST:
        return LIVE_ID
    else:
        if rarely(kind == REVISE):
            message.kind = kind = MOVE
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
        if not (kind == REPLACE or kind == MOVE and loses_its_place(order, message)):
            reduce(matcher, book, order, message, is_execution)
            return DONE
        tag = terms_of(order).tag
        if rarely(matcher.logs_orders):
            log_taken(matcher, order, 0, ABSENT)
        remove(storage, order)
    if message.volume:
        book.arrivals += 1
        terms = Terms(0, ABSENT, 0, tag)
        order = place(
            storage, book, message.side, &new_id, message.price, message.volume, &terms if tag else NULL
        )
        log_rested(message.log, order)
    return DONE
