# The levels of a compiled book: a queue of orders for each price, on a ladder for each side.
#
# A side's best level always holds an order. Any other that empties stays, since the next order at its price
# is seldom far off. It goes when it is uncovered, when a walk meets it, when its room is needed, or when
# empty levels far outnumber the orders.
#
# An order far from the best price of a long ladder is first parked on a level of its own. It joins the
# ladder only when the parking is full or the ladder's depth is needed, so a fleeting one costs no search.

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t, uintptr_t
from libc.stdlib cimport calloc, free

from engine.support._compiler cimport cold, rarely
from engine.values._messages cimport ABSENT
from engine.layouts._records cimport Total, add_to
from engine.matching.compiled._ladder cimport (
    Chunk, Ladder, Rung, Walk, best_rung, chunk_for, drop_chunk, drop_rung, drop_walked, free_ladder,
    make_room, next_item, push_rung, rung_for, start_ladder, walk_down,
)
from engine.matching.compiled._memory cimport Pool, give_item, item_at, new_block, take_item

cdef enum:
    PARKING = 128  # levels

cdef struct Link:
    Link* next
    Link* previous

cdef struct Side:
    int64_t best  # the highest key, or ABSENT. Most messages then need no look at the ladder
    Ladder levels
    int64_t horizon  # a change at a lower key cannot show in the quotes
    int32_t sign  # a level's key is its price times this, and the highest key trades or triggers first
    uint32_t index  # among its book's sides

# A level has the size of a pool's Item.
cdef struct Level:
    Link queue  # a ring through this link, so that leaving it needs no branch
    int64_t key
    Side* side  # NULL once the level is dropped
    Ladder* times  # under the `booking` rules: the last order of each time
    Total volume, hidden

# The first fields of an Order, which are all that a queue needs.
cdef struct Queued:
    Link link
    Level* level

cdef struct Levels:
    Pool pool
    Level** recent  # by a hash of side and key. It spares most searches of a ladder, and may be out of date
    size_t mask, count, most
    Level* parking  # for all of a kernel's books, oldest first. NULL until it is needed
    size_t parked
    bint may_park  # not if an order's place in its queue must be known at once
    bint out_of_memory


cdef inline int64_t level_price(Level* level) noexcept nogil:
    return level.key * level.side.sign


cdef inline bint is_empty(Level* level) noexcept nogil:
    return level.queue.next == &level.queue


cdef inline Level** recent_level(Levels* levels, Side* side, int64_t key) noexcept nogil:
    return &levels.recent[(key + <uintptr_t>side) * 0x9E3779B97F4A7C15ULL >> 36 & levels.mask]


cdef inline cold grow_recent(Levels* levels) noexcept nogil:
    """Double the table of recent levels. Unused places point to a dummy level, so none is ever NULL."""
    cdef size_t place, size = max(2 * (levels.mask + 1), <size_t>16)
    cdef Level** old = levels.recent
    cdef Level** recent = <Level**>new_block(size * sizeof(Level*))
    if recent == NULL:  # the old table goes on serving
        return
    levels.most = size >> (4 if size <= 1 << 14 else 1)
    for place in range(size):  # a level's new place is one of two, so it is put in both
        recent[place] = old[place & levels.mask] if old != NULL else <Level*>item_at(&levels.pool, 0)
    levels.recent, levels.mask = recent, size - 1
    free(old)


cdef inline void free_level(Levels* levels, Level* level) noexcept nogil:
    level.side = NULL
    give_item(&levels.pool, level)
    levels.count -= 1


cdef inline cold prune(Levels* levels, Ladder* ladder, Chunk* chunk) noexcept nogil:
    """Drop a full chunk's empty levels, and give it more room unless that freed enough: O(1) a level."""
    cdef size_t index, kept = 0
    for index in range(chunk.size):
        if is_empty(<Level*>chunk.rungs[index].item):
            free_level(levels, <Level*>chunk.rungs[index].item)
        else:
            chunk.rungs[kept] = chunk.rungs[index]
            kept += 1
    chunk.size = kept
    if kept == 0 and ladder.deeper_count:
        drop_chunk(ladder, chunk)
    elif 4 * kept > 3 * chunk.capacity or chunk.capacity < 16:
        make_room(ladder, chunk)


cdef inline bint drop_empty_levels(Levels* levels, Ladder* ladder) noexcept nogil:
    """Rebuild a ladder without its empty levels and spare chunks. Return False if memory ran out."""
    cdef Ladder old = ladder[0]
    cdef Chunk* chunk
    cdef Rung* rung
    cdef size_t number, index
    cdef bint fitted = True
    start_ladder(ladder)
    for number in range(old.deeper_count + 1):
        chunk = old.deeper + number if number < old.deeper_count else &old.front
        for index in range(chunk.size):
            if is_empty(<Level*>chunk.rungs[index].item):
                free_level(levels, <Level*>chunk.rungs[index].item)
                continue
            rung = rung_for(ladder, chunk.rungs[index].key)
            fitted &= rung != NULL
            if rung != NULL:
                rung.item = chunk.rungs[index].item
    free_ladder(&old)
    return fitted


