# What the compiled modules share: the layouts of batch.py, the codes of messages.py and the
# hashes of hashing.py.

from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport realloc
from libc.string cimport memchr, memcpy

cdef extern from *:
    """
    #include <stdint.h>
    #define ABSENT INT64_MIN
    #define NOTHING_AHEAD UINT32_MAX
    #define CEILING 1000000000000000000LL
    /* Where the loader can choose, a hot loop is compiled twice: for any x86-64, and for those since 2013. */
    #if __GNUC__ >= 12 && defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)
    #define HOT __attribute__((flatten, target_clones("arch=x86-64-v3", "default"))) void
    #elif defined(__GNUC__)
    #define HOT __attribute__((flatten, noinline)) void
    #endif
    #ifdef __GNUC__
    #define COLD __attribute__((noinline, cold, unused)) void
    #define ASIDE __attribute__((noinline, unused)) void
    #define RARELY(condition) __builtin_expect(!!(condition), 0)
    /* Without the `asm`, gcc drops the call of a function that does nothing but prefetch. */
    #define PREFETCH(address, offset) \\
        do { __builtin_prefetch((const char*)(address) + (offset)); __asm__ volatile(""); } while (0)
    #define ASSUME(condition) do { if (!(condition)) __builtin_unreachable(); } while (0)
    /* A .pxd may hold only `inline` functions, and gcc warns of each that is also `noinline`. It has no
       switch for that alone, so it is clang that finds an attribute in the wrong place. */
    #ifndef __clang__
    #pragma GCC diagnostic ignored "-Wattributes"
    #endif
    #else
    #define HOT void
    #define COLD void
    #define ASIDE void
    #define RARELY(condition) (condition)
    #define ASSUME(condition)
    #define PREFETCH(address, offset)
    #endif
    static const int64_t POWERS_OF_TEN[19] = {
        1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000, 100000000000,
        1000000000000, 10000000000000, 100000000000000, 1000000000000000, 10000000000000000,
        100000000000000000, 1000000000000000000,
    };
    """
    # The loops are written as many small helpers. A function that returns `hot` has all those that it calls
    # compiled into it, except the ones that return `cold`, which are seldom called, or `aside`, which few
    # runs need. All mean void. A method may return none of them: Cython would copy the attributes into its
    # table of methods, and clang refuses them there.
    ctypedef void hot "HOT"
    ctypedef void cold "COLD"
    ctypedef void aside "ASIDE"
    bint rarely "RARELY"(bint condition) nogil
    void assume "ASSUME"(bint condition) nogil
    void prefetch "PREFETCH"(const void* address, ssize_t offset) nogil
    const int64_t ABSENT
    const uint32_t NOTHING_AHEAD
    const int64_t CEILING  # above every id, price and volume
    const int64_t POWERS_OF_TEN[19]

cdef enum:
    LIMIT, MARKET, IOC, FOK, STOP, POST, AMEND, CANCEL
    REST, REDUCE, EXECUTE, TRADE, REPLACE, MOVE, CLEAR, PRINT, FILLED, NOTE
    AFRESH = 0x40
    UNFINISHED = 0x80

cdef enum:
    BUY, SELL, NO_SIDE

cdef enum:
    DONE, UNKNOWN_ID, LIVE_ID, EXECUTED, TOO_MANY_SLICES

cdef enum:
    RESTED, TRADED, CANCELLED, DROPPED, WAITING, TRIGGERED, CLEARED

cdef enum:
    TRADE_ROWS, QUOTE_ROWS, ORDER_ROWS

cdef enum:
    MAX_BATCH_MESSAGES = 1 << 17
    WHOLE_BATCH = MAX_BATCH_MESSAGES + 1
    MAX_BATCH_BOOKS = 65535
    MAX_SLICES = 10000
    MAX_TEXT = 256
    NAME_END = 0xFF
    TAG_SEPARATOR = 0xFE
    LENGTH_BITS = 16
    PLACES = 8
    UNIT = 100000000

# Packed, because a buffer from Python may start at any address.
cdef packed struct Record:
    int64_t id, price, volume
    uint32_t position
    uint16_t book
    uint8_t kind, side

cdef packed struct Fill:
    int64_t taker, maker, price, volume, taker_left, maker_left
    uint32_t taker_tag, maker_tag, position
    uint16_t book
    uint8_t side, padding

cdef packed struct Quote:
    int64_t name
    uint32_t position
    uint16_t counts[2]  # of bids and asks

cdef packed struct QuotedLevel:
    int64_t price
    uint64_t volume, carry

# A sum of volumes. A few of the largest overflow one word.
cdef packed struct Total:
    uint64_t low
    uint32_t carry

cdef packed struct Logged:
    int64_t id, price, volume, left
    Total ahead
    uint32_t position
    uint16_t book
    uint8_t event, side

cdef struct Text:
    const uint8_t* data
    size_t size

cdef struct Vector:
    uint8_t* data
    size_t size, capacity


cdef inline int64_t choose(bint condition, int64_t if_so, int64_t if_not) noexcept nogil:
    """With no branch, for a condition that no predictor can guess. A compiler may make one of an `if`."""
    return if_not ^ (if_so ^ if_not) & -<int64_t>condition


cdef inline void add_to(Total* total, uint64_t volume) noexcept nogil:
    total.low += volume
    total.carry += total.low < volume


cdef inline void take_from(Total* total, uint64_t volume) noexcept nogil:
    total.carry -= total.low < volume
    total.low -= volume


cdef inline object whole_number(uint64_t low, uint64_t carry):
    return <object>carry << 64 | low if carry else <object>low


cdef inline bint has_too_many_slices(int64_t volume, int64_t peak) noexcept nogil:
    return (volume - 1) // MAX_SLICES >= peak


cdef inline cold grow(Vector* vector, size_t capacity) noexcept nogil:
    cdef uint8_t* grown = <uint8_t*>realloc(vector.data, capacity)
    if grown != NULL:
        vector.data, vector.capacity = grown, capacity


cdef inline uint8_t* reserve(Vector* vector, size_t extra) noexcept nogil:
    """The end of the vector, with room for `extra` bytes after it. NULL if memory ran out."""
    if rarely(vector.size + extra >= vector.capacity):
        grow(vector, 2 * (vector.size + extra) + 64)
        if vector.size + extra >= vector.capacity:
            return NULL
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


cdef inline Text text_of(object buffer) except *:
    """The bytes of anything that has some, for as long as the caller keeps it.

    Cython's memoryviews would double the time that a module takes to build and to import.
    """
    cdef Py_buffer view
    PyObject_GetBuffer(buffer, &view, PyBUF_SIMPLE)
    cdef Text text = Text(<const uint8_t*>view.buf, view.len)
    PyBuffer_Release(&view)
    return text


cdef inline const void* column_of(object buffer) except? NULL:
    """One of a batch's columns; NULL if it is empty."""
    cdef Text column = text_of(buffer)
    return column.data if column.size else NULL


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


cdef inline uint32_t scramble(uint64_t value) noexcept nogil:
    """Every bit reaches every other, so that ids in any pattern spread over a table."""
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
