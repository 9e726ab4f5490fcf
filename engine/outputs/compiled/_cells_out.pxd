# Writes a row's cells one after another, either as CSV or into Arrow columns. So each table is laid out once.

from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from engine.layouts._buffers cimport Text, Vector, reserve
from engine.support._compiler cimport rarely
from engine.values._messages cimport ABSENT, POWERS_OF_TEN
from engine.layouts._records cimport loaded_id
from engine.outputs.compiled._digits cimport MAX_NUMBER, Clock, put_number, put_price, put_time, put_volume

cdef enum:
    MAX_CELL = 2 * 1024 + MAX_NUMBER  # the longest text with every character doubled, in quotes

cdef struct Column:
    Vector validity, values, text  # the first two have room for every row, and all bits start set

cdef struct Cells:
    bint is_csv
    uint8_t* p  # in the CSV
    Column* column  # the next one
    size_t row, volume_places
    Clock* clock
    bint out_of_memory, is_too_large


cdef inline void end_cell(Cells* cells, uint8_t* p) noexcept nogil:
    p[0] = c","
    cells.p = p + 1


cdef inline void put_words(
    Cells* cells, int64_t low, int64_t high, bint is_wide, bint is_there
) noexcept nogil:
    cdef int64_t* value = <int64_t*>cells.column.values.data + (cells.row << is_wide)
    value[is_wide] = high
    value[0] = low
    if not is_there:
        cells.column.validity.data[cells.row >> 3] &= ~(1 << (cells.row & 7))
    cells.column += 1


cdef inline void whole_cell(Cells* cells, uint64_t number) noexcept nogil:
    if cells.is_csv:
        end_cell(cells, put_number(cells.p, number))
    else:
        put_words(cells, number, 0, False, True)


cdef inline void price_cell(Cells* cells, int64_t price, bint is_there) noexcept nogil:
    if cells.is_csv:
        end_cell(cells, put_price(cells.p, price, 2) if is_there else cells.p)
    else:
        put_words(cells, price, price >> 63, True, is_there)


cdef inline void volume_cell(Cells* cells, uint64_t volume, uint64_t carry, bint is_there) noexcept nogil:
    if cells.is_csv:
        end_cell(cells, put_volume(cells.p, volume, carry, cells.volume_places) if is_there else cells.p)
    else:
        cells.is_too_large |= cells.volume_places == 0 and (carry != 0 or volume > <uint64_t>INT64_MAX)
        put_words(cells, volume, carry, cells.volume_places > 0, is_there)


cdef inline void time_cell(Cells* cells, int64_t time) noexcept nogil:
    if cells.is_csv:
        end_cell(cells, put_time(cells.p, cells.clock, time) if time != ABSENT else cells.p)
    else:
        put_words(cells, time if time != ABSENT else 0, 0, False, time != ABSENT)


cdef inline uint8_t* put_csv_text(uint8_t* p, Text text) noexcept nogil:
    """As `csv_cell`."""
    cdef bint needs_quotes = False
    cdef size_t index
    for index in range(text.size):
        p[index] = text.data[index]
        needs_quotes |= text.data[index] <= c"," and text.data[index] in b',"\r\n'
    if not rarely(needs_quotes or text.size and text.data[0] <= c"@" and text.data[0] in b"=+-@"):
        return p + text.size
    p[0] = c'"'
    p += needs_quotes
    p[0] = c"'"
    p += text.data[0] in b"=+-@"
    for index in range(text.size):
        p[0] = p[1] = text.data[index]
        p += 2 if p[0] == c'"' else 1
    p[0] = c'"'
    return p + needs_quotes


cdef inline uint8_t* start_text(Cells* cells) noexcept nogil:
    cdef uint8_t* p = reserve(&cells.column.text, MAX_CELL)
    if rarely(p == NULL):  # the rest of this batch is written over the start of the column, and then dropped
        cells.out_of_memory, cells.column.text.size = True, 0
        return cells.column.text.data
    return p


cdef inline void end_text(Cells* cells, uint8_t* p, bint is_there) noexcept nogil:
    cells.column.text.size = p - cells.column.text.data
    cells.out_of_memory |= cells.column.text.size >> 31 != 0
    (<int32_t*>cells.column.values.data)[cells.row + 1] = cells.column.text.size
    if not is_there:
        cells.column.validity.data[cells.row >> 3] &= ~(1 << (cells.row & 7))
    cells.column += 1


cdef inline void text_cell(Cells* cells, Text text) noexcept nogil:
    cdef uint8_t* p
    if cells.is_csv:
        end_cell(cells, put_csv_text(cells.p, text))
    else:
        p = start_text(cells)
        memcpy(p, text.data, text.size)
        end_text(cells, p + text.size, text.size > 0)


cdef inline void side_cell(Cells* cells, size_t side) noexcept nogil:
    """With no branch on the side, which no predictor can guess."""
    cdef uint8_t* p = cells.p if cells.is_csv else start_text(cells)
    memcpy(p, <const char*>b"BUY,SELL,,,," + 4 * side, 4)
    p += 0x043 >> 4 * side & 15  # the sizes of BUY, SELL and no side
    if cells.is_csv:
        end_cell(cells, p)
    else:
        end_text(cells, p, side < 2)


cdef inline void event_cell(Cells* cells, size_t event) noexcept nogil:
    """Likewise. The words are EVENT_NAMES, in 10 bytes each."""
    cdef const char* words = b"rested    traded    cancelled dropped   waiting   triggered cleared   "
    cdef uint8_t* p = cells.p if cells.is_csv else start_text(cells)
    memcpy(p, words + 10 * event, 10)
    p += 0x7977966 >> 4 * event & 15
    if cells.is_csv:
        end_cell(cells, p)
    else:
        end_text(cells, p, True)


cdef inline void id_cell(Cells* cells, int64_t id, const uint8_t* text) noexcept nogil:
    if id < 0:
        text_cell(cells, Text(text, 0) if id == ABSENT else loaded_id(id, text))
    elif cells.is_csv:
        end_cell(cells, put_number(cells.p, id))
    else:
        end_text(cells, put_number(start_text(cells), id), True)


cdef inline void to_floats(Column* column, size_t rows, size_t places) noexcept nogil:
    """From decimals, in place. As `_as_float`."""
    cdef const int64_t* words = <const int64_t*>column.values.data
    cdef double value, scale = POWERS_OF_TEN[places]
    cdef size_t row
    for row in range(rows):
        value = words[2 * row]
        if rarely(words[2 * row + 1] != words[2 * row] >> 63):
            value = words[2 * row + 1] * 18446744073709551616.0 + <double><uint64_t>words[2 * row]
        value /= scale
        memcpy(column.values.data + 8 * row, &value, 8)