cdef inline Rung* search_for(Levels* levels, Ladder* ladder, int64_t key) noexcept nogil:
    cdef Chunk* chunk = chunk_for(ladder, key)
    if rarely(chunk.size == chunk.capacity):
        prune(levels, ladder, chunk)
    return rung_for(ladder, key)


cdef inline Level* listed_level(Levels* levels, Side* side, int64_t key) noexcept nogil:
    """Find or make the level with this key on the side's ladder. Return NULL if memory ran out."""
    cdef Level** recent
    cdef Level* level
    cdef Rung* rung = push_rung(&side.levels, key) if key > side.best else NULL
    if rung == NULL:
        recent = recent_level(levels, side, key)
        if (<uintptr_t>recent[0].side ^ <uintptr_t>side) | <uint64_t>(recent[0].key ^ key) == 0:
            return recent[0]
        rung = search_for(levels, &side.levels, key)
        if rarely(rung == NULL):
            return NULL
        level = <Level*>rung.item if rung.item != NULL else new_level(levels, side, rung)
        recent[0] = level if level != NULL else recent[0]
        if rarely(levels.count >= levels.most):
            grow_recent(levels)
        return level
    return new_level(levels, side, rung)


cdef inline Level* new_level(Levels* levels, Side* side, Rung* rung) noexcept nogil:
    cdef int64_t key = rung.key
    cdef Level* level = <Level*>take_item(&levels.pool)
    if rarely(level == NULL):
        drop_rung(&side.levels, key)
        return NULL
    rung.item, side.best = level, max(side.best, key)
    levels.count += 1
    return start_level(level, side, key)


cdef inline Level* start_level(Level* level, Side* side, int64_t key) noexcept nogil:
    level.queue.next = level.queue.previous = &level.queue
    level.key, level.side, level.times = key, side, NULL
    level.volume = level.hidden = Total(0, 0)
    return level


cdef inline void join_queue(Level* level, Queued* order) noexcept nogil:
    order.level, order.link.next, order.link.previous = level, &level.queue, level.queue.previous
    level.queue.previous.next = &order.link
    level.queue.previous = &order.link


cdef inline cold unpark(Levels* levels) noexcept nogil:
    """Move each order that is still parked to the back of its price. O(parked)."""
    cdef Level* parked
    cdef Level* level
    cdef size_t index
    for index in range(levels.parked):
        parked = &levels.parking[index]
        if is_empty(parked):
            continue
        level = listed_level(levels, parked.side, parked.key)
        if rarely(level == NULL):  # the order stays parked, under a key that is never the best
            levels.out_of_memory, parked.key = True, ABSENT + 1
            continue
        join_queue(level, <Queued*>parked.queue.next)
        add_to(&level.volume, parked.volume.low)
        add_to(&level.hidden, parked.hidden.low)
    levels.parked = 0


cdef inline cold make_parking_room(Levels* levels) noexcept nogil:
    if levels.parking == NULL:
        levels.parking = <Level*>calloc(PARKING, sizeof(Level))
        levels.out_of_memory |= levels.parking == NULL
    unpark(levels)


cdef inline Level* level_for(Levels* levels, Side* side, int64_t key) noexcept nogil:
    """Return the level that a new order joins, on the ladder or parked, or NULL if memory ran out."""
    if not rarely(key < side.levels.front.floor and levels.may_park):
        return listed_level(levels, side, key)
    if rarely(levels.parked % PARKING == 0):
        make_parking_room(levels)
    if rarely(levels.out_of_memory):
        return NULL
    levels.parked += 1
    return start_level(&levels.parking[levels.parked - 1], side, key)


cdef inline cold uncover_chunk(Levels* levels, Ladder* ladder) noexcept nogil:
    drop_chunk(ladder, &ladder.front)
    unpark(levels)  # a parked order may be the best now


cdef inline void uncover_best(Levels* levels, Level* level) noexcept nogil:
    """Drop a side's best level, which has emptied, and the empty ones behind it. Note the new best."""
    cdef Side* side = level.side
    cdef Rung* best
    while True:
        free_level(levels, level)
        side.levels.front.size -= 1
        if rarely(side.levels.deeper_count and side.levels.front.size == 0):
            uncover_chunk(levels, &side.levels)
        best = best_rung(&side.levels)
        level = <Level*>best.item
        if level == NULL or not is_empty(level):
            break
    side.best = best.key


cdef inline Walk walk_side(Levels* levels, Side* side) noexcept nogil:
    if rarely(levels.parked):
        unpark(levels)
    return walk_down(&side.levels)


cdef inline Level* next_level(Levels* levels, Walk* walk) noexcept nogil:
    """Return the next level with an order, or NULL. Empty ones are dropped on the way, so this is O(1)."""
    cdef Level* level = <Level*>next_item(walk)
    while level != NULL and rarely(is_empty(level)):
        drop_walked(walk)
        free_level(levels, level)
        level = <Level*>next_item(walk)
    return level
