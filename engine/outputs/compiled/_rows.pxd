# Formats merged rows, as their table's declaration says. row_texts.py is the Python twin.

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from engine.layouts._buffers cimport Vector, reserve
from engine.support._compiler cimport assume, hot, prefetch, rarely
from engine.values._messages cimport ABSENT
from engine.layouts._records cimport NOTHING_AHEAD, Fill, QuotedLevel, loaded_id
from engine.outputs.compiled._cells_out cimport (
    BOOK, ID, MAX_CELL, MESSAGE_TIME, PRICE, SEQ, TIME, TOTAL, VOLUME, WORD, Cells, Column, Word, empty_cell,
    id_cell, number_cell, text_cell, word_cell,
)
from engine.outputs.compiled._digits cimport MAX_NUMBER, Clock, put, put_number, put_price, put_volume
from engine.outputs.compiled._merge cimport Row, Shape, is_whole_book, read

cdef enum:
    COLUMNS, FLOAT_COLUMNS, CSV, MATCH_LINES, NUMERIC_LINES, NUMERIC_LINES_WITH_SIDE  # as in tables.py

cdef struct Field:
    size_t kind, offset, is_of_order
    const Word* words

cdef struct Table:
    Shape shape
    const Field* fields
    const Row* rows
    size_t field_count, count, levels, volume_places
    uint64_t first_seq
    const int64_t* times  # NULL if there are none
    const uint32_t* marks  # NULL unless the rows are samples
    Vector csv, columns
    Clock clock
    bint out_of_memory, is_too_large


cdef inline void write_cell(Table* table, Cells* cells, const Field* field, const Row* row) noexcept nogil:
    """Write a cell. Each branch names its kind, so that `number_cell` is compiled for that kind alone."""
    cdef const uint8_t* source = row.record + field.offset
    cdef int64_t position
    assume(field.kind <= TOTAL)
    if field.kind == SEQ:
        position = row.position if table.marks == NULL else table.marks[row.position] - 1LL
        number_cell(cells, SEQ, table.first_seq + position, 0)
    elif field.kind == MESSAGE_TIME:
        number_cell(cells, TIME, table.times[row.position] if table.times != NULL else ABSENT, 0)
    elif field.kind == BOOK:
        text_cell(cells, row.book)
    elif field.kind == ID:
        id_cell(cells, read(source, 8), row.text)
    elif field.kind == TIME:
        number_cell(cells, TIME, read(source, 8), 0)
    elif field.kind == PRICE:
        number_cell(cells, PRICE, read(source, 8), 0)
    elif field.kind == VOLUME:
        number_cell(cells, VOLUME, read(source, 8), 0)
    elif field.kind == WORD:
        word_cell(cells, &field.words[source[0]])
    elif field.kind == TOTAL:
        number_cell(cells, TOTAL, read(source, 8), read(source + 8, 4))


cdef inline void write_levels(Table* table, Cells* cells, const uint8_t* record) noexcept nogil:
    cdef const uint8_t* counts = record + table.shape.level_counts
    cdef const QuotedLevel* shown = <const QuotedLevel*>(record + table.shape.size)
    cdef QuotedLevel level, missing = QuotedLevel(ABSENT, 0, NOTHING_AHEAD)
    cdef size_t depth, side
    for depth in range(table.levels):
        for side in range(2):
            level = shown[side * read(counts, 2) + depth] if depth < read(counts + 2 * side, 2) else missing
            number_cell(cells, PRICE, level.price, 0)
            number_cell(cells, TOTAL, level.volume, level.carry)


cdef inline void write_row(Table* table, Cells* cells, const Row* row, bint lacks_order) noexcept nogil:
    cdef const Field* field
    for field in table.fields[:table.field_count]:
        if lacks_order and field.is_of_order:
            empty_cell(cells)
        else:
            write_cell(table, cells, field, row)
    if table.shape.level_counts >= 0:
        write_levels(table, cells, row.record)


cdef inline void write_rows(Table* table, bint is_csv) noexcept nogil:
    cdef Cells cells = Cells(is_csv, NULL, NULL, 0, table.volume_places, &table.clock, False, False)
    cdef size_t index, longest = table.field_count * MAX_CELL + 4 * table.levels * MAX_NUMBER
    cdef Row row  # a copy, which can stay in registers
    for index in range(table.count):
        row, cells.row, cells.column = table.rows[index], index, <Column*>table.columns.data
        prefetch(row.record, 1024)  # a worker's core wrote it
        if is_csv:
            cells.p = reserve(&table.csv, longest)
            if rarely(cells.p == NULL):
                table.out_of_memory = True
                return
        if rarely(is_whole_book(row.record, &table.shape)):  # so that the usual row tests for it only once
            write_row(table, &cells, &row, True)
        else:
            write_row(table, &cells, &row, False)
        if is_csv:
            cells.p[-1] = c"\n"
            table.csv.size = cells.p - table.csv.data
    table.out_of_memory, table.is_too_large = cells.out_of_memory, cells.is_too_large


cdef inline hot write_table(Table* table, int form) noexcept nogil:
    """Write the rows, in a loop that is compiled once for CSV and once for columns."""
    if form == CSV:
        write_rows(table, True)
    else:
        write_rows(table, False)


cdef inline uint8_t* put_id(uint8_t* p, int64_t id, const uint8_t* text) noexcept nogil:
    if id >= 0:
        return put_number(p, id)
    memcpy(p, loaded_id(id, text).data, loaded_id(id, text).size)
    return p + loaded_id(id, text).size


cdef inline uint8_t* put_state(
    uint8_t* p, Table* table, int64_t id, const uint8_t* text, int side, int64_t left, int style
) noexcept nogil:
    """Write an order's line after a trade. Its end is written even if the order is filled: no branch."""
    cdef uint8_t* name_end = put_id(put(p, b"3,"), id, text)
    cdef uint8_t* end = put(name_end, b",0")
    p[0] += left > 0
    end[-1] += side
    end = put(end if style == NUMERIC_LINES_WITH_SIDE else name_end, b",")
    end = put_volume(end, left, 0, table.volume_places)
    return put(end if left else name_end, b"\n")


cdef inline hot write_trade_lines(Table* table, int style) noexcept nogil:
    cdef const Fill* fill
    cdef const uint8_t* text
    cdef uint8_t* p
    cdef size_t index
    for index in range(table.count):
        fill, text = <const Fill*>table.rows[index].record, table.rows[index].text
        p = reserve(&table.csv, 3 * MAX_CELL)
        if rarely(p == NULL):
            table.out_of_memory = True
            return
        if style == MATCH_LINES:
            p = put(put_id(put(put_id(put(p, b"match "), fill.taker, text), b" "), fill.maker, text), b" ")
            p = put(put_volume(p, fill.volume, 0, table.volume_places), b" ")
            p = put(put_price(p, fill.price, 2), b"\n")
        else:
            p = put(put_volume(put(p, b"2,"), fill.volume, 0, table.volume_places), b",")
            p = put(put_price(p, fill.price, 0), b"\n")
            p = put_state(p, table, fill.taker, text, fill.side, fill.taker_left, style)
            p = put_state(p, table, fill.maker, text, 1 - fill.side, fill.maker_left, style)
        table.csv.size = p - table.csv.data
