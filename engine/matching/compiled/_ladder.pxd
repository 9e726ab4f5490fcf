# A ladder: items sorted by distinct keys, with the highest, and best, last.
#
# Markets change at the best price, so a rung comes and goes there with no search. A long ladder is cut into
# chunks, as sortedcontainers does, so that no insertion moves much.

from libc.stdint cimport int64_t, uint32_t
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy, memmove

from engine.support._compiler cimport cold, rarely
from engine.values._messages cimport ABSENT

cdef extern from *:
    """
    #include <stdint.h>
    static const struct { int64_t key; void* item; } NO_RUNGS[4] = {
        {INT64_MIN, 0}, {INT64_MIN, 0}, {INT64_MIN, 0}, {INT64_MIN, 0}
    };
    """
    const void* NO_RUNGS

cdef enum:
    NEAR = 4  # a search compares this many of the last rungs with no branch, before it bisects
    CHUNK_RUNGS = 256

cdef struct Rung:
    int64_t key
    void* item

# NEAR rungs with the key ABSENT lie before the first.
cdef struct Chunk:
    Rung* rungs
    uint32_t size, capacity
    int64_t floor  # lower keys belong to the chunks before it

cdef struct Ladder:
    Chunk front  # the last chunk. It is empty only if the ladder is, and no other ever is
    Chunk* deeper
    uint32_t deeper_count, deeper_capacity

# Walks a ladder from its best rung.
cdef struct Walk:
    Ladder* ladder
    Rung* rungs
    size_t left, chunks_left


cdef inline void start_ladder(Ladder* ladder) noexcept nogil:
    ladder[0] = Ladder(Chunk(<Rung*>NO_RUNGS + NEAR, 0, 0, ABSENT), NULL, 0, 0)


cdef inline void free_ladder(Ladder* ladder) noexcept nogil:
    cdef size_t index
    for index in range(ladder.deeper_count):
        free(ladder.deeper[index].rungs - NEAR)
    if ladder.front.capacity:
        free(ladder.front.rungs - NEAR)
    free(ladder.deeper)


cdef inline Rung* best_rung(Ladder* ladder) noexcept nogil:
    """Return the last rung. For an empty ladder, that has the key ABSENT and no item."""
    return ladder.front.rungs + ladder.front.size - 1


cdef inline Walk walk_down(Ladder* ladder) noexcept nogil:
    return Walk(ladder, ladder.front.rungs, ladder.front.size, ladder.deeper_count)


cdef inline void* next_item(Walk* walk) noexcept nogil:
    """Step down one rung and return its item, or NULL after the last. O(1)."""
    if walk.left == 0:
        if walk.chunks_left == 0:
            return NULL
        walk.chunks_left -= 1
        walk.rungs = walk.ladder.deeper[walk.chunks_left].rungs
        walk.left = walk.ladder.deeper[walk.chunks_left].size
    walk.left -= 1
    return walk.rungs[walk.left].item


cdef inline void* item_ahead(Walk* walk, size_t steps) noexcept nogil:
    """Peek at the item `steps` ahead, at most NEAR, for a prefetch. Return NULL near a chunk's end."""
    return (walk.rungs + walk.left - steps).item


cdef inline Chunk* chunk_for(Ladder* ladder, int64_t key) noexcept nogil:
    if key >= ladder.front.floor:
        return &ladder.front
    cdef Chunk* chunk = ladder.deeper
    cdef size_t count = ladder.deeper_count, half
    while count > 1:
        half = count >> 1
        chunk += half if chunk[half].floor <= key else 0
        count -= half
    return chunk


cdef inline Rung* rung_at_most(Chunk* chunk, int64_t key) noexcept nogil:
    """Find the last rung whose key is not above `key`. If none is, return the one before the first."""
    cdef Rung* rung = chunk.rungs + chunk.size - NEAR
    cdef size_t count = chunk.size - NEAR + 1, half
    if rung.key <= key:
        return rung + (<size_t>(rung[1].key <= key) + <size_t>(rung[2].key <= key) + (rung[3].key <= key))
    rung = chunk.rungs - 1
    while count > 1:
        half = count >> 1
        rung += half if rung[half].key <= key else 0
        count -= half
    return rung


cdef inline bint widen(Chunk* chunk, size_t capacity) noexcept nogil:
    cdef size_t size = (capacity + NEAR) * sizeof(Rung)
    cdef Rung* rungs = <Rung*>(realloc(chunk.rungs - NEAR, size) if chunk.capacity else malloc(size))
    if rungs != NULL:
        memcpy(rungs, NO_RUNGS, NEAR * sizeof(Rung))
        chunk.rungs, chunk.capacity = rungs + NEAR, capacity
    return rungs != NULL


