# Reads a group's values from Arrow columns, in the forms of arrow_columns.py.

from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcpy

from engine.support._compiler cimport hot, rarely
from engine.values._messages cimport POWERS_OF_TEN
from engine.formats.common._cells cimport (
    BAD, EMPTY, ID, MBO_RECORDS, PRICE, RECEIVED, TIME, Cell, Group, NumberForm, Rules,
)
from engine.formats.common._numbers cimport from_billionths, within
from engine.routing._router cimport Output, id_of_number
from engine.formats.common._times cimport TIME_CEILING, TIME_FLOOR, time_of_number, time_within

cdef enum:
    TEXT, WHOLE, FLOAT, DECIMAL, NANOSECONDS

cdef struct Column:
    int form, scale
    size_t offset, entries
    const uint8_t* validity  # NULL if no row is null
    const uint8_t* values
    const int32_t* ends
    const uint8_t* text


cdef inline bint is_valid(Column* column, size_t row) noexcept nogil:
    row += column.offset
    return column.validity == NULL or column.validity[row >> 3] >> (row & 7) & 1


cdef inline hot find_cells(Column* column, Group* group, size_t number, size_t first) noexcept nogil:
    cdef size_t row, entry
    cdef uint32_t index, is_there
    group.bases[number] = column.text
    for row in range(group.count):
        entry, is_there = first + row, is_valid(column, first + row)
        if column.values != NULL:
            memcpy(&index, column.values + 4 * (column.offset + entry), 4)
            is_there &= index < column.entries
            entry = index & -is_there
        group.cells[number][row] = Cell(
            column.ends[entry], (column.ends[entry + 1] - column.ends[entry]) & -is_there
        )


cdef inline int64_t scaled(int64_t value, int places, int wanted) noexcept nogil:
    if rarely(places > wanted):
        return BAD if value % POWERS_OF_TEN[places - wanted] else value // POWERS_OF_TEN[places - wanted]
    cdef int64_t ceiling = POWERS_OF_TEN[18 - wanted + places]
    return value * POWERS_OF_TEN[wanted - places] if (-ceiling < value) & (value < ceiling) else BAD


cdef inline int64_t float_units(Rules* rules, NumberForm* form, double value) noexcept nogil:
    """Turn a float into the units that its shortest text would give."""
    cdef double scale = POWERS_OF_TEN[form.places], exact = value * scale
    if rarely(not fabs(exact) < 1e15):
        if fabs(value) < 1e15 and value == <int64_t>value:
            return scaled(<int64_t>value, 0, form.places)
        return BAD
    cdef int64_t units = <int64_t>(exact + (0.5 if exact >= 0 else -0.5))
    cdef double error = fabs(units / scale - value)
    if not rarely(error > 0):
        return units
    if form.is_price:
        return units if rules.rounds and units and fabs(exact - units) < 0.5 - fabs(exact) * 1e-15 else BAD
    return units if error <= min(value * 4e-16, 0.9e-3 / scale) else BAD


cdef inline int64_t raw_price(Rules* rules, Column* column, const uint8_t* at) noexcept nogil:
    """Read a raw MBO price, which a frame with gaps holds as a float."""
    cdef int64_t value
    cdef double real
    memcpy(&value, at, 8)
    memcpy(&real, at, 8)
    if column.form == FLOAT and fabs(real) < 9e15 and real == <int64_t>real:
        return from_billionths(rules, <int64_t>real)
    if column.form == FLOAT:
        return EMPTY if real != real else BAD
    return from_billionths(rules, value) if column.form == WHOLE else BAD


cdef inline int64_t value_of(Output* out, Rules* rules, int field, Column* column, size_t row) noexcept nogil:
    cdef const uint8_t* at = column.values + (16 if column.form == DECIMAL else 8) * (column.offset + row)
    cdef NumberForm* form = &rules.forms[field]
    cdef int64_t value, high
    cdef double real
    memcpy(&value, at, 8)
    if column.form == NANOSECONDS:
        return value if TIME_FLOOR <= value < TIME_CEILING else BAD
    if field == TIME or field == RECEIVED:
        return time_within(value) if rules.holds == MBO_RECORDS else time_of_number(value)
    if rarely(rules.holds == MBO_RECORDS) and field == PRICE and rules.has_raw_prices:
        return raw_price(rules, column, at)
    if column.form == FLOAT:
        memcpy(&real, at, 8)
        if field == ID:
            return <int64_t>real if 0 <= real < 9e15 and real == <int64_t>real else BAD
        return within(form, float_units(rules, form, real), real != real)
    if field == ID:
        return id_of_number(out, value) if value >= 0 else BAD
    if column.form == DECIMAL:
        memcpy(&high, at + 8, 8)
        if high != value >> 63:
            return BAD
    return within(form, scaled(value, column.scale, form.places), False)


cdef inline hot read_values(
    Output* out, Rules* rules, Group* group, int field, Column* shared, size_t first
) noexcept nogil:
    cdef Column column = shared[0]
    cdef size_t row
    cdef int64_t value, is_there
    for row in range(group.count):
        value = value_of(out, rules, field, &column, first + row)
        is_there = -<int64_t>is_valid(&column, first + row)
        group.values[field][row] = value & is_there | EMPTY & ~is_there
