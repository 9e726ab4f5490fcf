# Reads prices and volumes. fields.py and decimal_marks.py have the rules.

from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memchr

from engine.layouts._buffers cimport Text
from engine.support._compiler cimport cold, rarely
from engine.values._messages cimport CEILING, POWERS_OF_TEN
from engine.formats.common._cells cimport BAD, EMPTY, NumberForm, Rules
from engine.formats.common._words cimport joined, lowest_bit, non_digits, read_digits, right_aligned


cdef inline int64_t within(NumberForm* form, int64_t units, bint is_empty) noexcept nogil:
    """Check a number's range with no branch, since whether a cell is empty follows its row's kind."""
    cdef int64_t is_gap = -<int64_t>(is_empty | form.zero_is_gap & (units == 0))
    cdef int64_t fits = -<int64_t>(<uint64_t>units - form.least < <uint64_t>(form.ceiling - form.least))
    return (units & fits | BAD & ~fits) & ~is_gap | EMPTY & is_gap


cdef inline bint read_thousands(Text whole, uint8_t separator, uint64_t* value) noexcept nogil:
    cdef size_t at = whole.size % 4
    cdef uint64_t group
    if at == 0 or whole.data[0] == c"0" or not read_digits(whole.data, at, value):
        return False
    while at < whole.size:
        if whole.data[at] != separator or not read_digits(whole.data + at + 1, 3, &group):
            return False
        value[0] = value[0] * 1000 + group
        at += 4
    return True


cdef inline cold read_any_number(Rules* rules, NumberForm* form, Text text, int64_t* units) noexcept nogil:
    cdef bint is_negative = text.data[0] == c"-"
    cdef size_t skipped = is_negative + (
        form.is_price and form.is_styled and text.size > 2 and text.data[is_negative] == c"$"
    )
    cdef Text whole = Text(text.data + skipped, text.size - skipped), part = Text(text.data, 0)
    cdef const uint8_t* mark = NULL
    cdef uint64_t value, fraction, dropped
    units[0] = BAD
    if form.mark != c"0":
        mark = <const uint8_t*>memchr(whole.data, form.mark, whole.size)
    if mark != NULL:
        part = Text(mark + 1, whole.data + whole.size - mark - 1)
        whole.size = mark - whole.data
    if not 0 < whole.size <= 18 or part.size > 26 or skipped > is_negative and mark != NULL and not part.size:
        return
    if not read_digits(whole.data, whole.size, &value):
        if not (part.size and form.is_styled) or not read_thousands(whole, c"." + c"," - form.mark, &value):
            return
    cdef size_t kept = min(part.size, <size_t>form.places), more = part.size - kept
    if value >= <uint64_t>POWERS_OF_TEN[18 - form.places] or more > 18:
        return
    if not read_digits(part.data, kept, &fraction) or not read_digits(part.data + kept, more, &dropped):
        return
    if part.size == 3 and (not form.takes_three_places or form.mark == c"," and not fraction | dropped):
        return
    value = value * POWERS_OF_TEN[form.places] + fraction * POWERS_OF_TEN[form.places - kept]
    if dropped:
        if not (form.is_price and rules.rounds):
            return
        value += 2 * dropped + (value & 1) > <uint64_t>POWERS_OF_TEN[more]  # half-even
        if value == 0:
            return
    units[0] = -<int64_t>value if is_negative else <int64_t>value


cdef inline int64_t read_number(Rules* rules, NumberForm* form, Text text) noexcept nogil:
    """Read a price or a volume. Up to 8 characters take no branch, with a decimal mark or without."""
    cdef uint64_t digits = right_aligned(text.data, min(text.size, <size_t>8))
    cdef uint64_t others = non_digits(digits), mark = others >> 7, before = mark - (mark != 0)
    cdef int places = 7 - (lowest_bit(others | 1ULL << 63) >> 3)
    cdef int64_t units
    if (
        rarely(text.size > 8) or rarely(others & (others - 1))
        or rarely(digits & mark * 0xFF != mark * (form.mark ^ 0x30))
        or rarely(places > form.places) or rarely(places == 3) or rarely((text.size == 1) & (mark != 0))
    ):
        read_any_number(rules, form, text, &units)
        return within(form, units, False)
    digits = (digits & before) << 8 | digits & ~(before | mark * 0xFF)
    units = joined(digits) * POWERS_OF_TEN[form.places - places]
    return within(form, units, text.size == 0)


cdef inline int64_t read_whole_number(Rules* rules, NumberForm* form, Text text) noexcept nogil:
    """Read a number as `read_number` does, but more quickly where there is seldom a decimal mark."""
    cdef uint64_t digits = right_aligned(text.data, min(text.size, <size_t>8))
    cdef int64_t units = joined(digits) * POWERS_OF_TEN[form.places]
    if rarely((text.size > 8) | (non_digits(digits) != 0)):
        read_any_number(rules, form, text, &units)
    return within(form, units, text.size == 0)


cdef inline int64_t from_billionths(Rules* rules, int64_t price) noexcept nogil:
    cdef uint64_t size = -<uint64_t>price if price < 0 else <uint64_t>price, rest = size % 10
    if rarely(price == INT64_MAX or rest and not rules.rounds):
        return EMPTY if price == INT64_MAX else BAD
    size = size // 10 + (2 * rest + (size // 10 & 1) > 10)  # half-even
    return BAD if size >= <uint64_t>CEILING else -<int64_t>size if price < 0 else <int64_t>size
