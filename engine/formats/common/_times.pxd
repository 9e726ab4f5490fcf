# Reads times. times.py has the rules, and is asked what day each date is.

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memchr, memcmp, memcpy

from engine.layouts._buffers cimport Text
from engine.support._compiler cimport cold, rarely
from engine.values._messages cimport POWERS_OF_TEN
from engine.formats.common._cells cimport BAD, BOOKING_TIMES, EMPTY, Rules
from engine.formats.common._texts cimport answer_for
from engine.formats.common._words cimport count_digits, load_word, read_digits

cdef extern from *:
    """
    #define SECOND 1000000000LL
    #define TIME_FLOOR (-9214560000LL * SECOND)  /* 1678 */
    #define TIME_CEILING (9214646400LL * SECOND)  /* 2262 */
    """
    const int64_t SECOND, TIME_FLOOR, TIME_CEILING


cdef inline int64_t time_within(uint64_t nanoseconds) noexcept nogil:
    return <int64_t>nanoseconds if nanoseconds < <uint64_t>TIME_CEILING else BAD


cdef inline int two_digits(const uint8_t* p) noexcept nogil:
    """Read two digits. The result is above 99 if either is no digit."""
    cdef unsigned tens = p[0] - 0x30u, ones = p[1] - 0x30u
    return 10 * tens + ones if (tens < 10) & (ones < 10) else 100


cdef inline int unit_digits(uint64_t number) noexcept nogil:
    """Count the digits that a bare number lacks to be nanoseconds."""
    cdef int64_t small = min(number, <uint64_t>TIME_CEILING)
    return 3 * (
        <int>(small < POWERS_OF_TEN[17]) + <int>(small < POWERS_OF_TEN[14]) + (small < POWERS_OF_TEN[11])
    )


cdef inline int64_t time_of_number(uint64_t number) noexcept nogil:
    cdef int64_t scale = POWERS_OF_TEN[unit_digits(number)]
    return <int64_t>number * scale if <double>number * scale < TIME_CEILING - SECOND else BAD


cdef inline int64_t read_bare_time(Text text) noexcept nogil:
    cdef size_t whole = min(count_digits(text.data), text.size), places = text.size - whole - 1, kept
    cdef uint64_t number, fraction
    if not 0 < whole <= 19:
        return BAD
    read_digits(text.data, whole, &number)
    cdef int64_t time = time_of_number(number)
    if whole == text.size or time == BAD:
        return time
    if text.data[whole] != c"." or places > 18 or not read_digits(text.data + whole + 1, places, &fraction):
        return BAD
    kept = min(places, <size_t>unit_digits(number))
    read_digits(text.data + whole + 1, kept, &fraction)
    return time + fraction * POWERS_OF_TEN[unit_digits(number) - kept]


cdef inline cold read_minute(Rules* rules, Text text) noexcept nogil:
    """Remember the time as far as `HH:MM:`, if it has that."""
    cdef const uint8_t* colon = <const uint8_t*>memchr(text.data, c":", text.size)
    cdef int64_t day = 0
    rules.minute_size = 0
    if colon == NULL or colon - text.data < 2 or colon + 6 > text.data + text.size or colon[3] != c":":
        return
    cdef size_t before = colon - 2 - text.data
    cdef int hour = two_digits(colon - 2), minute = two_digits(colon + 1)
    if before:
        day = answer_for(&rules.days, Text(text.data, before - 1)) if colon[-3] in b"T -" else BAD
    elif rules.times == BOOKING_TIMES:
        return
    if day != BAD and hour < 24 and minute < 60:
        rules.minute, rules.minute_size = ((day * 24 + hour) * 60 + minute) * 60 * SECOND, before + 6
        memcpy(rules.minute_text, text.data, rules.minute_size)


cdef inline bint is_in_last_minute(Rules* rules, Text text) noexcept nogil:
    if rules.minute_size == 17:  # as in ISO 8601
        return (
            (load_word(text.data) == load_word(rules.minute_text)) & (text.data[16] == c":")
            & (load_word(text.data + 8) == load_word(rules.minute_text + 8)) & (text.size >= 19)
        )
    if not 0 < rules.minute_size <= text.size - 2:
        return False
    return memcmp(text.data, rules.minute_text, rules.minute_size) == 0


cdef inline int64_t zone_offset(const uint8_t* p, size_t size) noexcept nogil:
    p, size = p + (p[0] == c" "), size - (p[0] == c" ")
    if size == 1 and p[0] == c"Z" or size == 3 and memcmp(p, b"UTC", 3) == 0:
        return 0
    if size not in (3, 5, 6) or p[0] not in b"+-" or size == 6 and p[3] != c":":
        return BAD
    cdef int hours = two_digits(p + 1), minutes = two_digits(p + size - 2) if size > 3 else 0
    if hours >= 24 or minutes >= 60:
        return BAD
    return (hours * 60 + minutes) * 60 * (SECOND if p[0] == c"+" else -SECOND)


cdef inline int64_t read_time(Rules* rules, Text text) noexcept nogil:
    if rarely(text.size < 8 or text.size > 48 or not is_in_last_minute(rules, text)):
        if text.size == 0:
            return EMPTY
        if rules.minute_size == 0 and rules.times != BOOKING_TIMES and read_bare_time(text) != BAD:
            return read_bare_time(text)
        read_minute(rules, Text(text.data, text.size if text.size <= 48 else 0))
        if rules.minute_size == 0:
            return BAD if rules.times == BOOKING_TIMES else read_bare_time(text)
    cdef const uint8_t* p = text.data + rules.minute_size
    cdef size_t left = text.size - rules.minute_size - 2, places
    cdef int64_t second = two_digits(p), offset = 0
    cdef uint64_t fraction = 0
    p += 2
    if left and p[0] == c".":
        places = min(count_digits(p + 1), left - 1)
        read_digits(p + 1, min(places, <size_t>9), &fraction)
        fraction *= POWERS_OF_TEN[9 - min(places, <size_t>9)]
        p, left = p + places + 1, left - places - 1
    if left:
        offset = zone_offset(p, left)
    if second >= 60 or offset == BAD:
        return BAD
    return rules.minute + second * SECOND + <int64_t>fraction - offset
