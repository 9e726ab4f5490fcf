# Scans XML elements in the one form that most real order files use, at about twice the speed of _any_xml.
#
# Read one by one, each element would wait for the length of the last, and adds and deletes would
# alternate unpredictably. So a group of elements is first found by their `<`, then read kind by
# kind, and then kept as far as each one starts exactly where the last one ended.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

from engine.layouts._buffers cimport Text
from engine.support._compiler cimport cold, hot, rarely
from engine.values._messages cimport ABSENT, CANCEL, LIMIT, NO_SIDE
from engine.formats.common._cells cimport BAD, BOOK, EMPTY, PRICE, VOLUME, Memo, Rules, memo_place
from engine.routing._router cimport Output, count_routed, is_full, route
from engine.formats.common._texts cimport read_cell, read_id
from engine.formats.common._words cimport (
    FIRST_BYTES, LAST_BYTES, NO_LIMIT, every_byte, find_in_16, find_in_64, first_bytes, joined, load_word,
    lowest_bit, non_digits, starts_with,
)
from engine.formats.xml._any_xml cimport closing_quote, skip_space

cdef enum:
    GROUP = 192  # its text stays in the first-level cache
    BUY_LETTERS = 0x22595542  # BUY and its closing quote, as a word
    SELL_LETTERS = 0x4C4C4553

cdef struct Elements:
    uint32_t starts[GROUP + 2]
    uint32_t ends[GROUP + 2]  # of the space after each; 0 if it is not plain
    int32_t newlines[GROUP + 2]  # in that space. Then the line that each is on
    uint8_t kinds[GROUP + 2]
    uint8_t sides[GROUP + 2]
    int64_t ids[GROUP + 2]
    int64_t books[GROUP + 2]
    int64_t prices[GROUP + 2]
    int64_t volumes[GROUP + 2]

cdef struct Value:
    const uint8_t* end  # its closing quote; NULL if it is not plain
    int64_t value


cdef inline size_t size_within_8(const uint8_t* p) noexcept nogil:
    """Measure a value up to its closing quote; 8 if it is at least that long."""
    return lowest_bit(find_in_16(p, c'"', c'"', c'"', NO_LIMIT) | 1 << 8)


cdef inline Value read_value(Output* out, Rules* rules, int field, const uint8_t* p) noexcept nogil:
    cdef const uint8_t* end = closing_quote(p, c'"', True)
    if end == NULL:
        return Value(NULL, 0)
    p += p[0] == c" "
    cdef int64_t value = read_cell(out, rules, field, Text(p, end - p))
    if value < 0 if field == BOOK else value <= EMPTY:
        return Value(NULL, 0)
    return Value(end, value)


cdef inline Value scan_value(
    Output* out, Rules* rules, Memo* memo, int field, const uint8_t* p
) noexcept nogil:
    """Scan a value through a memo, since short ones repeat. The key is its bytes and closing quote."""
    cdef size_t size = size_within_8(p)
    cdef uint64_t key = load_word(p) & FIRST_BYTES[size + 1]
    if not rarely(memo.keys[memo_place(key)] != key):
        return Value(p + size, memo.values[memo_place(key)])
    cdef Value found = read_value(out, rules, field, p)
    if size < 8 and found.end != NULL:
        memo.keys[memo_place(key)], memo.values[memo_place(key)] = key, found.value
    return found


cdef inline cold read_long_id(Output* out, const uint8_t* p, Value* id) noexcept nogil:
    id.end = closing_quote(p, c'"', True)
    id.value = read_id(out, Text(p, id.end - p), False, True) if id.end != NULL else BAD
    id.end = id.end if id.value != BAD else NULL


cdef inline Value scan_id(Output* out, const uint8_t* p) noexcept nogil:
    """Scan an order's id. `p` is at the quote that ends the value before it."""
    if rarely(not starts_with(p, b'" orderId="')) and not starts_with(p, b'" orderID="'):
        return Value(NULL, 0)
    p += 11
    cdef size_t size = size_within_8(p)
    cdef uint64_t digits = (load_word(p + size - 8) ^ every_byte(0x30)) & LAST_BYTES[size]
    cdef Value id
    if rarely(non_digits(digits)) or rarely(p[size] != c'"') or rarely(size == 0):
        read_long_id(out, p, &id)
        return id
    return Value(p + size, joined(digits))


