# Scans XML elements in the one spelling that most real order files use, at about twice the speed of _any_xml.
#
# Read one by one, each element would wait for the length of the last, and adds and deletes would
# alternate unpredictably. So a group of elements is first found by their `<`, then read kind by
# kind, and then kept as far as each one starts exactly where the last one ended.

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memset

from engine.core._records cimport ABSENT, CANCEL, LIMIT, Text, hot, rarely
from engine.formats.compiled._cells cimport BAD, EMPTY, PRICE, VOLUME, Rules
from engine.formats.compiled._numbers cimport read_number
from engine.formats.compiled._output cimport Output, emit, is_full
from engine.formats.compiled._texts cimport read_book, read_id
from engine.formats.compiled._words cimport (
    NO_LIMIT, bytes_equal, every_byte, find_in_64, first_bytes, joined, load_word, lowest_bit, non_digits,
    right_aligned, starts_with,
)
from engine.formats.xml._any_xml cimport closing_quote, skip_space

cdef enum:
    GROUP = 192  # its text stays in the first-level cache
    BUY_LETTERS = 0x22595542  # BUY and its closing quote, as a word
    SELL_LETTERS = 0x4C4C4553
    MEMO_BITS = 10

cdef enum:
    BOOKS, PRICES, VOLUMES

# Short values repeat, so each one is remembered under its bytes, the closing quote included.
cdef struct Memo:
    uint64_t word
    int64_t value

cdef struct Plain:
    Output* out
    Rules* rules
    Memo memos[3][1 << MEMO_BITS]

cdef struct Element:
    const uint8_t* start
    const uint8_t* end  # of the space after it; NULL if it is not plain
    int64_t id, book, price, volume
    int newlines
    uint8_t kind, side


cdef inline void forget_values(Plain* plain) noexcept nogil:
    cdef size_t field
    memset(plain.memos, 0, sizeof(plain.memos))
    for field in range(3):
        plain.memos[field][0].word = 1  # the word 0 belongs here, and must not seem to be known


cdef inline const uint8_t* read_value(Plain* plain, int field, const uint8_t* p, int64_t* value) noexcept nogil:
    cdef const uint8_t* end = closing_quote(p, c'"', True)
    if end == NULL:
        return NULL
    if field == BOOKS:
        value[0] = read_book(plain.out, Text(p, end - p))
        return end if value[0] >= 0 else NULL
    p += p[0] == c" "
    value[0] = read_number(plain.rules, &plain.rules.forms[PRICE if field == PRICES else VOLUME], Text(p, end - p))
    return end if value[0] > EMPTY else NULL


cdef inline const uint8_t* scan_value(Plain* plain, int field, const uint8_t* p, int64_t* value) noexcept nogil:
    """Returns its closing quote, or NULL."""
    cdef uint64_t word = load_word(p), ends = bytes_equal(word, c'"')
    word &= ends ^ (ends - 1)
    cdef Memo* memo = &plain.memos[field][word * 0x9E3779B97F4A7C15ULL >> (64 - MEMO_BITS)]
    if not rarely(memo.word != word):
        value[0] = memo.value
        return p + (lowest_bit(ends | 1ULL << 63) >> 3)
    p = read_value(plain, field, p, value)
    if ends and p != NULL:
        memo[0] = Memo(word, value[0])
    return p


cdef inline const uint8_t* scan_side(Element* element, const uint8_t* p) noexcept nogil:
    """No branch on the side, which no predictor can guess."""
    cdef uint64_t letters = first_bytes(load_word(p), 4)
    cdef uint64_t is_sell = letters & 1  # S is odd and B is even
    element.side = is_sell
    return p + 3 + is_sell if letters == BUY_LETTERS + is_sell * (SELL_LETTERS - BUY_LETTERS) else NULL


cdef inline const uint8_t* scan_id(Plain* plain, Element* element, const uint8_t* p) noexcept nogil:
    if p == NULL or not (starts_with(p, b'" orderId="') or starts_with(p, b'" orderID="')):
        return NULL
    p += 11
    cdef size_t size = lowest_bit(non_digits(load_word(p) ^ every_byte(0x30)) | 1ULL << 63) >> 3
    if not rarely(p[size] != c'"' or size == 0):
        element.id = joined(right_aligned(p, size))
        return p + size
    cdef const uint8_t* end = closing_quote(p, c'"', True)
    element.id = read_id(plain.out, Text(p, end - p), False, True) if end != NULL else BAD
    return end if element.id != BAD else NULL


cdef inline const uint8_t* scan_add(Plain* plain, Element* element, const uint8_t* p) noexcept nogil:
    if not starts_with(p, b'<AddOrder book="'):
        return NULL
    element.kind = LIMIT
    p = scan_value(plain, BOOKS, p + 16, &element.book)
    if p == NULL or not starts_with(p, b'" operation="'):
        return NULL
    p = scan_side(element, p + 13)
    if p == NULL or not starts_with(p, b'" price="'):
        return NULL
    p = scan_value(plain, PRICES, p + 9, &element.price)
    if p == NULL or not starts_with(p, b'" volume="'):
        return NULL
    return scan_id(plain, element, scan_value(plain, VOLUMES, p + 10, &element.volume))


cdef inline const uint8_t* scan_delete(Plain* plain, Element* element, const uint8_t* p) noexcept nogil:
    if not starts_with(p, b'<DeleteOrder book="'):
        return NULL
    element.kind, element.side, element.price, element.volume = CANCEL, 0, ABSENT, 0
    return scan_id(plain, element, scan_value(plain, BOOKS, p + 19, &element.book))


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
        starts = find_in_64(p, c"<", NO_LIMIT)
        group[count].start = p + lowest_bit(starts | 1ULL << 63)
        count += starts != 0
        starts &= starts - 1
        group[count].start = p + lowest_bit(starts | 1ULL << 63)
        count += starts != 0
        p += 64
    return count


cdef inline void scan_group(Plain* plain, Element* group, size_t count) noexcept nogil:
    cdef uint8_t adds[GROUP + 2]
    cdef uint8_t deletes[GROUP + 2]
    cdef size_t index, add_count = 0
    cdef Element* element
    for index in range(count):
        adds[add_count] = deletes[index - add_count] = index
        add_count += group[index].start[1] == c"A"
    for index in range(add_count):
        element = &group[adds[index]]
        end_element(element, scan_add(plain, element, element.start))
    for index in range(count - add_count):
        element = &group[deletes[index]]
        end_element(element, scan_delete(plain, element, element.start))


cdef inline hot scan_plain(Plain* plain, Text text, size_t* start, int* first_line) noexcept nogil:
    """Take plain elements and the space between them, and move `start` and `first_line` past those."""
    cdef Element group[GROUP + 2]
    cdef Element* element = group
    cdef Output* out = plain.out
    cdef size_t count = 0
    cdef int line = first_line[0]
    cdef const uint8_t* p = skip_space(text.data + start[0], &line)
    while element == group + count and p[0] == c"<" and not is_full(out):
        count = find_elements(group, p, text.data + text.size)
        scan_group(plain, group, count)
        element = group
        while element < group + count and element.start == p and element.end != NULL:
            emit(out, line, element.book, element.id, element.kind, element.side, element.price, element.volume)
            line += element.newlines
            p = element.end
            element += 1
    start[0], first_line[0] = p - text.data, line
