# Finds the cells of XML elements in any attribute order, with either quote, end tags and extra attributes.
# What it takes is well-formed. Namespaces, references and comments are left to lxml.

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp

from engine.layouts._buffers cimport Text
from engine.support._compiler cimport hot, rarely
from engine.formats.common._cells cimport GROUP, Cell, Group
from engine.formats.common._texts cimport is_printable
from engine.formats.common._words cimport (
    KEEP, after_line_end, every_byte, find_in_16, load_word, lowest_bit,
)

cdef extern from *:
    """
    typedef struct { uint8_t name[14], size, column; } Attribute;
    /* The attributes that are fields, by `attribute_guess`, in lower case and with their column. */
    static const Attribute ATTRIBUTES[8] = {
        {"", 1, 0}, {"", 1, 0}, {"price", 5, 4}, {"", 1, 0},
        {"volume", 6, 5}, {"orderid", 7, 2}, {"book", 4, 1}, {"operation", 9, 3},
    };
    """
    ctypedef struct Attribute:
        uint8_t name[14]
        uint8_t size, column
    const Attribute ATTRIBUTES[8]

cdef enum:
    COLUMNS = 6  # the element's name, book, id, side, price and volume
    BOOK_COLUMN = 1
    MAX_OTHERS = 16


cdef inline const uint8_t* skip_space(const uint8_t* p, int* line) noexcept nogil:
    while p[0] <= c" ":
        if p[0] == c" " or p[0] == c"\t":
            p += 1
        elif after_line_end(p) != NULL:
            p = after_line_end(p)
            line[0] += 1
        else:
            break
    return p


cdef inline bint is_letter(uint8_t byte) noexcept nogil:
    return <uint8_t>((byte | 0x20) - c"a") < 26


cdef inline size_t attribute_guess(const uint8_t* p) noexcept nogil:
    """Tell the five fields apart by their first letters, in either case."""
    return (p[1] ^ p[0] >> 1) & 7


cdef inline bint is_named(const uint8_t* p, const Attribute* attribute) noexcept nogil:
    cdef uint64_t kept = load_word(&KEEP[16 - attribute.size])
    return (
        ((load_word(p) | every_byte(0x20)) & kept == load_word(attribute.name))
        & (p[attribute.size - 1] | 0x20 == attribute.name[attribute.size - 1]) & (p[attribute.size] == c"=")
    )


cdef inline const uint8_t* closing_quote(
    const uint8_t* p, uint8_t quote, bint is_checked_later
) noexcept nogil:
    """Find the end of an attribute's value; NULL if it is not plain text."""
    cdef const uint8_t* start = p
    cdef uint64_t marks
    cdef bint is_ascii = True
    while True:
        marks = find_in_16(p, quote, c"<", c"&", 0x20)
        p += lowest_bit(marks | 1 << 16)
        if rarely(marks == 0):
            continue
        if not rarely(p[0] != quote):
            return p if is_ascii or is_checked_later or is_printable(Text(start, p - start)) else NULL
        if p[0] < 0x80:
            return NULL
        is_ascii, p = False, p + 1


cdef inline const uint8_t* skip_other_name(const uint8_t* p, Text* others, size_t* count) noexcept nogil:
    """Skip an extra attribute's name, up to its `=`; NULL unless it is plain, new here and no field's."""
    cdef Text name = Text(p, 0)
    cdef size_t index
    while is_letter(p[0]) or p[0] == c"_" or p > name.data and (c"0" <= p[0] <= c"9" or p[0] in b".-"):
        p += 1
    name.size = p - name.data
    if (
        not 0 < name.size < 256 or p[0] != c"=" or count[0] == MAX_OTHERS
        or memcmp(name.data, b"xmlns", 5) == 0
    ):
        return NULL
    for index in range(count[0]):
        if others[index].size == name.size and memcmp(others[index].data, name.data, name.size) == 0:
            return NULL
    others[count[0]] = name
    count[0] += 1
    return p


cdef inline const uint8_t* split_element(
    Group* group, size_t row, const uint8_t* base, const uint8_t* p, int* line
) noexcept nogil:
    """Find an element's cells. Returns its end, or NULL if lxml must read it."""
    cdef Text name = Text(p + 1, 8 if p[1] | 0x20 == c"a" else 11)  # of AddOrder or DeleteOrder
    cdef Text others[MAX_OTHERS]
    cdef size_t column, other_count = 0
    cdef uint32_t seen = 0
    cdef const Attribute* attribute
    cdef const uint8_t* at
    if p[0] != c"<" or not is_letter(name.data[0]) or not is_letter(name.data[name.size - 1]):
        return NULL
    for column in range(1, COLUMNS):
        group.cells[column][row] = Cell(0, 0)
    group.cells[0][row] = Cell(name.data - base, name.size)
    p = name.data + name.size
    while True:
        at = p + 1 if p[0] == c" " and p[1] > c" " else skip_space(p, line)
        if at[0] == c"/" or at[0] == c">":
            break
        if rarely(at == p):
            return NULL
        attribute = &ATTRIBUTES[attribute_guess(at)]
        if is_named(at, attribute):
            column, at = attribute.column, at + attribute.size
        else:
            column, at = COLUMNS, skip_other_name(at, others, &other_count)  # a column that is never read
        if rarely(at == NULL or (at[1] != c'"') & (at[1] != c"'") or seen >> column & 1):
            return NULL
        seen |= (column < COLUMNS) << column
        p = closing_quote(at + 2, at[1], column == BOOK_COLUMN)
        if rarely(p == NULL):
            return NULL
        group.cells[column][row] = Cell(at + 2 - base, p - at - 2)
        p += 1
    group.lines[row] = line[0]
    if at[0] == c"/":
        return at + 2 if at[1] == c">" else NULL
    at = skip_space(at + 1, line)
    if at[0] != c"<" or at[1] != c"/" or memcmp(at + 2, name.data, name.size) or at[2 + name.size] != c">":
        return NULL
    return at + 3 + name.size


cdef inline hot split_elements(Group* group, const uint8_t* base, size_t start, int line) noexcept nogil:
    """Fill the group with the elements from `start`, passing over the space between them."""
    cdef const uint8_t* p = base + start
    cdef size_t row = 0
    while True:
        p = skip_space(p, &line)
        group.starts[row], group.start_lines[row] = p - base, line
        p = split_element(group, row, base, p, &line) if row < GROUP else NULL
        if p == NULL:
            break
        row += 1
    group.count = row
