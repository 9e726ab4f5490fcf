# Where a compiled book keeps its orders: a queue for each level, a heap of levels for each
# ladder, and hash tables, shared by all books, that find an order or a level in O(1).

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t, uintptr_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcmp, memcpy

from engine.core._records cimport Text, fnv1a, prefetch
from engine.matching.compiled._containers cimport (
    Entry, Heap, Node, Pool, Table, heap_grow, heap_pop, heap_push, pool_give, pool_take, scramble,
    table_add, table_first, table_remove,
)

cdef enum:
    STOPS = 2  # a book's ladders are: buys, sells, buy stops, sell stops

cdef struct Id:
    int64_t key  # the number, or the hash of the text with the sign bit set
    Text text  # empty for a number

cdef struct Link:
    Link* next
    Link* previous

cdef struct Level:
    Node node
    Link queue  # a ring through this link, so that leaving it needs no branch
    int64_t key, time
    uint64_t volume, volume_carry  # 10,000 of the largest orders overflow one word
    uint8_t ladder

cdef struct Order:
    Node node
    Link link
    Level* level
    int64_t key, volume, arrival
    uint8_t* text
    uint32_t tag
    uint16_t text_size
    uint8_t executed

# A level that empties stays until it is met at the front or its room is needed, since the next
# order at that price is seldom far off.
cdef struct Ladder:
    Heap heap
    size_t empties_walked

cdef struct Book:
    Node node
    Ladder ladders[4]
    int64_t arrivals, messages
    uint64_t trade_hash
    Text name

cdef struct Storage:
    Table orders, levels
    Pool order_pool, level_pool


cdef inline int64_t ladder_sign(int ladder) noexcept nogil:
    """A level's key is its price times this, and the lowest key trades or triggers first."""
    return 2 * ((ladder ^ ladder >> 1) & 1) - 1


cdef inline int64_t level_price(Level* level) noexcept nogil:
    return level.key * ladder_sign(level.ladder)


cdef inline bint is_empty(Level* level) noexcept nogil:
    return level.queue.next == &level.queue


cdef inline Order* order_at(Link* link) noexcept nogil:
    return <Order*>(<char*>link - sizeof(Node))


cdef inline Id text_id(Text text) noexcept nogil:
    return Id(<int64_t>(fnv1a(text) | 1ULL << 63), text)


cdef inline Id id_of(Order* order) noexcept nogil:
    return Id(order.key, Text(order.text, order.text_size))


cdef inline uint64_t hash_within(void* owner, uint64_t key) noexcept nogil:
    """One-to-one in `owner`, so equal hashes of equal keys prove the same owner with no check of it."""
    return scramble(key + <uintptr_t>owner * 0xD6E8FEB86659FD93ULL)


cdef inline Order* find_order(Storage* storage, Book* book, Id* id) noexcept nogil:
    cdef uint64_t hash = hash_within(book, id.key)
    cdef Order* order = <Order*>table_first(&storage.orders, hash)
    while order != NULL:
        if order.node.hash == hash and order.key == id.key and (
            id.key >= 0
            or order.text_size == id.text.size and memcmp(order.text, id.text.data, id.text.size) == 0
        ):
            break
        order = <Order*>order.node.chain
    return order


cdef inline void prefetch_order(Storage* storage, Book* book, int64_t key, int step) noexcept nogil:
    """Fetch what a coming message will touch. Each step needs what the last one fetched."""
    cdef Node** bucket = &storage.orders.buckets[hash_within(book, key) & storage.orders.mask]
    if step == 0:
        prefetch(bucket, 0)
    elif step == 1:
        prefetch(bucket[0], 0)
        prefetch(bucket[0], sizeof(Order) - 1)
    elif bucket[0] != NULL:
        prefetch(bucket[0].chain, 0)
        prefetch((<Order*>bucket[0]).link.next, 0)
        prefetch((<Order*>bucket[0]).link.previous, 0)


cdef inline void free_level(Storage* storage, Level* level) noexcept nogil:
    table_remove(&storage.levels, &level.node)
    pool_give(&storage.level_pool, level)


cdef inline void drop_front(Storage* storage, Ladder* ladder) noexcept nogil:
    free_level(storage, <Level*>heap_pop(&ladder.heap).item)


