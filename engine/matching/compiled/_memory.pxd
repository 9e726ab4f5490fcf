# Memory for compiled books. A function that allocates returns NULL when it cannot.

from libc.stdint cimport uint32_t
from libc.stdlib cimport free

from engine.layouts._buffers cimport Vector, append
from engine.support._compiler cimport cold, rarely

cdef extern from *:
    """
    #include <stdlib.h>
    #include <string.h>
    #include <sys/mman.h>

    /* AddressSanitizer cannot see into a pool unless it is told what is free. */
    #ifdef __SANITIZE_ADDRESS__
    #include <sanitizer/asan_interface.h>
    __attribute__((no_sanitize_address, noinline))
    #else
    #define ASAN_POISON_MEMORY_REGION(address, size)
    #define ASAN_UNPOISON_MEMORY_REGION(address, size)
    #endif
    static void* peek(const void* pointer) { return *(void* const*)pointer; }

    /* Zeroed, and aligned to a cache line. With small pages, finding the page of an order in a large book
       takes as long as fetching the order, and no prefetch hides that. */
    static void* new_block(size_t size) {
        const size_t huge_page = 2 << 20;
        void* block;
        if (posix_memalign(&block, size < huge_page ? 64 : huge_page, size)) return NULL;
    #ifdef MADV_HUGEPAGE
        if (size >= huge_page) madvise(block, size, MADV_HUGEPAGE);
    #endif
        return memset(block, 0, size);
    }
    """
    void poison "ASAN_POISON_MEMORY_REGION"(void* address, size_t size) nogil
    void unpoison "ASAN_UNPOISON_MEMORY_REGION"(void* address, size_t size) nogil
    void* peek(const void* pointer) nogil  # reads a pointer in an item that may be free
    void* new_block(size_t size) nogil

cdef enum:
    SLAB_BITS = 15

# One cache line. Its number finds it in half the bytes of a pointer.
cdef struct Item:
    Item* next_free
    char content[52]
    uint32_t number

# Items are reused most recently freed first, while they are still in cache.
cdef struct Pool:
    Item* free
    Vector slabs  # of Item*


cdef inline Item* item_at(Pool* pool, uint32_t number) noexcept nogil:
    """Find an item by its number. Item 0 is never handed out, and stays zeroed."""
    return (<Item**>pool.slabs.data)[number >> SLAB_BITS] + (number & ((1 << SLAB_BITS) - 1))


cdef inline cold add_slab(Pool* pool) noexcept nogil:
    cdef size_t slabs = pool.slabs.size // sizeof(Item*), index
    cdef size_t count = 1 << min(3 + slabs, <size_t>SLAB_BITS)
    cdef Item* slab = <Item*>new_block(count * sizeof(Item)) if slabs < 1 << (32 - SLAB_BITS) else NULL
    if slab == NULL or not append(&pool.slabs, &slab, sizeof(Item*)):
        free(slab)
        return
    for index in range(count):
        slab[index].next_free, slab[index].number = slab + index + 1, slabs << SLAB_BITS | index
    slab[count - 1].next_free = NULL
    pool.free = slab + (slabs == 0)


cdef inline void* take_item(Pool* pool) noexcept nogil:
    if rarely(pool.free == NULL):
        add_slab(pool)
        if pool.free == NULL:
            return NULL
    cdef Item* item = pool.free
    unpoison(item, sizeof(Item))
    pool.free = item.next_free
    return item


cdef inline void give_item(Pool* pool, void* item) noexcept nogil:
    (<Item*>item).next_free = pool.free
    pool.free = <Item*>item


cdef inline void free_pool(Pool* pool) noexcept nogil:
    cdef size_t index
    for index in range(pool.slabs.size // sizeof(Item*)):
        free((<Item**>pool.slabs.data)[index])
    free(pool.slabs.data)
