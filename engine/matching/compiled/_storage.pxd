# Where a compiled book keeps its orders: a queue for each level, and a ladder of levels for each side.
# storage.py is the Python twin.

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t, uintptr_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcmp, memcpy, memset

from engine.core._records cimport (
    ABSENT, Quote, Text, Total, add_to, cold, fnv1a, rarely, scramble, take_from,
)
from engine.matching.compiled._ladder cimport (
    Ladder, Rung, drop_rung, free_ladder, item_at_most, rung_for, set_item, start_ladder,
)
from engine.matching.compiled._memory cimport Pool, give_item, item_at, new_block, poison, take_item
from engine.matching.compiled._order_index cimport (
    Entry, Index, entry_holding, grow_index, home_entry, next_entry, remove_entry,
)

cdef enum:
    STOPS = 2  # a book's sides are: buys, sells, buy stops, sell stops

cdef struct Id:
    int64_t key  # the number, or the hash of the text with the sign bit set
    uint32_t hash  # of the key and the book
    Text text  # empty for a number

# What few orders have.
cdef struct Terms:
    int64_t peak, limit, time
    uint32_t tag

cdef struct Details:
    Terms terms
    int64_t hidden
    uint16_t text_size  # the text of the id follows
    uint8_t executed

cdef struct Link:
    Link* next
    Link* previous

cdef struct Side:
    Ladder levels
    int64_t horizon  # a change at a lower key cannot show in the quotes
    uint32_t index

# A level and an order each fill an Item of a pool.
cdef struct Level:
    Link queue  # a ring through this link, so that leaving it needs no branch
    int64_t key
    Side* side  # NULL once the level is dropped
    Ladder* times  # under the `booking` rules: the last order of each time
    Total volume, hidden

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
    uint8_t is_changed, is_listed  # for the quotes: during that event; among those to look at
    Side sides[4]
    Quote* shown  # its last row of quotes

cdef struct Storage:
    Index index
    Pool orders, levels
    Level** recent  # by a hash of side and key. It spares most searches of a ladder, and may be out of date
    size_t recent_mask, level_count, details_count
    bint booking
    bint in_sight  # something within a side's horizon has changed
    bint out_of_memory  # once set, the books are not to be trusted


cdef inline int64_t side_sign(int index) noexcept nogil:
    """A level's key is its price times this, and the highest key trades or triggers first."""
    return 1 - 2 * ((index ^ index >> 1) & 1)


cdef inline int64_t level_price(Level* level) noexcept nogil:
    return level.key * side_sign(level.side.index)


cdef inline Order* first_order(Level* level) noexcept nogil:
    return <Order*>level.queue.next


cdef inline Order* order_after(Order* order) noexcept nogil:
    """NULL after the last of its level."""
    return <Order*>order.link.next if order.link.next != &order.level.queue else NULL


cdef inline Terms terms_of(Order* order) noexcept nogil:
    return order.details.terms if order.details != NULL else Terms(0, ABSENT, 0, 0)


cdef inline int64_t hidden_of(Order* order) noexcept nogil:
    return order.details.hidden if order.details != NULL else 0


cdef inline uint32_t hash_in_book(uint32_t book_number, int64_t key) noexcept nogil:
    """One-to-one in the book, so equal hashes of equal keys prove the same book with no check of it."""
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


cdef inline Level** recent_level(Storage* storage, Side* side, int64_t key) noexcept nogil:
    return &storage.recent[scramble(key + <uintptr_t>side) & storage.recent_mask]


cdef inline cold grow_recent(Storage* storage) noexcept nogil:
    """Unused places point to a level that is in no book, so that a look needs no check for NULL."""
    cdef size_t place, size = max(2 * (storage.recent_mask + 1), <size_t>16)
    cdef Level** old = storage.recent
    cdef Level** recent = <Level**>new_block(size * sizeof(Level*))
    if recent == NULL:
        storage.out_of_memory = True
        return
    for place in range(size):  # a level's new place is one of two, so it is put in both
        recent[place] = old[place & storage.recent_mask] if old != NULL else <Level*>item_at(&storage.levels, 0)
    storage.recent, storage.recent_mask = recent, size - 1
    free(old)


