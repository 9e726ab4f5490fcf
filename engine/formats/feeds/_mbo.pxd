# Scans Databento's market-by-order records. mbo.py is the Python twin.

from cpython.object cimport PyObject
from libc.stdint cimport UINT32_MAX, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp

from engine.layouts._buffers cimport Text, Vector, append, text_of
from engine.support._compiler cimport cold, hot, rarely
from engine.values._messages cimport (
    ABSENT, AFRESH, CLEAR, FILLED, MOVE, NO_SIDE, NOTE, PRINT, REST, UNFINISHED,
)
from engine.layouts._names cimport Key, Names, add_name, find_name, name_at, number_of
from engine.formats.common._cells cimport EMPTY, Rules
from engine.formats.common._numbers cimport from_billionths
from engine.formats.common._texts cimport is_plain_text
from engine.formats.common._times cimport SECOND, time_within
from engine.formats.common._words cimport load_word
from engine.routing._router cimport (
    SPARE_MESSAGES, Output, book_named, emit, id_of_number, is_full, pass_over, set_extra, set_time,
)

cdef enum:
    MBO_RTYPE = 160
    ERROR_RTYPE = 21
    MAPPING_RTYPE = 22
    SYSTEM_RTYPE = 23
    HEAD_BYTES = 16
    MBO_BYTES = 56
    LAST = 128
    SNAPSHOT = 32
    NO_PUBLISHER = -1

cdef struct MboRecord:
    uint64_t publisher, instrument, size, flags
    int64_t id  # as a batch stores it
    int64_t time, received  # negative if there is none
    int64_t price  # in our units, or EMPTY or BAD
    int64_t kind, side  # out of their range if they are unknown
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
    PyObject* ask_ahead
    uint64_t refused_flags
    bint skips_other_records
    uint8_t kinds[256]  # by the letter in DBN; likewise `sides`
    uint8_t sides[256]
    Names numbers, names
    Vector instruments
    size_t batch
    int64_t share  # one share in units of volume


cdef inline cold learn_instrument(
    Mbo* mbo, MboRecord* record, int64_t publisher, int64_t line, int64_t* number
) noexcept nogil:
    """Ask the reader for an instrument's book. `number` is left negative if it must see this record."""
    cdef Instrument new = Instrument(0, record.received - record.received % (86_400 * SECOND), 0, 0, 0, -1)
    cdef Key key = Key(record.instrument, 0)
    cdef int64_t known = number[0], name = -1, symbol = -1
    number[0] = -1
    if record.symbol.size and not is_plain_text(record.symbol):
        return
    with gil:
        spelt = record.symbol.data[:record.symbol.size] if record.symbol.size else b""
        found = (<object>(mbo.ask_ahead if mbo.out.is_ahead else mbo.ask))(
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
    """Find a record's instrument. Only a record that changes a book must have the book's publisher."""
    cdef int64_t number = find_name(&mbo.numbers, Text(NULL, 0), Key(record.instrument, 0))
    cdef int64_t publisher = <int64_t>record.publisher if kind <= CLEAR else NO_PUBLISHER
    if rarely(
        number < 0 or not holds_for(mbo, <Instrument*>mbo.instruments.data + number, record, publisher)
    ):
        learn_instrument(mbo, record, publisher, line, &number)
    return <Instrument*>mbo.instruments.data + number if number >= 0 else NULL


cdef inline bint add_mbo_record(Mbo* mbo, MboRecord* record, int64_t line) noexcept nogil:
    cdef Output* out = mbo.out
    cdef int64_t side = NO_SIDE, price = ABSENT
    cdef int kind = record.kind
    if rarely(record.flags & mbo.refused_flags or not REST <= kind <= NOTE):
        return False
    cdef bint has_no_size = record.size == UINT32_MAX
    if kind >= PRINT and (record.size == 0 or has_no_size) or kind == PRINT and record.price == EMPTY:
        kind = NOTE
    if rarely(has_no_size) and kind < CLEAR:
        return False
    if kind == REST or kind == MOVE or kind == PRINT:
        side, price = record.side, record.price
        if rarely(price <= EMPTY or <uint64_t>side >= <uint64_t>(NO_SIDE + (kind == PRINT))):
            return False
    elif kind == FILLED and record.price != EMPTY:
        price = record.price
        if rarely(price < EMPTY):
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
    cdef int64_t id = record.id if kind < CLEAR or kind == FILLED else 0
    kind |= 0 if record.flags & LAST else UNFINISHED
    if rarely(record.flags & SNAPSHOT):
        kind |= AFRESH
        set_extra(out, out.count, record.received)
    emit(out, line, instrument.book, id, kind, side, price, record.size * mbo.share)
    return True


cdef inline hot scan_dbn(Mbo* mbo, Text block, size_t* start, int* line) noexcept nogil:
    """Scan whole records, and move `start` and `line` past them."""
    cdef const uint8_t* r
    cdef size_t length
    cdef MboRecord record
    while start[0] < block.size and not (mbo.out.count % (SPARE_MESSAGES // 2) == 0 and is_full(mbo.out)):
        r = block.data + start[0]
        length = 4 * r[0]
        if rarely(length < HEAD_BYTES or start[0] + length > block.size):
            break
        if rarely(r[1] != MBO_RTYPE):
            if r[1] in (ERROR_RTYPE, MAPPING_RTYPE) or r[0] == c"D" and r[1] == c"B":  # or a file's metadata
                break
            if r[1] != SYSTEM_RTYPE and not mbo.skips_other_records:
                break
            pass_over(mbo.out, line[0])
        elif rarely(length < MBO_BYTES):
            break
        else:
            record.publisher, record.instrument = load_word(r) >> 16 & 0xFFFF, load_word(r) >> 32
            record.time, record.id = time_within(load_word(r + 8)), id_of_number(mbo.out, load_word(r + 16))
            record.price = from_billionths(mbo.rules, load_word(r + 24))
            record.size = <uint32_t>load_word(r + 32)
            record.flags, record.kind, record.side = r[36], mbo.kinds[r[38]], mbo.sides[r[39]]
            record.received, record.symbol = time_within(load_word(r + 40)), Text(NULL, 0)
            if rarely(not add_mbo_record(mbo, &record, line[0])):
                break
        start[0] += length
        line[0] += 1
