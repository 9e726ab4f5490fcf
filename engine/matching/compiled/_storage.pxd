# Where a compiled book keeps its orders: how they are found, placed and removed.
# storage.py is the Python twin.

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t, uintptr_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcmp, memcpy

from engine.layouts._buffers cimport Text
from engine.support._compiler cimport cold, rarely
from engine.layouts._hashing cimport fnv1a, scramble
from engine.values._messages cimport ABSENT, BUY, SELL
from engine.layouts._packed_books cimport Marks
from engine.layouts._records cimport Quote, add_to, take_from
from engine.matching.compiled._ladder cimport (
    Ladder, Rung, drop_rung, free_ladder, item_at_most, rung_for, set_item, start_ladder,
)
from engine.matching.compiled._levels cimport (
    Level, Levels, Link, Queued, Side, join_queue, level_for, uncover_best,
)
from engine.matching.compiled._memory cimport Pool, give_item, item_at, poison, take_item
from engine.matching.compiled._order_index cimport (
    Entry, Index, entry_holding, grow_index, home_entry, next_entry, remove_entry,
)

cdef enum:
    STOPS = 2  # a book's sides are: buys, sells, buy stops, sell stops

cdef struct Id:
    int64_t key  # the number, or the hash of the text with the sign bit set
    uint32_t hash  # of the key and the book
    Text text  # empty for a number

# The optional terms of an order, which most orders lack.
cdef struct Terms:
    int64_t peak, limit, time
    uint32_t tag

cdef struct Details:
    Terms terms
    int64_t hidden
    Marks marks  # what a feed has reported as traded and has yet to take away, and how much of it is logged
    uint16_t text_size  # the text of the id follows
    uint8_t executed

# An order has the size of a pool's Item, and its first fields are those of Queued.
cdef struct Order:
    Link link
    Level* level
    int64_t key, volume, arrival
    Details* details  # NULL for a plain order
    uint32_t hash, number

cdef struct Book:
    int64_t arrivals, messages
    uint64_t trade_hash
    uint32_t number
    uint8_t has_had_stops
    uint8_t is_unfinished  # a feed's event has begun and not ended
    uint8_t is_changed, is_listed  # for quotes: it changed in that event; it is in `Quoter.changed`
    Quote* shown  # its last row of quotes
    int64_t snapshot  # the time of the feed's snapshot that is being applied, or ABSENT
    int64_t executed_at, executed  # its last execution with no pair: which message, and the signed volume
    Side sides[4]  # each is one cache line, since 64 bytes come before them

cdef struct Storage:
    Index index
    Pool orders
    Levels levels
    size_t details_count
    bint booking
    bint out_of_memory  # once set, the books are not to be trusted


cdef inline Order* first_order(Level* level) noexcept nogil:
    return <Order*>level.queue.next


cdef inline Order* order_after(Order* order) noexcept nogil:
    """Return the next order in the level's queue, or NULL after the last."""
    return <Order*>order.link.next if order.link.next != &order.level.queue else NULL


cdef inline Terms terms_of(Order* order) noexcept nogil:
    return order.details.terms if order.details != NULL else Terms(0, ABSENT, 0, 0)


cdef inline int64_t hidden_of(Order* order) noexcept nogil:
    return order.details.hidden if order.details != NULL else 0


cdef inline Marks marks_of(Order* order) noexcept nogil:
    return order.details.marks if order.details != NULL else Marks(0, 0)


cdef inline bint is_held(Storage* storage, Order* order) noexcept nogil:
    """Say whether an order is past cancelling or amending: under the `booking` rules, once it has traded."""
    return storage.booking and order.details.executed


cdef inline uint32_t hash_in_book(uint32_t book_number, int64_t key) noexcept nogil:
    """Hash a key with its book. One key hashes differently in each book, so a search compares no books."""
    return scramble(key) + book_number * 0x9E3779B1U


cdef inline Id number_id(uint32_t book_number, int64_t number) noexcept nogil:
    return Id(number, hash_in_book(book_number, number), Text(NULL, 0))


cdef inline Id text_id(uint32_t book_number, Text text) noexcept nogil:
    cdef int64_t key = <int64_t>(fnv1a(text) | 1ULL << 63)
    return Id(key, hash_in_book(book_number, key), text)


cdef inline Id id_of(Order* order) noexcept nogil:
    if order.key >= 0:
        return Id(order.key, order.hash, Text(NULL, 0))
    return Id(order.key, order.hash, Text(<uint8_t*>(order.details + 1), order.details.text_size))


cdef inline Order* order_at(Storage* storage, uint32_t number) noexcept nogil:
    return <Order*>item_at(&storage.orders, number)


cdef inline Order* find_order(Storage* storage, Id* id) noexcept nogil:
    cdef Entry* entry = home_entry(&storage.index, id.hash)
    cdef Order* order
    while entry.order:
        if entry.hash == id.hash:
            order = order_at(storage, entry.order)
            if order.key == id.key and (
                id.key >= 0
                or order.details.text_size == id.text.size
                and memcmp(order.details + 1, id.text.data, id.text.size) == 0
            ):
                return order
        entry = next_entry(&storage.index, entry)
    return NULL


cdef inline void link_after(Link* before, Link* link) noexcept nogil:
    link.next, link.previous = before.next, before
    before.next.previous = link
    before.next = link


cdef inline void unlink(Link* link) noexcept nogil:
    link.previous.next = link.next
    link.next.previous = link.previous


