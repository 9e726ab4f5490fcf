# Scans XML elements in the one spelling that real order files use.
#
# Read one by one, each element would wait for the length of the last, and adds and deletes would
# alternate unpredictably. So a group of elements is first found by their `<`, then read kind by
# kind, and then kept as far as each one starts exactly where the last one ended.

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from engine.core._records cimport CANCEL, LIMIT, MAX_BATCH_MESSAGES, Record
from engine.formats.compiled._fields cimport (
    BOOK, PRICE, VOLUME, Output, after_line_end, commit, scan_field, scan_id,
)
from engine.formats.compiled._words cimport find_in_64, first_bytes, load_word, lowest_bit, starts_with

cdef enum:
    GROUP = 192  # its text stays in the first-level cache
    BUY_LETTERS = 0x22595542  # BUY and its closing quote, as a word
    SELL_LETTERS = 0x4C4C4553

cdef struct Element:
    const uint8_t* start
    const uint8_t* end  # of the space after it; NULL if it is not plain
    uint32_t newlines


cdef inline const uint8_t* skip_space(const uint8_t* p, uint32_t* newlines) noexcept nogil:
    cdef const uint8_t* end
    while p[0] != c"<":
        end = after_line_end(p)
        if end != NULL:
            newlines[0] += 1
            p = end
        elif p[0] == c" " or p[0] == c"\t":
            p += 1
        else:
            break
    return p


cdef inline const uint8_t* scan_side(Record* record, const uint8_t* p) noexcept nogil:
    """No branch on the side, which no predictor can guess."""
    cdef uint64_t letters = first_bytes(load_word(p), 4)
    cdef uint64_t is_sell = letters & 1  # S is odd and B is even
    record.side = is_sell
    return p + 3 + is_sell if letters == BUY_LETTERS + is_sell * (SELL_LETTERS - BUY_LETTERS) else NULL


cdef inline const uint8_t* scan_value(
    Output* out, Record* record, int field, const uint8_t* p
) noexcept nogil:
    return scan_field(out, record, field, p, c'"', c".", True)


cdef inline const uint8_t* scan_order_id(Output* out, Record* record, const uint8_t* p) noexcept nogil:
    if p == NULL or not (starts_with(p, b'" orderId="') or starts_with(p, b'" orderID="')):
        return NULL
    return scan_id(out, record, p + 11, c'"', True)


cdef inline const uint8_t* scan_add(Output* out, Record* record, const uint8_t* p) noexcept nogil:
    if not starts_with(p, b'<AddOrder book="'):
        return NULL
    record.kind = LIMIT
    p = scan_value(out, record, BOOK, p + 16)
    if p == NULL or not starts_with(p, b'" operation="'):
        return NULL
    p = scan_side(record, p + 13)
    if p == NULL or not starts_with(p, b'" price="'):
        return NULL
    p = scan_value(out, record, PRICE, p + 9)
    if p == NULL or not starts_with(p, b'" volume="'):
        return NULL
    return scan_order_id(out, record, scan_value(out, record, VOLUME, p + 10))


cdef inline const uint8_t* scan_delete(Output* out, Record* record, const uint8_t* p) noexcept nogil:
    if not starts_with(p, b'<DeleteOrder book="'):
        return NULL
    record.kind = CANCEL
    record.side = record.price = record.volume = 0
    return scan_order_id(out, record, scan_value(out, record, BOOK, p + 19))


cdef inline void end_element(Element* element, const uint8_t* p) noexcept nogil:
    """`p` is at the quote that ends the last value, or is NULL."""
    element.newlines = 0
    if p == NULL:
        element.end = NULL
    elif first_bytes(load_word(p), 7) == 0x3C0A0D3E2F2022ULL:  # " />, CRLF and <, as in real files
        element.end, element.newlines = p + 6, 1
    elif starts_with(p, b'" />') or starts_with(p, b'"/>'):
        element.end = skip_space(p + 3 + (p[1] == c" "), &element.newlines)
    else:
        element.end = NULL


cdef inline size_t find_elements(Element* group, const uint8_t* p, const uint8_t* end) noexcept nogil:
    """64 bytes hold the starts of two plain elements at most, so two are taken, with no branch."""
    cdef size_t count = 0
    cdef uint64_t starts
    while count < GROUP and p < end:
        starts = find_in_64(p, c"<")
        group[count].start = p + lowest_bit(starts | 1ULL << 63)
        count += starts != 0
        starts &= starts - 1
        group[count].start = p + lowest_bit(starts | 1ULL << 63)
        count += starts != 0
        p += 64
    return count


cdef inline void scan_group(Output* out, Element* group, size_t count) noexcept nogil:
    cdef Record* records = &out.records[out.count]
    cdef uint8_t adds[GROUP + 2]
    cdef uint8_t deletes[GROUP + 2]
    cdef size_t index, add_count = 0, at
    for index in range(count):
        adds[add_count] = deletes[index - add_count] = index
        add_count += group[index].start[1] == c"A"
    for index in range(add_count):
        at = adds[index]
        end_element(&group[at], scan_add(out, &records[at], group[at].start))
    for index in range(count - add_count):
        at = deletes[index]
        end_element(&group[at], scan_delete(out, &records[at], group[at].start))


cdef inline const uint8_t* scan_xml(Output* out, const uint8_t* p, const uint8_t* end) noexcept nogil:
    """Take plain elements and the space between them. Returns where that had to stop."""
    cdef Element group[GROUP + 2]
    cdef size_t count = 0, kept = 0
    cdef uint32_t line = out.line
    p = skip_space(p, &line)
    while kept == count and p[0] == c"<" and out.count < MAX_BATCH_MESSAGES:
        count = min(find_elements(group, p, end), MAX_BATCH_MESSAGES - out.count)
        scan_group(out, group, count)
        kept = 0
        while kept < count and group[kept].start == p and group[kept].end != NULL:
            commit(out, out.count + kept, line)
            line += group[kept].newlines
            p = group[kept].end
            kept += 1
        out.count += kept
    out.line = line
    return p
