# The containers under a compiled book. A function that allocates returns NULL or False when it cannot.

from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport calloc, free, malloc, realloc

cdef extern from *:
    """
    /* AddressSanitizer cannot see into a pool unless it is told what is free. */
    #ifdef __SANITIZE_ADDRESS__
    #include <sanitizer/asan_interface.h>
    #else
    #define ASAN_POISON_MEMORY_REGION(address, size)
    #define ASAN_UNPOISON_MEMORY_REGION(address, size)
    #endif
    """
    void poison "ASAN_POISON_MEMORY_REGION"(void* address, size_t size) nogil
    void unpoison "ASAN_UNPOISON_MEMORY_REGION"(void* address, size_t size) nogil


# Pool: items of one size, reused most recently freed first, while they are still in cache.

cdef struct Pool:
    void** free
    void** slabs
    size_t item_size, slab_items


cdef inline void pool_give(Pool* pool, void* item) noexcept nogil:
    (<void**>item)[0] = pool.free
    pool.free = <void**>item
    poison(item, pool.item_size)


cdef inline bint pool_grow(Pool* pool) noexcept nogil:
    cdef size_t index
    pool.slab_items = min(2 * pool.slab_items + 8, <size_t>4096)
    cdef void** slab = <void**>malloc((pool.slab_items + 1) * pool.item_size)
    if slab == NULL:
        return False
    slab[0] = pool.slabs  # the first item links the slabs
    pool.slabs = slab
    for index in range(pool.slab_items, 0, -1):
        pool_give(pool, <char*>slab + index * pool.item_size)
    return True


cdef inline void* pool_take(Pool* pool) noexcept nogil:
    if pool.free == NULL and not pool_grow(pool):
        return NULL
    cdef void** item = pool.free
    unpoison(item, pool.item_size)
    pool.free = <void**>item[0]
    return item


cdef inline void pool_release(Pool* pool) noexcept nogil:
    cdef void** slab
    while pool.slabs != NULL:
        slab = pool.slabs
        pool.slabs = <void**>slab[0]
        free(slab)


# Table: a chained hash table of structs that start with a Node.

cdef struct Node:
    Node* chain
    uint64_t hash

cdef struct Table:
    Node** buckets
    size_t count, mask


cdef inline uint64_t scramble(uint64_t value) noexcept nogil:
    """One-to-one, and every bit reaches the low ones: ids that differ only at the top still spread."""
    value = (value ^ value >> 32) * 0x9E3779B97F4A7C15ULL
    return value ^ value >> 32


cdef inline Node* table_first(Table* table, uint64_t hash) noexcept nogil:
    return table.buckets[hash & table.mask]


cdef inline bint table_resize(Table* table, size_t size) noexcept nogil:
    cdef Node** buckets = <Node**>calloc(size, sizeof(Node*))
    cdef Node* node
    cdef size_t index
    if buckets == NULL:
        return False
    for index in range(table.mask + 1 if table.buckets != NULL else 0):
        while table.buckets[index] != NULL:
            node = table.buckets[index]
            table.buckets[index] = node.chain
            node.chain = buckets[node.hash & (size - 1)]
            buckets[node.hash & (size - 1)] = node
    free(table.buckets)
    table.buckets, table.mask = buckets, size - 1
    return True


cdef inline void table_add(Table* table, Node* node, uint64_t hash) noexcept nogil:
    # A small table is kept sparse: a collision costs a mispredicted branch, and the room is cheap.
    cdef size_t sparseness = 16 if table.mask < 65535 else 4
    if table.count * sparseness > table.mask:
        table_resize(table, 2 * (table.mask + 1))  # if that fails, the chains just grow longer
    node.hash = hash
    node.chain = table.buckets[hash & table.mask]
    table.buckets[hash & table.mask] = node
    table.count += 1


cdef inline void table_remove(Table* table, Node* node) noexcept nogil:
    cdef Node** link = &table.buckets[node.hash & table.mask]
    while link[0] != node:
        link = &link[0].chain
    link[0] = node.chain
    table.count -= 1


# Heap: a binary heap, lowest (key, time) first.

cdef struct Entry:
    int64_t key, time
    void* item

cdef struct Heap:
    Entry* entries
    size_t size, capacity


cdef inline bint precedes(Entry* first, Entry* second) noexcept nogil:
    # Keys are far from overflow, so the time can break a tie as a borrow, with no branch.
    return first.key - (first.time < second.time) < second.key


cdef inline bint heap_grow(Heap* heap) noexcept nogil:
    cdef size_t capacity = 2 * heap.capacity + 4
    cdef Entry* entries = <Entry*>realloc(heap.entries, capacity * sizeof(Entry))
    if entries == NULL:
        return False
    heap.entries, heap.capacity = entries, capacity
    return True


cdef inline void heap_push(Heap* heap, Entry entry) noexcept nogil:
    """The caller has made room."""
    cdef size_t index = heap.size
    heap.size += 1
    while index and precedes(&entry, &heap.entries[(index - 1) >> 1]):
        heap.entries[index] = heap.entries[(index - 1) >> 1]
        index = (index - 1) >> 1
    heap.entries[index] = entry


cdef inline Entry heap_pop(Heap* heap) noexcept nogil:
    cdef Entry* entries = heap.entries
    cdef Entry first = entries[0]
    cdef size_t index = 0, child = 1, size = heap.size - 1
    cdef Entry last = entries[size]
    while child < size:
        child += precedes(&entries[child + 1], &entries[child])  # at worst `last`, which ends the loop
        if not precedes(&entries[child], &last):
            break
        entries[index] = entries[child]
        index, child = child, 2 * child + 1
    entries[index] = last
    heap.size = size
    return first