cdef inline Level* level_for(Storage* storage, Side* side, int64_t key) noexcept nogil:
    """The level with this key, new or old. NULL if memory ran out."""
    cdef Level** recent = recent_level(storage, side, key)
    cdef Level* level = recent[0]
    if (level.side == side) & (level.key == key):
        return level
    cdef Rung* rung = rung_for(&side.levels, key)
    if rarely(rung == NULL):
        return NULL
    level = <Level*>rung.item
    if level == NULL:
        level = <Level*>take_item(&storage.levels)
        if rarely(level == NULL):
            drop_rung(&side.levels, key)
            return NULL
        rung.item = level
        level.queue.next = level.queue.previous = &level.queue
        level.key, level.side, level.times = key, side, NULL
        level.volume = level.hidden = Total(0, 0)
        storage.level_count += 1
    recent[0] = level
    if rarely(storage.level_count << (4 if storage.recent_mask < 1 << 14 else 1) > storage.recent_mask):
        grow_recent(storage)
    return level


cdef inline void drop_level(Storage* storage, Level* level) noexcept nogil:
    drop_rung(&level.side.levels, level.key)
    level.side = NULL
    give_item(&storage.levels, level)
    storage.level_count -= 1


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
    """Before an order leaves its queue."""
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


cdef inline void resize(Storage* storage, Order* order, int64_t volume) noexcept nogil:
    """Set the volume that an order shows."""
    take_from(&order.level.volume, order.volume)
    add_to(&order.level.volume, volume)
    order.volume = volume
    storage.in_sight |= order.level.key >= order.level.side.horizon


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
    order.details[0] = Details(terms, 0, text.size, False)
    if text.size:
        memcpy(order.details + 1, text.data, text.size)
    if 0 < terms.peak < order.volume:
        set_hidden(order, order.volume - terms.peak)
        resize(storage, order, terms.peak)
    if is_by_time(storage, order.level):
        sort_in_by_time(storage, order)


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
    if order != NULL and storage.index.count < storage.index.most:
        level = level_for(storage, side, price * side_sign(side_index))
    if rarely(level == NULL):
        storage.out_of_memory = True
        return NULL
    order.level, order.key, order.hash = level, id.key, id.hash
    order.volume, order.arrival, order.details = volume, book.arrivals, NULL
    order.link.next, order.link.previous = &level.queue, level.queue.previous
    level.queue.previous.next = &order.link
    level.queue.previous = &order.link
    add_to(&level.volume, volume)
    storage.in_sight |= level.key >= side.horizon
    entry_holding(&storage.index, id.hash, 0)[0] = Entry(id.hash, order.number)
    storage.index.count += 1
    if rarely(terms != NULL or id.key < 0):
        add_details(storage, order, id.text, terms[0] if terms != NULL else Terms(0, ABSENT, 0, 0))
        if storage.out_of_memory:
            return NULL
    return order


cdef inline void detach(Storage* storage, Order* order) noexcept nogil:
    """Take an order out of its book, and its level too if that leaves it empty."""
    cdef Level* level = order.level
    if rarely(order.details != NULL):
        take_from(&level.hidden, order.details.hidden)
        if level.times != NULL:
            forget_time(storage, order)
    storage.in_sight |= level.key >= level.side.horizon
    remove_entry(&storage.index, entry_holding(&storage.index, order.hash, order.number))
    if order.link.next == order.link.previous:
        drop_level(storage, level)
    else:
        unlink(&order.link)
        take_from(&level.volume, order.volume)


cdef inline void free_order(Storage* storage, Order* order) noexcept nogil:
    if rarely(order.details != NULL):
        free(order.details)
        storage.details_count -= 1
    give_item(&storage.orders, order)
    poison(order, sizeof(Order))


cdef inline void remove(Storage* storage, Order* order) noexcept nogil:
    detach(storage, order)
    free_order(storage, order)


cdef inline Book* new_book(uint32_t number) noexcept nogil:
    cdef Book* book = <Book*>malloc(sizeof(Book))
    cdef size_t index
    if book != NULL:
        memset(book, 0, sizeof(Book))
        book.number = number
        for index in range(4):
            start_ladder(&book.sides[index].levels)
            book.sides[index].horizon, book.sides[index].index = ABSENT, index
    return book
