"""The compiled twins of the searches in marks.py."""

from libc.stdint cimport INT64_MAX, int64_t, uint32_t
from libc.stdlib cimport free

from engine.layouts._buffers cimport Vector, append, vector_bytes
from engine.values._messages cimport ABSENT
from engine.layouts._records cimport column_of


cdef inline int64_t floor_divide(int64_t time, int64_t length) noexcept:
    """Divide and round down. C's `//` would round a time before 1970 up."""
    return time // length - (time % length < 0)


cdef inline int64_t end_of_interval(int64_t clock, int64_t nanoseconds) noexcept:
    if nanoseconds == 0 or clock == ABSENT:
        return INT64_MAX
    return (floor_divide(clock, nanoseconds) + 1) * nanoseconds


def find_marks(
    packed_times, uint32_t count, int64_t earlier, int64_t clock, int64_t messages, int64_t nanoseconds
):
    cdef const int64_t* times = <const int64_t*>column_of(packed_times)
    cdef Vector positions = Vector(NULL, 0, 0), stamps = Vector(NULL, 0, 0)
    cdef int64_t end = end_of_interval(clock, nanoseconds)
    cdef int64_t next_mark = messages - earlier % messages if messages else -1
    cdef uint32_t position = 0
    cdef bint fitted = True
    while position < count:
        if times != NULL and times[position] > clock:
            if times[position] >= end:
                fitted &= append(&positions, &position, 4) and append(&stamps, &end, 8)
            if times[position] >= end or clock == ABSENT:
                end = end_of_interval(times[position], nanoseconds)
            clock = times[position]
        position += 1
        if position == next_mark:
            fitted &= append(&positions, &position, 4) and append(&stamps, &clock, 8)
            next_mark += messages
    try:
        if not fitted:
            raise MemoryError
        return vector_bytes(&positions), vector_bytes(&stamps), clock
    finally:
        free(positions.data)
        free(stamps.data)


def first_later(packed_times, uint32_t count, int64_t bound):
    cdef const int64_t* times = <const int64_t*>column_of(packed_times)
    cdef uint32_t position = 0 if times != NULL else count
    while position < count and times[position] <= bound:
        position += 1
    return position
