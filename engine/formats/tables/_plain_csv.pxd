# Scans CSV rows that have no quotes, no padding and a cell for every column.

from libc.stdint cimport uint8_t, uint64_t

from engine.core._records cimport AMEND, CANCEL, LIMIT, MARKET, MAX_BATCH_MESSAGES, SAME_SIDE, Record
from engine.formats.compiled._fields cimport (
    BOOK, MAX_TEXT, PRICE, VOLUME, Output, after_line_end, commit, is_plain_text, scan_field, scan_id,
)
from engine.formats.compiled._words cimport first_bytes, load_word, span

# What a column holds, beside BOOK, PRICE and VOLUME.
cdef enum:
    ACTION = 3
    SIDE, TYPE, ID, TAG

cdef enum:
    MAX_COLUMNS = 256
    KEYWORD_BITS = 8
    NO_KEYWORD = 0xFF

cdef struct Keyword:
    uint64_t letters
    uint8_t code

cdef struct Columns:
    size_t count
    uint8_t roles[MAX_COLUMNS]
    uint8_t delimiter
    int decimal_mark  # -1 for none
    Keyword keywords[TYPE + 1][1 << KEYWORD_BITS]  # by role; free where `code` is NO_KEYWORD


cdef inline Keyword* find_keyword(Keyword* table, uint64_t letters) noexcept nogil:
    """A hash table, since a chain of comparisons would mispredict on most rows."""
    cdef uint8_t index = letters * 0x9E3779B97F4A7C15ULL >> (64 - KEYWORD_BITS)
    while table[index].letters != letters and table[index].code != NO_KEYWORD:
        index += 1
    return &table[index]


cdef inline const uint8_t* scan_row(Output* out, Columns* columns, const uint8_t* p) noexcept nogil:
    cdef Record* record = &out.records[out.count]
    cdef uint8_t stop = columns.delimiter, role
    cdef uint8_t codes[TYPE + 1]
    cdef size_t column, size
    record.price = record.volume = 0
    codes[ACTION], codes[SIDE], codes[TYPE] = LIMIT, SAME_SIDE, LIMIT
    for column in range(columns.count):
        if column:
            if p[0] != stop:
                return NULL
            p += 1
        role = columns.roles[column]
        if ACTION <= role <= TYPE:
            size = span(p, stop, 7)
            if size > 7:
                return NULL
            codes[role] = find_keyword(columns.keywords[role], first_bytes(load_word(p), size)).code
            p += size
        elif role == BOOK:
            p = scan_field(out, record, BOOK, p, stop, -1, False)
        elif role == ID:
            p = scan_id(out, record, p, stop, False)
        elif p[0] == stop or p[0] < 0x20:
            continue
        elif role == PRICE:
            p = scan_field(out, record, PRICE, p, stop, columns.decimal_mark, False)
        elif role == VOLUME:
            p = scan_field(out, record, VOLUME, p, stop, -1, False)
        else:
            size = span(p, stop, MAX_TEXT)
            p = p + size if is_plain_text(p, size, False) else NULL
        if p == NULL:
            return NULL
    return after_line_end(p) if settle_kind(record, codes[ACTION], codes[SIDE], codes[TYPE]) else NULL


cdef inline bint settle_kind(Record* record, uint8_t action, uint8_t side, uint8_t type) noexcept nogil:
    """Whether the row has what its action needs. Fields that the action ignores become 0."""
    if action == NO_KEYWORD or side == NO_KEYWORD or type == NO_KEYWORD:
        return False
    record.kind, record.side = type if action == LIMIT else action, side
    if action == CANCEL:
        record.side = record.price = record.volume = 0
    elif record.kind == MARKET:
        record.price = 0
        return side != SAME_SIDE and record.volume
    elif action != AMEND:
        return side != SAME_SIDE and record.volume and record.price
    return True


cdef inline const uint8_t* scan_csv(Output* out, Columns* columns, const uint8_t* p) noexcept nogil:
    """Take plain rows and empty lines. Returns where that had to stop."""
    cdef const uint8_t* end
    while out.count < MAX_BATCH_MESSAGES:
        end = after_line_end(p)
        if end == NULL:
            end = scan_row(out, columns, p)
            if end == NULL:
                break
            commit(out, out.count, out.line)
            out.count += 1
        out.line += 1
        p = end
    return p
