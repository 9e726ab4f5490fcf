# The codes of messages.py, and the bounds of numbers.py. tests/test_twin_codes.py compares them.

from libc.stdint cimport int64_t

cdef extern from *:
    """
    #include <stdint.h>
    #define ABSENT INT64_MIN
    #define CEILING 1000000000000000000LL
    static const int64_t POWERS_OF_TEN[19] = {
        1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000, 100000000000,
        1000000000000, 10000000000000, 100000000000000, 1000000000000000, 10000000000000000,
        100000000000000000, 1000000000000000000,
    };
    """
    const int64_t ABSENT
    const int64_t CEILING  # above every id, price and volume
    const int64_t POWERS_OF_TEN[19]

cdef enum:
    LIMIT, MARKET, IOC, FOK, STOP, POST, AMEND, CANCEL
    REST, REDUCE, EXECUTE, TRADE, REPLACE, MOVE, REVISE, CLEAR, PRINT, FILLED, NOTE
    AFRESH = 0x40
    UNFINISHED = 0x80

cdef enum:
    BUY, SELL, NO_SIDE

cdef enum:
    DONE, UNKNOWN_ID, LIVE_ID, EXECUTED, TOO_MANY_SLICES

cdef enum:
    RESTED, TRADED, CANCELLED, DROPPED, WAITING, TRIGGERED, CLEARED

cdef enum:
    MAX_SLICES = 10000
    MAX_TEXT = 256
    PLACES = 8
    UNIT = 100000000


cdef inline bint has_too_many_slices(int64_t volume, int64_t peak) noexcept nogil:
    return (volume - 1) // MAX_SLICES >= peak