cdef inline void prune(Storage* storage, Ladder* ladder) noexcept nogil:
    cdef size_t index, size = ladder.heap.size
    cdef Entry entry
    ladder.heap.size = ladder.empties_walked = 0
    for index in range(size):
        entry = ladder.heap.entries[index]
        if is_empty(<Level*>entry.item):
            free_level(storage, <Level*>entry.item)
        else:
            heap_push(&ladder.heap, entry)


cdef inline bint make_room(Storage* storage, Ladder* ladder) noexcept nogil:
    """Prune a full ladder, and grow it unless that freed half: O(1) a level, amortised."""
    if ladder.heap.size >= 32:
        prune(storage, ladder)
    return 2 * ladder.heap.size < ladder.heap.capacity or heap_grow(&ladder.heap)


cdef inline Level* level_for(
    Storage* storage, Book* book, int index, int64_t price, int64_t time
) noexcept nogil:
    cdef Ladder* ladder = &book.ladders[index]
    cdef int64_t key = price * ladder_sign(index)
    cdef uint64_t hash = hash_within(ladder, key + <uint64_t>time * 0xBF58476D1CE4E5B9ULL)
    cdef Level* level = <Level*>table_first(&storage.levels, hash)
    while level != NULL:
        if level.node.hash == hash and level.key == key and level.time == time:
            return level
        level = <Level*>level.node.chain
    if ladder.heap.size == ladder.heap.capacity and not make_room(storage, ladder):
        return NULL
    level = <Level*>pool_take(&storage.level_pool)
    if level != NULL:
        level.queue.next = level.queue.previous = &level.queue
        level.key, level.time, level.ladder = key, time, index
        level.volume = level.volume_carry = 0
        table_add(&storage.levels, &level.node, hash)
        heap_push(&ladder.heap, Entry(key, time, level))
    return level


cdef inline Order* add_order(
    Storage* storage, Book* book, Level* level, Id* id, int64_t volume
) noexcept nogil:
    """A new order at the back of its level. The caller sets its arrival, tag and `executed`."""
    cdef Order* order = <Order*>pool_take(&storage.order_pool) if level != NULL else NULL
    if order == NULL:
        return NULL
    order.level, order.key, order.volume = level, id.key, volume
    order.text, order.text_size = NULL, id.text.size
    if id.key < 0:
        order.text = <uint8_t*>malloc(id.text.size)
        if order.text == NULL:
            return NULL
        memcpy(order.text, id.text.data, id.text.size)
    order.link.next, order.link.previous = &level.queue, level.queue.previous
    level.queue.previous.next = &order.link
    level.queue.previous = &order.link
    level.volume += volume
    level.volume_carry += level.volume < <uint64_t>volume
    table_add(&storage.orders, &order.node, hash_within(book, id.key))
    return order


cdef inline void reduce_level(Level* level, uint64_t volume) noexcept nogil:
    level.volume_carry -= level.volume < volume
    level.volume -= volume


cdef inline void unlink_order(Storage* storage, Order* order) noexcept nogil:
    order.link.previous.next = order.link.next
    order.link.next.previous = order.link.previous
    reduce_level(order.level, order.volume)
    table_remove(&storage.orders, &order.node)


cdef inline void free_order(Storage* storage, Order* order) noexcept nogil:
    if order.text != NULL:
        free(order.text)
    pool_give(&storage.order_pool, order)


cdef inline bint can_fill(Storage* storage, Ladder* ladder, uint64_t volume, int64_t bound) noexcept nogil:
    """Whether levels with a key up to `bound` hold `volume`. O(levels looked at)."""
    cdef size_t node = 1  # heap positions from 1: the children of n are 2n and 2n + 1
    cdef Level* level
    if ladder.empties_walked > ladder.heap.size:
        prune(storage, ladder)
    while True:
        if node <= ladder.heap.size and ladder.heap.entries[node - 1].key <= bound:
            level = <Level*>ladder.heap.entries[node - 1].item
            if level.volume_carry or level.volume >= volume:
                return True
            volume -= level.volume
            ladder.empties_walked += level.volume == 0
            node *= 2
        else:
            while node & 1:  # climb out of finished subtrees
                node >>= 1
            if node == 0:
                return False
            node += 1
