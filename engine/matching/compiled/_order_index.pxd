# Finds an order by its id: one open-addressed table for all of a kernel's books. An entry holds the hash, so
# an id that is not there costs one cache line, and growing touches no order.

from libc.stdint cimport uint32_t
from libc.stdlib cimport free

from engine.support._compiler cimport cold
from engine.matching.compiled._memory cimport new_block

cdef struct Entry:
    uint32_t hash
    uint32_t order  # its number in the pool; 0 if the entry is free

cdef struct Index:
    Entry* entries
    size_t mask, count, most


cdef inline Entry* home_entry(Index* index, uint32_t hash) noexcept nogil:
    return &index.entries[hash & index.mask]


cdef inline Entry* next_entry(Index* index, Entry* entry) noexcept nogil:
    return &index.entries[(entry - index.entries + 1) & index.mask]


cdef inline Entry* entry_holding(Index* index, uint32_t hash, uint32_t order) noexcept nogil:
    """Find the entry of an order that is in the index. For order 0, find the free entry for this hash."""
    cdef Entry* entry = home_entry(index, hash)
    while entry.order != order:
        entry = next_entry(index, entry)
    return entry


cdef inline cold grow_index(Index* index) noexcept nogil:
    """Double the index. If memory runs out, it stays as it is, and full."""
    cdef Index old = index[0]
    cdef size_t place, size = max(2 * (old.mask + 1), <size_t>32)
    cdef Entry* entries = <Entry*>new_block(size * sizeof(Entry))
    if entries == NULL:
        return
    # A collision costs a mispredicted branch, so a table is kept as sparse as the caches allow.
    index[0] = Index(entries, size - 1, old.count, size >> (4 if size <= 1 << 15 else 2))
    for place in range(old.mask + 1 if old.count else 0):
        if old.entries[place].order:
            entry_holding(index, old.entries[place].hash, 0)[0] = old.entries[place]
    free(old.entries)


cdef inline void remove_entry(Index* index, Entry* hole) noexcept nogil:
    """Free an entry, and move up the later ones that a search would reach only through it."""
    cdef Entry* entry = next_entry(index, hole)
    while entry.order:
        if (entry - home_entry(index, entry.hash)) & index.mask >= (entry - hole) & index.mask:
            hole[0] = entry[0]
            hole = entry
        entry = next_entry(index, entry)
    hole.order = 0
    index.count -= 1
