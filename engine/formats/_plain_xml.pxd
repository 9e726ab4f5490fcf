# Scans XML elements in the one spelling that real order files use.

from libc.stdint cimport uint8_t, uint64_t

from engine._records cimport CANCEL, LIMIT, MAX_BATCH_MESSAGES, Record
from engine.formats._fields cimport (
    Output, after_line_end, commit, scan_book, scan_id, scan_price, scan_volume,
)
from engine.formats._words cimport first_bytes, load_word, starts_with


cdef inline const uint8_t* scan_side(Record* record, const uint8_t* p) noexcept nogil:
    """No branch on the side, which no predictor can guess."""
    cdef uint64_t letters = first_bytes(load_word(p), 4)
    cdef bint is_sell = letters == 0x4C4C4553  # SELL
    record.side = is_sell
    return p + 3 + is_sell if is_sell | (letters == 0x22595542) else NULL  # BUY"


cdef inline const uint8_t* scan_terms(Record* record, const uint8_t* p) noexcept nogil:
    """The attributes that only an AddOrder has."""
    if not starts_with(p, b'" operation="'):
        return NULL
    p = scan_side(record, p + 13)
    if p == NULL or not starts_with(p, b'" price="'):
        return NULL
    p = scan_price(record, p + 9, c".")
    if p == NULL or not starts_with(p, b'" volume="'):
        return NULL
    return scan_volume(record, p + 10)


cdef inline const uint8_t* scan_element(Output* out, const uint8_t* p) noexcept nogil:
    cdef Record* record = &out.records[out.count]
    if starts_with(p, b'<AddOrder book="'):
        record.kind = LIMIT
        p = scan_book(out, p + 16, c'"', True)
        if p != NULL:
            p = scan_terms(record, p)
    elif starts_with(p, b'<DeleteOrder book="'):
        record.kind = CANCEL
        record.side = record.price = record.volume = 0
        p = scan_book(out, p + 19, c'"', True)
    else:
        return NULL
    if p == NULL or not (starts_with(p, b'" orderId="') or starts_with(p, b'" orderID="')):
        return NULL
    p = scan_id(out, p + 11, c'"', True)
    if p == NULL:
        return NULL
    if starts_with(p, b'" />'):
        return p + 4
    return p + 3 if starts_with(p, b'"/>') else NULL


cdef inline const uint8_t* scan_xml(Output* out, const uint8_t* p) noexcept nogil:
    """Take plain elements and the space between them. Returns where that had to stop."""
    cdef const uint8_t* end
    while out.count < MAX_BATCH_MESSAGES:
        if p[0] == c"<":
            end = scan_element(out, p)
            if end == NULL:
                break
            commit(out)
            p = end
        end = after_line_end(p)
        if end != NULL:
            out.line += 1
            p = end
        elif p[0] == c" " or p[0] == c"\t":
            p += 1
        elif p[0] != c"<":
            break
    return p
