# Writes numbers and times as text. Each writer returns the end, and may scribble up to 16 bytes past it.

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from engine.support._compiler cimport rarely
from engine.values._messages cimport PLACES, POWERS_OF_TEN, UNIT

cdef extern from *:
    """
    #include <stdint.h>
    #include <string.h>
    static uint8_t DIGITS[10000 * 4 + 8];  /* of each number below 10,000, with leading zeros */
    static uint8_t SIZES[10000];  /* how many digits each has without those */
    #define PUT(p, literal) ((uint8_t*)memcpy(p, literal, strlen(literal)) + strlen(literal))
    """
    uint8_t DIGITS[40008]
    uint8_t SIZES[10000]
    uint8_t* put "PUT"(uint8_t* p, const char* literal) nogil

cdef enum:
    MAX_NUMBER = 48  # bytes that any one number or time needs

cdef struct Clock:  # the last second that was written, and its text
    int64_t second
    uint8_t text[24]


cdef inline void fill_digits() noexcept:
    cdef size_t number, place
    for number in range(10000):
        SIZES[number] = 1 + <int>(number > 9) + <int>(number > 99) + <int>(number > 999)
        for place in range(4):
            DIGITS[4 * number + place] = 0x30 + number // POWERS_OF_TEN[3 - place] % 10


cdef inline uint8_t* put_four(uint8_t* p, size_t number) noexcept nogil:
    memcpy(p, &DIGITS[4 * number], 4)
    return p + 4


cdef inline uint8_t* put_eight(uint8_t* p, uint32_t number) noexcept nogil:
    return put_four(put_four(p, number // 10000), number % 10000)


cdef inline uint8_t* put_small(uint8_t* p, size_t number) noexcept nogil:
    cdef size_t size = SIZES[number]
    memcpy(p, &DIGITS[4 * number + 4 - size], 4)
    return p + size


cdef inline uint8_t* put_up_to_eight(uint8_t* p, uint32_t number) noexcept nogil:
    return put_small(p, number) if number < 10000 else put_four(put_small(p, number // 10000), number % 10000)


cdef inline uint8_t* put_number(uint8_t* p, uint64_t number) noexcept nogil:
    if number < UNIT:
        return put_up_to_eight(p, number)
    cdef uint64_t high = number // UNIT
    p = put_up_to_eight(p, high) if high < UNIT else put_eight(put_small(p, high // UNIT), high % UNIT)
    return put_eight(p, number % UNIT)


cdef inline uint8_t* put_signed(uint8_t* p, int64_t number) noexcept nogil:
    p[0] = c"-"
    return put_number(p + (number < 0), -number if number < 0 else number)


cdef inline uint8_t* put_fraction(uint8_t* p, uint32_t fraction, size_t places) noexcept nogil:
    """Write a point and eight places, less the zeros at their end, but at least `places`."""
    cdef uint8_t* least = p + places + 1
    p[0] = c"."
    if places == 2 and fraction % 1000000 == 0:
        memcpy(p + 1, &DIGITS[4 * (fraction // 1000000) + 2], 2)
        return least
    p = put_eight(p + 1, fraction)
    while p > least and p[-1] == c"0":
        p -= 1
    return p - (p[-1] == c".")


cdef inline uint8_t* put_price(uint8_t* p, int64_t units, size_t places) noexcept nogil:
    cdef uint64_t size = -units if units < 0 else units
    p[0] = c"-"
    return put_fraction(put_number(p + (units < 0), size // UNIT), size % UNIT, places)


cdef inline size_t places_of(int64_t units) noexcept nogil:
    """Return how many decimal places a price needs, and 2 at least."""
    cdef size_t places = 2
    while rarely(units % 1000000) and units % POWERS_OF_TEN[PLACES - places]:
        places += 1
    return places


cdef inline uint8_t* put_volume(uint8_t* p, uint64_t units, uint64_t carry, size_t places) noexcept nogil:
    """Write the shortest exact form of `carry` * 2^64 + `units`, where `carry` has at most 32 bits."""
    if not rarely(places | carry):
        return put_number(p, units)
    cdef uint64_t high = carry << 32 | units >> 32, low = units & 0xFFFFFFFFU
    cdef uint64_t fraction = take_digits(&high, &low, POWERS_OF_TEN[places])
    cdef uint64_t last, middle
    if high >> 32:
        last, middle = take_digits(&high, &low, UNIT), take_digits(&high, &low, 10000)
        p = put_eight(put_four(put_number(p, high << 32 | low), middle), last)
    else:
        p = put_number(p, high << 32 | low)
    return put_fraction(p, fraction * POWERS_OF_TEN[PLACES - places], 0)


cdef inline uint64_t take_digits(uint64_t* high, uint64_t* low, uint64_t divisor) noexcept nogil:
    """Divide `high` * 2^32 + `low` in place, and return the remainder."""
    cdef uint64_t rest = high[0] % divisor << 32 | low[0]
    high[0], low[0] = high[0] // divisor, rest // divisor
    return rest % divisor


cdef inline void set_clock(Clock* clock, int64_t second) noexcept nogil:
    """Spell a second. Years count from March, in eras of 400, so that a leap day is the last of its year."""
    cdef int64_t shifted = second + 719468LL * 86400  # from 1 March of the year 0, so never negative
    cdef size_t days = shifted // 86400, time = shifted % 86400, in_era = days % 146097
    cdef size_t year = (in_era - in_era // 1460 + in_era // 36524 - in_era // 146096) // 365
    cdef size_t in_year = in_era - (365 * year + year // 4 - year // 100), month = (5 * in_year + 2) // 153
    cdef size_t parts[5]
    cdef size_t index
    parts[:] = [
        (month + 2) % 12 + 1, in_year - (153 * month + 2) // 5 + 1, time // 3600, time // 60 % 60, time % 60
    ]
    memcpy(clock.text, b"0000-00-00T00:00:00.", 20)
    put_four(clock.text, days // 146097 * 400 + year + (month >= 10))
    for index in range(5):
        memcpy(&clock.text[5 + 3 * index], &DIGITS[4 * parts[index] + 2], 2)
    clock.second = second


cdef inline uint8_t* put_time(uint8_t* p, Clock* clock, int64_t nanoseconds) noexcept nogil:
    cdef uint64_t fraction = <uint64_t>nanoseconds - <uint64_t>clock.second * 1000000000
    if rarely(fraction >= 1000000000 or nanoseconds | clock.second < 0):  # not surely in the clock's second
        # Before 1970 the second must round down, whichever way `//` rounds a negative number.
        set_clock(clock, nanoseconds // 1000000000 if nanoseconds >= 0 else ~(~nanoseconds // 1000000000))
        fraction = <uint64_t>nanoseconds - <uint64_t>clock.second * 1000000000
    memcpy(p, clock.text, 24)
    p[20] = 0x30 + <uint32_t>fraction // UNIT
    return put_eight(p + 21, <uint32_t>fraction % UNIT)
