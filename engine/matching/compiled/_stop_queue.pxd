# The stops that have been triggered and wait their turn: a binary heap, oldest first.

from libc.stdint cimport int64_t

from engine.layouts._buffers cimport Vector, reserve
from engine.matching.compiled._storage cimport Order

cdef struct Triggered:
    int64_t arrival, trigger
    Order* stop
    int side


cdef inline bint push_stop(Vector* heap, Triggered entry) noexcept nogil:
    if reserve(heap, sizeof(Triggered)) == NULL:
        return False
    cdef Triggered* entries = <Triggered*>heap.data
    cdef size_t index = heap.size // sizeof(Triggered)
    heap.size += sizeof(Triggered)
    while index and entry.arrival < entries[(index - 1) >> 1].arrival:
        entries[index] = entries[(index - 1) >> 1]
        index = (index - 1) >> 1
    entries[index] = entry
    return True


cdef inline Triggered pop_stop(Vector* heap) noexcept nogil:
    heap.size -= sizeof(Triggered)
    cdef Triggered* entries = <Triggered*>heap.data
    cdef size_t index = 0, child = 1, size = heap.size // sizeof(Triggered)
    cdef Triggered first = entries[0], last = entries[size]
    while child < size:
        child += entries[child + 1].arrival < entries[child].arrival  # at worst `last`, which ends the loop
        if entries[child].arrival >= last.arrival:
            break
        entries[index] = entries[child]
        index, child = child, 2 * child + 1
    entries[index] = last
    return first