cdef inline cold sort_in_by_time(Storage* storage, Order* order) noexcept nogil:
    """Move the last order of a level up, to just behind those whose time is not later."""
    cdef Level* level = order.level
    if level.times == NULL:
        level.times = <Ladder*>malloc(sizeof(Ladder))
        if level.times == NULL:
            storage.out_of_memory = True
            return
        start_ladder(level.times)
    cdef Link* before = <Link*>item_at_most(level.times, order.details.terms.time)
    cdef Rung* rung = rung_for(level.times, order.details.terms.time)
    if rung == NULL:
        storage.out_of_memory = True
        return
    rung.item = order
    unlink(&order.link)
    link_after(before if before != NULL else &level.queue, &order.link)


cdef inline cold forget_time(Storage* storage, Order* order) noexcept nogil:
    """Take an order off its level's ladder of times. Call this before the order leaves its queue."""
    cdef Level* level = order.level
    cdef int64_t time = order.details.terms.time
    cdef Order* before = <Order*>order.link.previous
    if storage.out_of_memory or item_at_most(level.times, time) != order:
        return
    if order != first_order(level) and before.details.terms.time == time:
        set_item(level.times, time, before)
    else:
        drop_rung(level.times, time)
    if level.times.front.size == 0:
        free_times(level)


cdef inline void free_times(Level* level) noexcept nogil:
    if level.times != NULL:
        free_ladder(level.times)
        free(level.times)
        level.times = NULL


cdef inline bint is_by_time(Storage* storage, Level* level) noexcept nogil:
    return storage.booking and level.side.index < STOPS


cdef inline void resize(Order* order, int64_t volume) noexcept nogil:
    """Set the volume that an order shows."""
    take_from(&order.level.volume, order.volume)
    add_to(&order.level.volume, volume)
    order.volume = volume


cdef inline void set_hidden(Order* order, int64_t hidden) noexcept nogil:
    take_from(&order.level.hidden, order.details.hidden)
    add_to(&order.level.hidden, hidden)
    order.details.hidden = hidden


cdef inline cold add_details(Storage* storage, Order* order, Text text, Terms terms) noexcept nogil:
    order.details = <Details*>malloc(sizeof(Details) + text.size)
    if order.details == NULL:
        storage.out_of_memory = True
        return
    storage.details_count += 1
    order.details[0] = Details(terms, 0, Marks(0, 0), text.size, False)
    if text.size:
        memcpy(order.details + 1, text.data, text.size)
    if 0 < terms.peak < order.volume:
        set_hidden(order, order.volume - terms.peak)
        resize(order, terms.peak)
    if is_by_time(storage, order.level):
        sort_in_by_time(storage, order)


cdef inline cold set_marks(Storage* storage, Order* order, Marks marks) noexcept nogil:
    if order.details == NULL:
        add_details(storage, order, Text(NULL, 0), Terms(0, ABSENT, 0, 0))
    if order.details != NULL:
        order.details.marks = marks


cdef inline Order* place(
    Storage* storage, Book* book, int side_index, Id* id, int64_t price, int64_t volume, Terms* terms
) noexcept nogil:
    """Put an order at the back of its level, as the latest arrival, without matching it.

    `terms` is NULL if it has none. The result is NULL if memory ran out.
    """
    cdef Side* side = &book.sides[side_index]
    cdef Order* order = <Order*>take_item(&storage.orders)
    cdef Level* level = NULL
    if rarely(storage.index.count == storage.index.most):
        grow_index(&storage.index)
        order = order if storage.index.count < storage.index.most else NULL
    if order != NULL:
        level = level_for(&storage.levels, side, price * side.sign)
    if rarely(level == NULL):
        storage.out_of_memory = True
        return NULL
    order.key, order.hash = id.key, id.hash
    order.volume, order.arrival, order.details = volume, book.arrivals, NULL
    join_queue(level, <Queued*>order)
    add_to(&level.volume, volume)
    entry_holding(&storage.index, id.hash, 0)[0] = Entry(id.hash, order.number)
    storage.index.count += 1
    if rarely(terms != NULL or id.key < 0):
        add_details(storage, order, id.text, terms[0] if terms != NULL else Terms(0, ABSENT, 0, 0))
        if storage.out_of_memory:
            return NULL
    return order


cdef inline void detach(Storage* storage, Order* order) noexcept nogil:
    """Take an order out of its book."""
    cdef Level* level = order.level
    if rarely(order.details != NULL):
        take_from(&level.hidden, order.details.hidden)
        if level.times != NULL:
            forget_time(storage, order)
    remove_entry(&storage.index, entry_holding(&storage.index, order.hash, order.number))
    cdef uintptr_t others = <uintptr_t>order.link.next ^ <uintptr_t>order.link.previous
    unlink(&order.link)
    take_from(&level.volume, order.volume)
    if others | <uint64_t>(level.key ^ level.side.best) == 0:  # one branch, not two
        uncover_best(&storage.levels, level)


cdef inline void free_order(Storage* storage, Order* order) noexcept nogil:
    if rarely(order.details != NULL):
        free(order.details)
        storage.details_count -= 1
    give_item(&storage.orders, order)
    poison(order, sizeof(Order))


cdef inline void remove(Storage* storage, Order* order) noexcept nogil:
    detach(storage, order)
    free_order(storage, order)


cdef inline void start_book(Book* book, uint32_t number) noexcept nogil:
    """Set up an empty book, in memory that is already zeroed."""
    cdef size_t index
    cdef Side* side
    book.number, book.snapshot = number, ABSENT
    for index in range(4):
        side = &book.sides[index]
        start_ladder(&side.levels)
        side.best = side.horizon = ABSENT
        side.index, side.sign = index, 1 if index in (BUY, STOPS + SELL) else -1