cdef inline const uint8_t* scan_add(
    Output* out, Rules* rules, Memo* memos, Elements* group, size_t at, const uint8_t* p
) noexcept nogil:
    """Scan an element's values. Returns the quote that ends the last, or NULL."""
    if rarely(not starts_with(p, b'<AddOrder book="')):
        return NULL
    cdef Value book = scan_value(out, rules, &memos[0], BOOK, p + 16)
    if rarely(book.end == NULL or not starts_with(book.end, b'" operation="')):
        return NULL
    # No branch on the side, which no predictor can guess. S is odd and B is even.
    cdef uint64_t letters = first_bytes(load_word(book.end + 13), 4), is_sell = letters & 1
    p = book.end + 16 + is_sell
    if rarely(letters != BUY_LETTERS + is_sell * (SELL_LETTERS - BUY_LETTERS)):
        return NULL
    if rarely(not starts_with(p, b'" price="')):
        return NULL
    group.kinds[at], group.books[at], group.sides[at] = LIMIT, book.value, is_sell
    cdef Value price = scan_value(out, rules, &memos[1], PRICE, p + 9)
    if rarely(price.end == NULL or not starts_with(price.end, b'" volume="')):
        return NULL
    group.prices[at] = price.value
    cdef Value volume = scan_value(out, rules, &memos[2], VOLUME, price.end + 10)
    if rarely(volume.end == NULL):
        return NULL
    group.volumes[at] = volume.value
    cdef Value id = scan_id(out, volume.end)
    group.ids[at] = id.value
    return id.end


cdef inline const uint8_t* scan_delete(
    Output* out, Rules* rules, Memo* memos, Elements* group, size_t at, const uint8_t* p
) noexcept nogil:
    if rarely(not starts_with(p, b'<DeleteOrder book="')):
        return NULL
    cdef Value book = scan_value(out, rules, &memos[0], BOOK, p + 19)
    if rarely(book.end == NULL):
        return NULL
    cdef Value id = scan_id(out, book.end)
    group.kinds[at], group.books[at], group.ids[at] = CANCEL, book.value, id.value
    group.sides[at], group.prices[at], group.volumes[at] = NO_SIDE, ABSENT, 0
    return id.end


cdef inline void end_element(
    Elements* group, size_t at, const uint8_t* base, const uint8_t* p
) noexcept nogil:
    """Scan an element's end and the space after it. `p` is at its last value's closing quote, or NULL."""
    cdef int newlines = 0
    if rarely(p == NULL):
        group.ends[at] = 0
    elif first_bytes(load_word(p), 7) == 0x3C0A0D3E2F2022ULL:  # " />, CRLF and <, as in real files
        group.ends[at], group.newlines[at] = p + 6 - base, 1
    elif starts_with(p, b'" />') or starts_with(p, b'"/>'):
        group.ends[at] = skip_space(p + 3 + (p[1] == c" "), &newlines) - base
        group.newlines[at] = newlines
    else:
        group.ends[at] = 0


cdef inline size_t find_elements(uint32_t* starts, Text text, size_t offset) noexcept nogil:
    """Find where elements start. 64 bytes hold two plain ones at most, so two are noted with no branch."""
    cdef size_t count = 0
    cdef uint64_t found
    while count < GROUP and offset < text.size:
        found = find_in_64(text.data + offset, c"<", NO_LIMIT)
        starts[count] = offset + lowest_bit(found | 1ULL << 63)
        count += found != 0
        found &= found - 1
        starts[count] = offset + lowest_bit(found | 1ULL << 63)
        count += found != 0
        offset += 64
    return count


cdef inline void scan_group(
    Output* out, Rules* rules, Memo* memos, Elements* group, const uint8_t* base, size_t count
) noexcept nogil:
    cdef uint8_t adds[GROUP + 2]
    cdef uint8_t deletes[GROUP + 2]
    cdef size_t index, at, add_count = 0
    for index in range(count):
        adds[add_count] = deletes[index - add_count] = index
        add_count += base[group.starts[index] + 1] & 1  # A is odd and D is even
    for index in range(add_count):
        at = adds[index]
        end_element(group, at, base, scan_add(out, rules, memos, group, at, base + group.starts[at]))
    for index in range(count - add_count):
        at = deletes[index]
        end_element(group, at, base, scan_delete(out, rules, memos, group, at, base + group.starts[at]))


cdef inline hot scan_plain(
    Output* out, Rules* rules, Memo* memos, Text text, size_t* start, int* first_line
) noexcept nogil:
    """Scan plain elements and the space between them, and move `start` and `first_line` past those.

    `memos` are its own, for books, prices and volumes.
    """
    cdef Elements group
    cdef size_t count = 0, kept = 0, position
    cdef int line = first_line[0]
    cdef size_t offset = skip_space(text.data + start[0], &line) - text.data
    while kept == count and text.data[offset] == c"<" and not is_full(out):
        count, kept, position = find_elements(group.starts, text, offset), 0, out.count
        scan_group(out, rules, memos, &group, text.data, count)
        while kept < count and group.starts[kept] == offset and group.ends[kept]:
            route(
                out, position + kept, group.books[kept], group.ids[kept], group.kinds[kept],
                group.sides[kept],
                group.prices[kept], group.volumes[kept],
            )
            line, group.newlines[kept], offset = line + group.newlines[kept], line, group.ends[kept]
            kept += 1
        count_routed(out, group.newlines, kept)
    start[0], first_line[0] = offset, line
