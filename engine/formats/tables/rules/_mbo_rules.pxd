# Reads MBO records from the rows of a table. mbo_rules.py is the Python twin.

from libc.stdint cimport int64_t, uint8_t, uint64_t

from engine.layouts._buffers cimport Text
from engine.support._compiler cimport hot, rarely
from engine.values._messages cimport UNIT
from engine.formats.common._cells cimport (
    ACTION, BAD, BOOK, EMPTY, FLAGS, ID, INSTRUMENT, PRICE, PUBLISHER, RECEIVED, RTYPE, SIDE, TIME, VOLUME,
    Cell, Group, Rules, cell_at,
)
from engine.formats.common._numbers cimport from_billionths
from engine.formats.common._times cimport TIME_CEILING, read_time, time_within
from engine.formats.common._words cimport read_digits
from engine.formats.feeds._mbo cimport MBO_RTYPE, Mbo, MboRecord, add_mbo_record
from engine.formats.tables.rules._columns cimport read_column
from engine.routing._router cimport Output, id_of_number

cdef enum:
    LEAST_RAW_PRICE = 10_000_000  # as in mbo_prices.py


cdef inline bint read_whole(Text text, uint64_t* value, int bits) noexcept nogil:
    if text.size == 20:  # only an id has so many digits
        if (
            not read_digits(text.data, 19, value) or value[0] > 1844674407370955160ULL
            or text.data[19] - 0x30u > 9
        ):
            return False
        value[0] = value[0] * 10 + text.data[19] - 0x30
        return bits == 64
    return 0 < text.size < 20 and read_digits(text.data, text.size, value) and value[0] >> (bits - 1) <= 1


cdef inline int64_t time_in(Rules* rules, Text text) noexcept nogil:
    """Read an MBO time; negative if the reader must decide."""
    cdef uint64_t number
    if read_whole(text, &number, 64):
        return time_within(number)
    cdef int64_t time = read_time(rules, text) if text.size >= 20 and text.data[4] == c"-" else BAD
    return time if time < TIME_CEILING else BAD


cdef inline void drop_last_zeros(const uint8_t* base, Cell* cell) noexcept nogil:
    """Cut a price's nine places to two or four, which the quick ways of reading a number can take."""
    cdef const uint8_t* end = base + cell.start + cell.size
    cdef uint64_t dropped
    if cell.size > 10 and end[-10] == c"." and read_digits(end - 7, 7, &dropped):
        cell.size -= 7 if dropped == 0 else 5 if dropped % 100000 == 0 else 0


cdef inline hot read_mbo_column(Output* out, Rules* rules, Group* group, int field) noexcept nogil:
    """Read an MBO column. `read_column` reads those that are like any table's, and a symbol stays a cell."""
    cdef size_t row, column = rules.columns[field]
    cdef int64_t* values = group.values[field]
    cdef uint64_t number
    cdef Text text
    if field == TIME or field == RECEIVED:
        for row in range(group.count):
            values[row] = time_in(rules, cell_at(group, column, row))
    elif field == ID:
        for row in range(group.count):
            text = cell_at(group, column, row)
            values[row] = id_of_number(out, number) if read_whole(text, &number, 64) else BAD
    elif field == PRICE and rules.has_raw_prices:
        for row in range(group.count):
            text = cell_at(group, column, row)
            values[row] = BAD if text.size else EMPTY
            if read_whole(text, &number, 63):
                values[row] = from_billionths(rules, number)
    elif field != BOOK:
        for row in range(group.count if field == PRICE else 0):
            drop_last_zeros(group.bases[column], &group.cells[column][row])
        read_column(out, rules, group, field)


cdef inline bint read_row(Rules* rules, Group* group, size_t row, MboRecord* record) noexcept nogil:
    record[0] = MboRecord(
        group.values[PUBLISHER][row], group.values[INSTRUMENT][row], group.values[VOLUME][row],
        group.values[FLAGS][row], group.values[ID][row], group.values[TIME][row], group.values[RECEIVED][row],
        group.values[PRICE][row], group.values[ACTION][row], group.values[SIDE][row],
        cell_at(group, rules.columns[BOOK], row) if rules.columns[BOOK] >= 0 else Text(NULL, 0),
    )
    cdef int64_t most = <int64_t>LEAST_RAW_PRICE * UNIT
    if rarely(not -most < record.price < most) and record.price != EMPTY and not rules.has_raw_prices:
        record.price = BAD
    return (
        group.values[RTYPE][row] == MBO_RTYPE and record.id > EMPTY and (record.time >= 0 or not rules.times)
        and (record.publisher >> 16 | record.instrument >> 32 | record.size >> 32 | record.flags >> 8) == 0
    )


cdef inline hot settle_records(Mbo* mbo, Group* group, size_t* taken) noexcept nogil:
    """Route the group's rows until one needs Python, and set `taken` to how many became messages."""
    cdef MboRecord record
    cdef size_t row = 0
    while row < group.count and read_row(mbo.rules, group, row, &record) and add_mbo_record(
        mbo, &record, group.lines[row]
    ):
        row += 1
    taken[0] = row
