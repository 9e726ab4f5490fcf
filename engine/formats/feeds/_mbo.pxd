# Scans Databento's market-by-order records, as DBN or as the cells of its CSV. mbo.py is the Python twin.

from cpython.object cimport PyObject
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp

from engine.core._names cimport Key, Names, add_name, find_name, name_at, number_of
from engine.core._records cimport (
    ABSENT, AFRESH, BUY, CEILING, CLEAR, MOVE, NO_SIDE, NOTE, PRINT, REDUCE, REST, SELL, UNFINISHED, UNIT,
    Text, Vector, append, cold, hot, rarely, text_of,
)
from engine.formats.common._cells cimport BAD, EMPTY, PRICE, Group, Rules, cell_at
from engine.formats.common._numbers cimport read_number
from engine.sharding.routing._router cimport (
    SPARE_MESSAGES, Output, book_named, emit, id_of_number, is_full, pass_over, set_extra, set_time,
)
from engine.formats.common._texts cimport is_plain_text
from engine.formats.common._times cimport SECOND, TIME_CEILING, read_time
from engine.formats.common._words cimport load_word, read_digits

cdef enum:
    MBO_RTYPE = 160
    MAPPING_RTYPE = 22
    HEAD_BYTES = 16
    MBO_BYTES = 56
    LAST = 128
    SNAPSHOT = 32
    NO_PUBLISHER = -1
    LEAST_RAW_PRICE = 10_000_000  # as in mbo_prices.py

# The columns of the CSV, as in mbo_csv.py.
cdef enum:
    RTYPE, PUBLISHER, INSTRUMENT, EVENT_TIME, ORDER_ID, PRICE_CELL, SIZE, FLAGS, ACTION, SIDE, SYMBOL
    RECEIPT_TIME

cdef struct MboRecord:
    uint64_t publisher, instrument, id, size, flags
    int64_t time, received  # ABSENT if there is none
    int64_t price  # in our units, or EMPTY or BAD
    uint8_t action, side
    Text symbol

# What the reader has said of an instrument. It holds for one day, and for records with that symbol.
cdef struct Instrument:
    int64_t publisher, midnight
    size_t symbol, name, batch  # `book` is its number in that batch
    int64_t book

cdef struct Mbo:
    Output* out
    Rules* rules
    PyObject* ask  # the reader, for an instrument's book
    uint64_t refused_flags
    Names numbers, names
    Vector instruments
    size_t batch
    int64_t share  # one share in units of volume


cdef inline cold learn_instrument(
    Mbo* mbo, MboRecord* record, int64_t publisher, int64_t line, int64_t* number
) noexcept nogil:
    """`number` is left negative if the reader must see this record."""
    cdef Instrument new = Instrument(0, record.received - record.received % (86_400 * SECOND), 0, 0, 0, -1)
    cdef Key key = Key(record.instrument, 0)
    cdef int64_t known = number[0], name = -1, symbol = -1
    number[0] = -1
    if record.symbol.size and not is_plain_text(record.symbol):
        return
    with gil:
        spelt = record.symbol.data[:record.symbol.size] if record.symbol.size else b""
        found = (<object>mbo.ask)(
            line - mbo.out.scan_line, record.instrument, spelt.decode(), record.received, publisher
        )
        if found is not None:
            book, new.publisher = found
            name, symbol = number_of(&mbo.names, text_of(book)), number_of(&mbo.names, text_of(spelt))
    if name < 0 or symbol < 0:
        return
    new.name, new.symbol = name, symbol
    if known >= 0:
        (<Instrument*>mbo.instruments.data)[known], number[0] = new, known
    elif append(&mbo.instruments, &new, sizeof(Instrument)):
        number[0] = add_name(&mbo.numbers, Text(<uint8_t*>&key, 0), key)
        mbo.out.out_of_memory |= number[0] < 0


