# Turns a group's cells into values, a column at a time.

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from engine.layouts._buffers cimport Text
from engine.support._compiler cimport cold, hot, rarely
from engine.formats.common._cells cimport (
    ARROW, BOOK, DELIMITED, GROUP, ID, LINE_IDS, SOLE_BOOK, TIME, VOLUME, Cell, Group, Memo, NumberForm,
    Rules, memo_place,
)
from engine.formats.common._numbers cimport read_number, read_whole_number
from engine.routing._router cimport Output
from engine.formats.common._texts cimport answer_for, read_book, read_cell, read_id, read_tag
from engine.formats.common._times cimport read_time
from engine.formats.common._words cimport FIRST_BYTES, load_word


cdef inline cold learn_cell(Output* out, Rules* rules, int field, Text text, uint64_t key) noexcept nogil:
    rules.memos[field].keys[memo_place(key)] = key
    rules.memos[field].values[memo_place(key)] = read_cell(out, rules, field, text)


cdef inline bint recall_column(
    Output* out, Rules* rules, int field, const uint8_t* base, const Cell* cells, size_t count,
    int64_t* values,
) noexcept nogil:
    """Read the column through its memo, if its cells are short and mostly known."""
    cdef Memo* memo = &rules.memos[field]
    cdef size_t row, place, new = 0
    cdef uint32_t sizes = 0
    cdef uint64_t key
    if memo.groups_to_rest:
        memo.groups_to_rest -= 1
        return False
    for row in range(count):
        sizes |= cells[row].size
    if sizes > 7:
        return False
    for row in range(count):
        key = (load_word(base + cells[row].start) & FIRST_BYTES[cells[row].size]) * 8 + cells[row].size
        place = memo_place(key)
        if rarely(memo.keys[place] != key):
            learn_cell(out, rules, field, Text(base + cells[row].start, cells[row].size), key)
            new += 1
        values[row] = memo.values[place]
    memo.groups_to_rest = new if new > GROUP // 4 else 0
    return True


cdef inline hot read_column(Output* out, Rules* rules, Group* group, int field) noexcept nogil:
    cdef const uint8_t* base = group.bases[rules.columns[field]]
    cdef Cell* cells = group.cells[rules.columns[field]]
    cdef int64_t* values = group.values[field]
    cdef size_t row, count = group.count
    cdef NumberForm form = rules.forms[field]
    cdef bint is_cell = rules.syntax == DELIMITED or rules.syntax == ARROW
    cdef bint may_be_text = rules.ids != LINE_IDS
    if field == ID:
        for row in range(count):
            values[row] = read_id(out, Text(base + cells[row].start, cells[row].size), is_cell, may_be_text)
    elif field == TIME:
        for row in range(count):
            values[row] = read_time(rules, Text(base + cells[row].start, cells[row].size))
    elif recall_column(out, rules, field, base, cells, count, values):
        return
    elif field <= SOLE_BOOK:
        for row in range(count):
            values[row] = answer_for(&rules.words[field], Text(base + cells[row].start, cells[row].size))
    elif field == BOOK:
        for row in range(count):
            values[row] = read_book(out, Text(base + cells[row].start, cells[row].size))
    elif field >= VOLUME and form.places == 0:
        for row in range(count):
            values[row] = read_whole_number(rules, &form, Text(base + cells[row].start, cells[row].size))
    else:
        for row in range(count):
            values[row] = read_number(rules, &form, Text(base + cells[row].start, cells[row].size))


cdef inline hot read_tags(Output* out, Rules* rules, Group* group) noexcept nogil:
    cdef size_t row
    for row in range(group.count if rules.tag_count else 0):
        group.tags[row] = read_tag(out, rules, group, row)
