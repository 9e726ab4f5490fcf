# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The compiled twin of `routing.route`: a counting sort, with the GIL released."""

from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memset

from engine.core._records cimport MAX_BATCH_MESSAGES, Record, Text, fnv1a, next_name, prefetch, text_of

cdef enum:
    MAX_WORKERS = 256


def route(const uint8_t[::1] records, bytes names, size_t workers, uint8_t[::1] out):
    if not 0 < workers <= MAX_WORKERS or out.shape[0] < records.shape[0]:
        raise ValueError("the batch cannot be routed")
    if records.shape[0] == 0:
        return [0] * <int>(workers + 1)
    cdef const Record* source = <const Record*>&records[0]
    cdef Record* target = <Record*>&out[0]
    cdef size_t count = records.shape[0] // sizeof(Record), index = 0, worker, start = 0
    cdef Text unread = text_of(names)
    cdef uint8_t owners[MAX_BATCH_MESSAGES + 1]
    cdef size_t ends[MAX_WORKERS]
    if workers == 1:
        with nogil:
            if target != source:
                memcpy(target, source, records.shape[0])
        return [0, records.shape[0]]
    with nogil:
        while unread.size and index <= MAX_BATCH_MESSAGES:
            owners[index] = fnv1a(next_name(&unread)) % workers
            index += 1
        memset(ends, 0, sizeof(ends))
        for index in range(count):
            prefetch(&source[index], 4096)  # these bytes were last touched by other cores
            ends[owners[source[index].book]] += 1
        for worker in range(workers):
            ends[worker], start = start, start + ends[worker]
        for index in range(count):
            worker = owners[source[index].book]
            prefetch(&target[ends[worker]], 1024)
            target[ends[worker]] = source[index]
            ends[worker] += 1
    return [0] + [ends[worker] * sizeof(Record) for worker in range(workers)]
