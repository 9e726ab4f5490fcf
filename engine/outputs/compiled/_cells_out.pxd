# Writes a row's cells one after another, either as CSV or into Arrow columns.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from engine.layouts._buffers cimport Text, Vector, reserve
from engine.support._compiler cimport rarely
from engine.values._messages cimport ABSENT, POWERS_OF_TEN
from engine.layouts._records cimport NOTHING_AHEAD, loaded_id
from engine.outputs.compiled._digits cimport MAX_NUMBER, Clock, put_number, put_price, put_time, put_volume
from engine.outputs.compiled._merge cimport read

cdef enum:
    SEQ, MESSAGE_TIME, BOOK, ID, TIME, PRICE, VOLUME, WORD, TOTAL  # as in tables.py
    MAX_CELL = 2 * 1024 + MAX_NUMBER  # the longest text with every character doubled, in quotes
    MAX_WORD = 15

cdef struct Word:
    uint8_t text[MAX_WORD]
    uint8_t size

cdef struct Column:
    Vector validity, values, text  # the first two have room for every row, and all bits start set
    size_t width  # of a value: 8 or 16 bytes, or 4 for the offset of a text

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


cdef inline void empty_cell(Cells* cells) noexcept nogil:
    if cells.is_csv:
        end_cell(cells, cells.p)
        return
    cells.column.validity.data[cells.row >> 3] &= ~(1 << (cells.row & 7))
    if cells.column.width == 4:
        (<int32_t*>cells.column.values.data)[cells.row + 1] = cells.column.text.size
    else:
        memset(cells.column.values.data + cells.row * cells.column.width, 0, 16)
    cells.column += 1


cdef inline void number_cell(Cells* cells, int kind, int64_t low, int64_t carry) noexcept nogil:
    """Write a number or a time. Only a TOTAL has a carry, and only its low word has no sign."""
    cdef int64_t* value
    if carry == NOTHING_AHEAD if kind == TOTAL else low == ABSENT:
        empty_cell(cells)
    elif not cells.is_csv:
        value = <int64_t*>(cells.column.values.data + cells.row * cells.column.width)
        value[0], value[1] = low, carry if kind == TOTAL else low >> 63  # the next row may overwrite [1]
        cells.is_too_large |= kind == TOTAL and cells.column.width == 8 and (carry != 0 or low < 0)
        cells.column += 1
    elif kind == SEQ:
        end_cell(cells, put_number(cells.p, low))
    elif kind == TIME:
        end_cell(cells, put_time(cells.p, cells.clock, low))
    elif kind == PRICE:
        end_cell(cells, put_price(cells.p, low, 2))
    else:
        if kind == VOLUME and rarely(low < 0):
            cells.p[0], cells.p, low = c"-", cells.p + 1, -low
        end_cell(cells, put_volume(cells.p, low, carry, cells.volume_places))


cdef inline uint8_t* put_csv_text(uint8_t* p, Text text) noexcept nogil:
    """Write a text as `csv_cell` in tables.py does."""
    cdef bint needs_quotes = False
    cdef size_t index
    cdef uint64_t ends, ones = 0x0101010101010101U
    if 4 <= text.size <= 8 and text.data[0] > c"@":  # most names, which two overlapping halves cover
        memcpy(p, text.data, 4)
        memcpy(p + text.size - 4, text.data + text.size - 4, 4)
        ends = read(text.data, 4) << 32 | read(text.data + text.size - 4, 4)
        if not (ends - ones * c"-") & ~ends & ones << 7:  # no byte is a comma, or below one
            return p + text.size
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
    cdef uint8_t* p = cells.p if cells.is_csv else reserve(&cells.column.text, MAX_CELL)
    if not cells.is_csv and rarely(p == NULL):  # the other rows overwrite the column, which is then dropped
        cells.out_of_memory, cells.column.text.size = True, 0
        return cells.column.text.data
    return p


cdef inline void end_text(Cells* cells, uint8_t* p) noexcept nogil:
    if cells.is_csv:
        end_cell(cells, p)
        return
    cells.column.text.size = p - cells.column.text.data
    cells.out_of_memory |= cells.column.text.size >> 31 != 0
    (<int32_t*>cells.column.values.data)[cells.row + 1] = cells.column.text.size
    cells.column += 1


cdef inline void text_cell(Cells* cells, Text text) noexcept nogil:
    if cells.is_csv:
        end_cell(cells, put_csv_text(cells.p, text))
    else:
        end_text(cells, <uint8_t*>memcpy(start_text(cells), text.data, text.size) + text.size)


cdef inline void word_cell(Cells* cells, const Word* word) noexcept nogil:
    """Copy a fixed size, so that there is no branch on the word, which no predictor can guess."""
    if word.size:
        end_text(cells, <uint8_t*>memcpy(start_text(cells), word, sizeof(Word)) + word.size)
    else:
        empty_cell(cells)


cdef inline void id_cell(Cells* cells, int64_t id, const uint8_t* text) noexcept nogil:
    if id >= 0:
        end_text(cells, put_number(start_text(cells), id))
    elif id == ABSENT:
        empty_cell(cells)
    else:
        text_cell(cells, loaded_id(id, text))


cdef inline void to_floats(Column* column, size_t rows, size_t places) noexcept nogil:
    """Turn a column of decimals into floats in place, as `_as_float` in row_texts.py does."""
    cdef const int64_t* words = <const int64_t*>column.values.data
    cdef double value, scale = POWERS_OF_TEN[places]
    cdef size_t row
    for row in range(rows):
        value = words[2 * row]
        if rarely(words[2 * row + 1] != words[2 * row] >> 63):
            value = words[2 * row + 1] * 18446744073709551616.0 + <double><uint64_t>words[2 * row]
        value /= scale
        memcpy(column.values.data + 8 * row, &value, 8)
    column.width = 8
