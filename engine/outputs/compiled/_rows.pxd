# Formats merged rows. row_texts.py is the Python twin.

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from engine.layouts._buffers cimport Text, Vector, reserve
from engine.support._compiler cimport hot, prefetch, rarely
from engine.values._messages cimport ABSENT, CLEARED
from engine.layouts._records cimport (
    NOTHING_AHEAD, ORDER_ROWS, QUOTE_ROWS, TRADE_ROWS, Fill, Logged, Quote, QuotedLevel, loaded_id,
)
from engine.outputs.compiled._cells_out cimport (
    MAX_CELL, Cells, Column, event_cell, id_cell, price_cell, side_cell, text_cell, time_cell, volume_cell,
    whole_cell,
)
from engine.outputs.compiled._digits cimport MAX_NUMBER, Clock, put, put_number, put_price, put_volume
from engine.outputs.compiled._merge cimport Row, book_of

cdef enum:
    COLUMNS, FLOAT_COLUMNS, CSV, MATCH_LINES, NUMERIC_LINES, NUMERIC_LINES_WITH_SIDE  # as in tables.py

cdef struct Table:
    int number
    const Row* rows
    size_t count
    uint64_t first_seq
    const Text* books  # of the batch
    const int64_t* times  # NULL if there are none
    const uint32_t* marks  # NULL unless quotes are sampled
    size_t levels, volume_places
    bint with_times
    Vector csv
    Column* columns
    Clock clock
    bint out_of_memory, is_too_large


cdef inline void trade_row(Table* table, Cells* cells, const Row* row) noexcept nogil:
    cdef const Fill* fill = <const Fill*>row.record
    whole_cell(cells, table.first_seq + row.position)
    text_cell(cells, table.books[fill.book])
    id_cell(cells, fill.taker, row.text)
    id_cell(cells, fill.maker, row.text)
    side_cell(cells, fill.side)
    price_cell(cells, fill.price, True)
    volume_cell(cells, fill.volume, 0, True)
    if table.with_times:
        time_cell(cells, table.times[row.position] if table.times != NULL else ABSENT)


cdef inline void quote_row(Table* table, Cells* cells, const Row* row) noexcept nogil:
    cdef const Quote* quote = <const Quote*>row.record
    cdef const QuotedLevel* shown = <const QuotedLevel*>(quote + 1)
    cdef QuotedLevel level
    cdef size_t depth, side
    cdef bint is_there
    whole_cell(
        cells, table.first_seq + (row.position if table.marks == NULL else table.marks[row.position] - 1LL)
    )
    time_cell(cells, table.times[row.position] if table.times != NULL else ABSENT)
    text_cell(cells, book_of(row))
    for depth in range(table.levels):
        for side in range(2):
            is_there = depth < quote.counts[side]
            level = shown[side * quote.counts[0] + depth] if is_there else QuotedLevel(0, 0, 0)
            price_cell(cells, level.price, is_there)
            volume_cell(cells, level.volume, level.carry, is_there)


cdef inline void order_row(Table* table, Cells* cells, const Row* row) noexcept nogil:
    cdef const Logged* logged = <const Logged*>row.record
    cdef bint has_order = logged.event != CLEARED, has_place = logged.ahead.carry != NOTHING_AHEAD
    whole_cell(cells, table.first_seq + row.position)
    time_cell(cells, table.times[row.position] if table.times != NULL else ABSENT)
    text_cell(cells, table.books[logged.book] if has_order else book_of(row))
    id_cell(cells, logged.id if has_order else ABSENT, row.text)
    event_cell(cells, logged.event)
    side_cell(cells, logged.side)
    price_cell(cells, logged.price if logged.price != ABSENT else 0, logged.price != ABSENT)
    volume_cell(cells, logged.volume, 0, has_order)
    volume_cell(cells, logged.left, 0, has_order)
    volume_cell(cells, logged.ahead.low, logged.ahead.carry * has_place, has_place)


cdef inline void write_rows(Table* table, int number, bint is_csv) noexcept nogil:
    cdef Cells cells = Cells(is_csv, NULL, NULL, 0, table.volume_places, &table.clock, False, False)
    cdef size_t index, longest = 3 * MAX_CELL + (4 * table.levels + 8) * MAX_NUMBER
    for index in range(table.count):
        prefetch(table.rows[index].record, 1024)  # a worker's core wrote it
        cells.row, cells.column = index, table.columns
        if is_csv:
            cells.p = reserve(&table.csv, longest)
            if rarely(cells.p == NULL):
                table.out_of_memory = True
                return
        if number == QUOTE_ROWS:
            quote_row(table, &cells, &table.rows[index])
        elif number == ORDER_ROWS:
            order_row(table, &cells, &table.rows[index])
        else:
            trade_row(table, &cells, &table.rows[index])
        if is_csv:
            cells.p[-1] = c"\n"
            table.csv.size = cells.p - table.csv.data
    table.out_of_memory, table.is_too_large = cells.out_of_memory, cells.is_too_large


cdef inline void write_in_form(Table* table, bint is_csv) noexcept nogil:
    if table.number == QUOTE_ROWS:
        write_rows(table, QUOTE_ROWS, is_csv)
    elif table.number == ORDER_ROWS:
        write_rows(table, ORDER_ROWS, is_csv)
    else:
        write_rows(table, TRADE_ROWS, is_csv)


cdef inline hot write_table(Table* table, int form) noexcept nogil:
    """The loop is compiled anew for each table and form."""
    if form == CSV:
        write_in_form(table, True)
    else:
        write_in_form(table, False)


cdef inline uint8_t* put_id(uint8_t* p, int64_t id, const uint8_t* text) noexcept nogil:
    if id >= 0:
        return put_number(p, id)
    memcpy(p, loaded_id(id, text).data, loaded_id(id, text).size)
    return p + loaded_id(id, text).size


cdef inline uint8_t* put_state(
    uint8_t* p, Table* table, int64_t id, const uint8_t* text, int side, int64_t left, int style
) noexcept nogil:
    """With no branch on whether the order is filled: the end of the line is written either way."""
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