cdef inline cold make_room(Ladder* ladder, Chunk* chunk) noexcept nogil:
    """Widen a chunk, or move its lower half to a new one. It stays as it is if memory ran out."""
    if chunk.capacity < CHUNK_RUNGS:
        widen(chunk, max(2 * chunk.capacity, <uint32_t>NEAR))
        return
    cdef bint is_front = chunk == &ladder.front
    cdef size_t place = ladder.deeper_count if is_front else chunk - ladder.deeper
    cdef Chunk* deeper = ladder.deeper
    cdef Chunk lower = Chunk(NULL, chunk.size // 2, 0, chunk.floor)
    if ladder.deeper_count == ladder.deeper_capacity:
        deeper = <Chunk*>realloc(deeper, (2 * ladder.deeper_capacity + 4) * sizeof(Chunk))
        if deeper == NULL:
            return
        ladder.deeper, ladder.deeper_capacity = deeper, 2 * ladder.deeper_capacity + 4
    if not widen(&lower, CHUNK_RUNGS):
        return
    memmove(deeper + place + 1, deeper + place, (ladder.deeper_count - place) * sizeof(Chunk))
    ladder.deeper_count += 1
    chunk = &ladder.front if is_front else deeper + place + 1
    chunk.size -= lower.size
    memcpy(lower.rungs, chunk.rungs, lower.size * sizeof(Rung))
    memmove(chunk.rungs, chunk.rungs + lower.size, chunk.size * sizeof(Rung))
    chunk.floor = chunk.rungs[0].key
    deeper[place] = lower


cdef inline Rung* rung_for(Ladder* ladder, int64_t key) noexcept nogil:
    """Find the rung with this key, or insert one with no item. Return NULL if memory ran out."""
    cdef Chunk* chunk = chunk_for(ladder, key)
    if rarely(chunk.size == chunk.capacity):
        make_room(ladder, chunk)
        chunk = chunk_for(ladder, key)
        if chunk.size == chunk.capacity:
            return NULL
    cdef Rung* rung = rung_at_most(chunk, key)
    if rung.key != key:
        rung += 1
        memmove(rung + 1, rung, (chunk.rungs + chunk.size - rung) * sizeof(Rung))
        rung[0] = Rung(key, NULL)
        chunk.size += 1
    return rung


cdef inline void* item_at_most(Ladder* ladder, int64_t key) noexcept nogil:
    """Find the item with the highest key that is not above `key`. Return NULL if there is none."""
    cdef Chunk* chunk = chunk_for(ladder, key)
    cdef Rung* rung = rung_at_most(chunk, key)
    if rung < chunk.rungs and chunk.floor != ABSENT:
        chunk = chunk_for(ladder, chunk.floor - 1)
        rung = chunk.rungs + chunk.size - 1
    return rung.item


cdef inline void set_item(Ladder* ladder, int64_t key, void* item) noexcept nogil:
    """Replace the item of a key that is on the ladder."""
    rung_at_most(chunk_for(ladder, key), key).item = item


cdef inline cold drop_chunk(Ladder* ladder, Chunk* chunk) noexcept nogil:
    free(chunk.rungs - NEAR)
    ladder.deeper_count -= 1
    if chunk == &ladder.front:
        ladder.front = ladder.deeper[ladder.deeper_count]
    else:
        memmove(chunk, chunk + 1, (ladder.deeper + ladder.deeper_count - chunk) * sizeof(Chunk))
        (ladder.deeper if ladder.deeper_count else &ladder.front).floor = ABSENT


cdef inline void drop_rung(Ladder* ladder, int64_t key) noexcept nogil:
    """Remove the rung of a key that is on the ladder."""
    cdef Chunk* chunk = chunk_for(ladder, key)
    cdef Rung* rung = rung_at_most(chunk, key)
    chunk.size -= 1
    memmove(rung, rung + 1, (chunk.rungs + chunk.size - rung) * sizeof(Rung))
    if rarely(ladder.deeper_count and chunk.size == 0):
        drop_chunk(ladder, chunk)


cdef inline Rung* push_rung(Ladder* ladder, int64_t key) noexcept nogil:
    """Append a rung for a key that is above all others. Return NULL if the front chunk is full."""
    cdef Rung* rung = ladder.front.rungs + ladder.front.size
    if rarely(ladder.front.size == ladder.front.capacity):
        return NULL
    rung.key = key
    ladder.front.size += 1
    return rung


cdef inline void drop_walked(Walk* walk) noexcept nogil:
    """Drop the rung that `next_item` gave last, which is not the best one. The walk can go on."""
    drop_rung(walk.ladder, walk.rungs[walk.left].key)