cdef inline bint holds_for(Mbo* mbo, Instrument* known, MboRecord* record, int64_t publisher) noexcept nogil:
    cdef Text symbol = name_at(&mbo.names, known.symbol) if record.symbol.data != NULL else record.symbol
    return (
        (publisher == known.publisher) | (publisher == NO_PUBLISHER)
        and <uint64_t>(record.received - known.midnight) < <uint64_t>(86_400 * SECOND)
        and symbol.size == record.symbol.size
        and (symbol.size == 0 or memcmp(symbol.data, record.symbol.data, symbol.size) == 0)
    )


cdef inline Instrument* instrument_of(Mbo* mbo, MboRecord* record, int kind, int64_t line) noexcept nogil:
    """Only a record that changes a book needs the book's publisher."""
    cdef int64_t number = find_name(&mbo.numbers, Text(NULL, 0), Key(record.instrument, 0))
    cdef int64_t publisher = <int64_t>record.publisher if kind <= CLEAR else NO_PUBLISHER
    if rarely(
        number < 0 or not holds_for(mbo, <Instrument*>mbo.instruments.data + number, record, publisher)
    ):
        learn_instrument(mbo, record, publisher, line, &number)
    return <Instrument*>mbo.instruments.data + number if number >= 0 else NULL


cdef inline int64_t from_billionths(Rules* rules, int64_t price) noexcept nogil:
    cdef uint64_t size = -<uint64_t>price if price < 0 else <uint64_t>price, rest = size % 10
    if rarely(price == INT64_MAX or rest and not rules.rounds):
        return EMPTY if price == INT64_MAX else BAD
    size = size // 10 + (2 * rest + (size // 10 & 1) > 10)  # half-even
    return BAD if size >= <uint64_t>CEILING else -<int64_t>size if price < 0 else <int64_t>size


cdef inline bint take_record(Mbo* mbo, MboRecord* record, int64_t line) noexcept nogil:
    cdef Output* out = mbo.out
    cdef uint8_t action = record.action
    cdef int side = NO_SIDE, kind = (
        REST if action == c"A" else REDUCE if action == c"C" else MOVE if action == c"M"
        else CLEAR if action == c"R" else PRINT if action == c"T" and record.size and record.price != EMPTY
        else NOTE
    )
    cdef int64_t price = ABSENT
    if rarely(record.flags & mbo.refused_flags or kind == NOTE and action not in b"TFN"):
        return False
    if kind == REST or kind == MOVE or kind == PRINT:
        side, price = BUY + (record.side == c"A") * SELL + (record.side == c"N") * NO_SIDE, record.price
        if rarely(
            price <= EMPTY or (record.side != c"B") & (side != SELL) & ((side != NO_SIDE) | (kind != PRINT))
        ):
            return False
    cdef Instrument* instrument = instrument_of(mbo, record, kind, line) if record.received >= 0 else NULL
    if rarely(instrument == NULL):
        return False
    if rarely(instrument.batch != mbo.batch):
        instrument.batch = mbo.batch
        instrument.book = book_named(out, name_at(&mbo.names, instrument.name))
    if rarely(instrument.book < 0):
        return False
    if mbo.rules.times:
        set_time(out, out.count, record.received if record.flags & SNAPSHOT else record.time)
    cdef int64_t id = id_of_number(out, record.id if kind < CLEAR else 0)
    kind |= 0 if record.flags & LAST else UNFINISHED
    if rarely(record.flags & SNAPSHOT):
        kind |= AFRESH
        set_extra(out, out.count, record.received)
    emit(out, line, instrument.book, id, kind, side, price, record.size * mbo.share)
    return True


cdef inline int64_t time_within(uint64_t time) noexcept nogil:
    return <int64_t>time if time < <uint64_t>TIME_CEILING else ABSENT


