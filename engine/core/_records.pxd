# What the compiled modules share: the layouts of batch.py, the codes of messages.py and the
# hashes of hashing.py.

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport realloc
from libc.string cimport memchr, memcpy

cdef extern from *:
    """
    /* Make `cdef inline` mean it: the hot loops are written as many small helpers. */
    #ifdef __GNUC__
    #undef CYTHON_INLINE
    #define CYTHON_INLINE inline __attribute__((always_inline))
    #define PREFETCH(address, offset) __builtin_prefetch((const char*)(address) + (offset))
    #else
    #define PREFETCH(address, offset)
    #endif
    """
    void prefetch "PREFETCH"(const void* address, size_t offset) nogil

cdef enum:
    LIMIT, MARKET, IOC, FOK, STOP, AMEND, CANCEL

cdef enum:
    BUY, SELL, SAME_SIDE

cdef enum:
    DONE, UNKNOWN_ID, LIVE_ID, EXECUTED

cdef enum:
    MAX_BATCH_MESSAGES = 65535
    NAME_END = 0xFF
    LENGTH_BITS = 11
    UNIT = 100000000

# Packed, because a buffer from Python may start at any address.
cdef packed struct Record:
    int64_t id, price, volume
    uint16_t position, book, tag
    uint8_t kind, side

cdef packed struct Fill:
    int64_t taker, maker, price, volume, taker_left, maker_left
    uint32_t taker_tag, maker_tag
    uint16_t position, book
    uint8_t side
    uint8_t padding[3]

cdef struct Text:
    const uint8_t* data
    size_t size

cdef struct Vector:
    uint8_t* data
    size_t size, capacity


cdef inline uint8_t* reserve(Vector* vector, size_t extra) noexcept nogil:
    """The end of the vector, with room for `extra` bytes after it. NULL if memory ran out."""
    cdef size_t capacity = 2 * (vector.size + extra) + 64
    cdef uint8_t* grown
    if vector.size + extra >= vector.capacity:
        grown = <uint8_t*>realloc(vector.data, capacity)
        if grown == NULL:
            return NULL
        vector.data, vector.capacity = grown, capacity
    return vector.data + vector.size


cdef inline bint append(Vector* vector, const void* data, size_t size) noexcept nogil:
    cdef uint8_t* end = reserve(vector, size)
    if end == NULL:
        return False
    memcpy(end, data, size)
    vector.size += size
    return True


cdef inline bytes vector_bytes(Vector* vector):
    return vector.data[:vector.size] if vector.size else b""


cdef inline Text text_of(bytes data) noexcept:
    return Text(<const uint8_t*>data, len(data))


cdef inline int64_t stored_id(size_t offset, size_t size) noexcept nogil:
    return ~<int64_t>(offset << LENGTH_BITS | size)


cdef inline Text loaded_id(int64_t stored, const uint8_t* text) noexcept nogil:
    return Text(text + (~stored >> LENGTH_BITS), ~stored & ((1 << LENGTH_BITS) - 1))


cdef inline Text next_name(Text* names) noexcept nogil:
    """Take the first name off a batch's names."""
    cdef const uint8_t* end = <const uint8_t*>memchr(names.data, NAME_END, names.size)
    cdef Text name = Text(names.data, end - names.data if end != NULL else names.size - 1)
    names.data += name.size + 1
    names.size -= name.size + 1
    return name


cdef inline uint64_t fnv1a(Text text) noexcept nogil:
    cdef uint64_t value = 0xCBF29CE484222325ULL
    cdef size_t index
    for index in range(text.size):
        value = (value ^ text.data[index]) * 0x100000001B3ULL
    return value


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
