# Turns a group's cells into values, a column at a time.

from libc.stdint cimport int64_t, uint8_t

from engine.core._records cimport Text, hot
from engine.formats.compiled._cells cimport (
    ARROW, BOOK, DELIMITED, ID, LINE_IDS, SIDE, TIME, VOLUME, Cell, Group, NumberForm, Rules,
)
from engine.formats.compiled._numbers cimport read_number, read_whole_number
from engine.formats.compiled._output cimport Output
from engine.formats.compiled._texts cimport answer_for, read_book, read_id, read_tag
from engine.formats.compiled._times cimport read_time


cdef inline hot read_column(Output* out, Rules* rules, Group* group, int field) noexcept nogil:
    cdef const uint8_t* base = group.bases[rules.columns[field]]
    cdef Cell* cells = group.cells[rules.columns[field]]
    cdef int64_t* values = group.values[field]
    cdef size_t row, count = group.count
    cdef NumberForm form = rules.forms[field]
    cdef bint is_cell = rules.syntax == DELIMITED or rules.syntax == ARROW, may_be_text = rules.ids != LINE_IDS
    if field <= SIDE:
        for row in range(count):
            values[row] = answer_for(&rules.words[field], Text(base + cells[row].start, cells[row].size))
    elif field == BOOK:
        for row in range(count):
            values[row] = read_book(out, Text(base + cells[row].start, cells[row].size))
    elif field == ID:
        for row in range(count):
            values[row] = read_id(out, Text(base + cells[row].start, cells[row].size), is_cell, may_be_text)
    elif field == TIME:
        for row in range(count):
            values[row] = read_time(rules, Text(base + cells[row].start, cells[row].size))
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