cdef inline hot scan_dbn(Mbo* mbo, Text block, size_t* start, int* line) noexcept nogil:
    """Take whole records, and move `start` and `line` past them."""
    cdef const uint8_t* r
    cdef size_t length
    cdef MboRecord record
    while start[0] < block.size and not (mbo.out.count % (SPARE_MESSAGES // 2) == 0 and is_full(mbo.out)):
        r = block.data + start[0]
        length = 4 * r[0]
        if rarely(length < HEAD_BYTES or start[0] + length > block.size):
            break
        if rarely(r[1] != MBO_RTYPE):
            if r[1] == MAPPING_RTYPE or r[0] == c"D" and r[1] == c"B":  # or the metadata of a file
                break
            pass_over(mbo.out, line[0])
        elif rarely(length < MBO_BYTES):
            break
        else:
            record.publisher, record.instrument = load_word(r) >> 16 & 0xFFFF, load_word(r) >> 32
            record.time, record.id = time_within(load_word(r + 8)), load_word(r + 16)
            record.price = from_billionths(mbo.rules, load_word(r + 24))
            record.size = <uint32_t>load_word(r + 32)
            record.flags, record.action, record.side = r[36], r[38], r[39]
            record.received, record.symbol = time_within(load_word(r + 40)), Text(NULL, 0)
            if rarely(not take_record(mbo, &record, line[0])):
                break
        start[0] += length
        line[0] += 1


cdef inline Text cell_of(Rules* rules, Group* group, int field, size_t row) noexcept nogil:
    return cell_at(group, rules.columns[field], row) if rules.columns[field] >= 0 else Text(NULL, 0)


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
    """Negative if the reader must decide."""
    cdef uint64_t number
    if read_whole(text, &number, 64):
        return time_within(number)
    cdef int64_t time = read_time(rules, text) if text.size >= 20 and text.data[4] == c"-" else BAD
    return time if time < TIME_CEILING else BAD


cdef inline bint read_row(Rules* rules, Group* group, size_t row, MboRecord* record) noexcept nogil:
    cdef Text action = cell_of(rules, group, ACTION, row), side = cell_of(rules, group, SIDE, row)
    cdef Text price = cell_of(rules, group, PRICE_CELL, row), rtype = cell_of(rules, group, RTYPE, row)
    cdef uint64_t number
    if not (
        rtype.size == 3 and read_whole(rtype, &number, 8) and number == MBO_RTYPE
        and action.size == side.size == 1
        and read_whole(cell_of(rules, group, PUBLISHER, row), &record.publisher, 16)
        and read_whole(cell_of(rules, group, INSTRUMENT, row), &record.instrument, 32)
        and read_whole(cell_of(rules, group, ORDER_ID, row), &record.id, 64)
        and read_whole(cell_of(rules, group, SIZE, row), &record.size, 32)
        and read_whole(cell_of(rules, group, FLAGS, row), &record.flags, 8)
    ):
        return False
    record.action, record.side = action.data[0], side.data[0]
    record.symbol = cell_of(rules, group, SYMBOL, row)
    if price.size == 0:
        record.price = EMPTY
    elif rules.has_raw_prices:
        record.price = from_billionths(rules, number) if read_whole(price, &number, 63) else BAD
    else:
        record.price = read_number(rules, &rules.forms[PRICE], price)
        if rarely(not -<int64_t>LEAST_RAW_PRICE * UNIT < record.price < <int64_t>LEAST_RAW_PRICE * UNIT):
            record.price = BAD
    record.received = time_in(rules, cell_of(rules, group, RECEIPT_TIME, row))
    record.time = time_in(rules, cell_of(rules, group, EVENT_TIME, row)) if rules.times else 0
    return record.time >= 0


cdef inline hot settle_records(Mbo* mbo, Group* group, size_t* taken) noexcept nogil:
    """`taken` is set to how many rows became messages."""
    cdef MboRecord record
    cdef size_t row = 0
    while row < group.count and read_row(mbo.rules, group, row, &record) and take_record(
        mbo, &record, group.lines[row]
    ):
        row += 1
    taken[0] = row
