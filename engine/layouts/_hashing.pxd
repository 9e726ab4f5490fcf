# hashing.py is the twin, but for `scramble`, which only hash tables need.

from libc.stdint cimport uint32_t, uint64_t

from engine.layouts._buffers cimport Text


cdef inline uint64_t fnv1a(Text text) noexcept nogil:
    cdef uint64_t value = 0xCBF29CE484222325ULL
    cdef size_t index
    for index in range(text.size):
        value = (value ^ text.data[index]) * 0x100000001B3ULL
    return value


cdef inline uint32_t scramble(uint64_t value) noexcept nogil:
    """Mix every bit into every other, so that ids in any pattern spread over a table."""
    value *= 0x9E3779B97F4A7C15ULL
    return (value ^ value >> 32) * 0xD6E8FEB86659FD93ULL >> 32


cdef inline uint64_t hash_trade(
    uint64_t previous, uint64_t taker, uint64_t maker, uint64_t side, uint64_t price, uint64_t volume
) noexcept nogil:
    cdef uint64_t value = (
        (previous + taker) * 0x9E3779B97F4A7C15ULL
        + maker * 0xBF58476D1CE4E5B9ULL
        + price * 0x94D049BB133111EBULL
        + (volume + volume + side) * 0xD6E8FEB86659FD93ULL
    )
    return value ^ value >> 32
