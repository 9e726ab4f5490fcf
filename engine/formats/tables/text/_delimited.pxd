# Finds the cells of delimited text: tables, `lines` and `numeric`.

from libc.stdint cimport uint8_t, uint64_t

from engine.support._compiler cimport hot, rarely
from engine.values._messages cimport MAX_TEXT
from engine.formats.common._cells cimport DELIMITED, GROUP, LINES, NUMERIC, Cell, Group, Rules
from engine.formats.common._words cimport after_line_end, cell_ends_in_64, find_in_64, lowest_bit

cdef enum:
    SPACED = -1  # in place of a syntax: a table whose delimiter is any run of spaces

# The bytes that may matter, 64 at a time: the delimiter, and all that are below `limit` or not ASCII.
cdef struct Separators:
    const uint8_t* window
    uint64_t bits
    uint8_t delimiter, limit


cdef inline const uint8_t* next_separator(Separators* found) noexcept nogil:
    """Find the next byte that may end a cell. The padding is made of such bytes, so there is one."""
    while rarely(found.bits == 0):
        found.window += 64
        found.bits = find_in_64(found.window, found.delimiter, found.limit & 0x7F)
    cdef const uint8_t* at = found.window + lowest_bit(found.bits)
    found.bits &= found.bits - 1
    return at


cdef inline const uint8_t* closing_quote(Separators* found) noexcept nogil:
    """Find a cell's closing quote, passing over doubled ones; NULL if it is not on this line."""
    cdef const uint8_t* at = next_separator(found)
    while rarely(at[0] != c'"' or at[1] == c'"'):
        if at[0] < 0x20:
            return NULL
        if at[0] == c'"':
            next_separator(found)
        at = next_separator(found)
    return at


cdef inline bint is_spaces(const uint8_t* start, const uint8_t* end) noexcept nogil:
    while start < end and start[0] == c" ":
        start += 1
    return start == end


cdef inline const uint8_t* split_row(
    Rules* rules, Group* group, size_t row, const uint8_t* base, const uint8_t* first, int syntax
) noexcept nogil:
    """Find a row's cells. Returns the start of the next line, or NULL if Python must read this one."""
    cdef uint8_t delimiter = rules.delimiter, limit = c"/" + 1 if syntax == NUMERIC else c'"' + 1
    cdef Separators found = Separators(first, find_in_64(first, delimiter, limit), delimiter, limit)
    cdef Cell* cell = &group.cells[0][row]
    cdef Cell* last = &group.cells[rules.widest - 1][row]
    cdef const uint8_t* start = first
    cdef const uint8_t* at
    cdef const uint8_t* end
    cdef bint has_run = False
    while True:
        at = end = next_separator(&found)
        if rarely(at[0] != delimiter) and at[0] >= 0x20:
            if at[0] == c'"' and syntax != NUMERIC and syntax != LINES:
                end = closing_quote(&found)
                if end == NULL or rarely(at > start) and not is_spaces(start, at):
                    return NULL
                start, at = at + 1, next_separator(&found)
                while syntax != SPACED and rarely(at[0] == c" "):
                    at = next_separator(&found)
                if rarely(at > end + 1) and not is_spaces(end + 1, at):
                    return NULL
            elif syntax == NUMERIC and at[0] == c"/" and at[1] == c"/":
                while at[0] >= 0x20:
                    at += 1
            elif syntax == LINES and at[0] >= 0x80:  # it may be some kind of space
                return NULL
            else:
                continue
        if (syntax == LINES or syntax == SPACED) and rarely(start == at):  # any number of spaces is one
            if at[0] == delimiter:
                start, has_run = start + 1, True
                continue
        cell[0] = Cell(start - base, end - start)
        while syntax == SPACED and cell == last and at[0] == delimiter:  # spaces at the end of the row
            at += 1
        if at[0] != delimiter:
            break
        if rarely(cell == last):
            return NULL
        cell, start = cell + GROUP, at + 1

    if syntax == SPACED and has_run and (cell < last or cell.size == 0):  # the run may hide an empty cell
        return NULL
    while cell < last:
        cell += GROUP
        cell[0] = Cell(0, 0)
    if rarely(rules.widest > rules.width or at - first > MAX_TEXT) and not has_sound_cells(rules, group, row):
        return NULL
    return after_line_end(at)


cdef inline const uint8_t* split_simple_row(
    Group* group, size_t row, const uint8_t* base, const uint8_t* first, uint8_t delimiter, size_t width
) noexcept nogil:
    """Split as `split_row` does, but more quickly, a row of ASCII with every cell and no quote."""
    cdef uint64_t ends = cell_ends_in_64(first, delimiter)
    cdef size_t start = first - base, end, offset = start
    cdef Cell* cell = &group.cells[0][row]
    cdef Cell* last = cell + (width - 1) * GROUP
    while True:
        while rarely(ends == 0):
            offset += 64
            ends = cell_ends_in_64(base + offset, delimiter)
        end = offset + lowest_bit(ends)
        ends &= ends - 1
        cell.start, cell.size = start, end - start
        if cell == last:
            return after_line_end(base + end) if base + end - first <= MAX_TEXT else NULL
        if rarely(base[end] != delimiter):
            return NULL
        cell, start = cell + GROUP, end + 1


cdef inline bint has_sound_cells(Rules* rules, Group* group, size_t row) noexcept nogil:
    cdef size_t column
    for column in range(rules.widest):
        if group.cells[column][row].size > (MAX_TEXT if column < rules.width else 0):
            return False
    return True


cdef inline void split_rows_of(
    Rules* rules, Group* group, const uint8_t* base, size_t start, int line, int syntax
) noexcept nogil:
    cdef const uint8_t* p = base + start
    cdef const uint8_t* end
    cdef size_t row = 0, width = rules.width
    cdef uint8_t delimiter = rules.delimiter
    cdef bint may_be_simple = syntax == DELIMITED and rules.widest == width
    while True:
        while rarely(p[0] <= c"\r") and after_line_end(p) != NULL:
            p, line = after_line_end(p), line + 1
        group.starts[row], group.start_lines[row] = p - base, line
        if row == GROUP:
            break
        end = split_simple_row(group, row, base, p, delimiter, width) if may_be_simple else NULL
        if end == NULL:
            end, may_be_simple = split_row(rules, group, row, base, p, syntax), False
            if end == NULL:
                break
        group.lines[row] = line
        p, line, row = end, line + 1, row + 1
    group.count = row


cdef inline hot split_rows(
    Rules* rules, Group* group, const uint8_t* base, size_t start, int line
) noexcept nogil:
    """Fill the group with the rows from `start`, passing over empty lines."""
    if rules.syntax == LINES:  # each call is compiled for its own syntax
        split_rows_of(rules, group, base, start, line, LINES)
    elif rules.syntax == NUMERIC:
        split_rows_of(rules, group, base, start, line, NUMERIC)
    elif rules.delimiter == c" ":
        split_rows_of(rules, group, base, start, line, SPACED)
    else:
        split_rows_of(rules, group, base, start, line, DELIMITED)
