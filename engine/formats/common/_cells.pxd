# How the scanner reads any table. A splitter finds the cells of a group of rows; each column is then turned
# into values by a loop of its own; and last each row is settled. Read row by row instead, every cell would
# wait for the length of the last one, and adds and cancels would alternate unpredictably.

from cpython.object cimport PyObject
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from engine.layouts._buffers cimport Text, Vector
from engine.support._compiler cimport rarely
from engine.layouts._names cimport Names

cdef extern from *:
    """
    #include <stdint.h>
    #define BAD INT64_MIN
    #define EMPTY (INT64_MIN + 1)
    """
    # In place of a value. Both are below every real one.
    const int64_t BAD  # the Python reader must decide
    const int64_t EMPTY

# As in scan_plan.py.
cdef enum:
    XML, DELIMITED, LINES, NUMERIC, ARROW, ITCH, DBN

cdef enum:
    GIVEN_IDS, POSITION_IDS, LINE_IDS

cdef enum:
    NO_TIMES, ANY_TIMES, BOOKING_TIMES

cdef enum:
    ACTION, TYPE, TIME_IN_FORCE, SIDE, STATUS, SOLE_BOOK  # these hold words
    BOOK, ID, PRICE, NEW_PRICE, STOP_PRICE, VOLUME, NEW_VOLUME, PEAK, TIME
    RECEIVED, FLAGS, PUBLISHER, INSTRUMENT, RTYPE
    FIELDS

# As in decide.py.
cdef enum:
    ORDERS, EVENTS, MBO_RECORDS, ORDERS_AND_EVENTS

# As in order_words.py.
cdef enum:
    STOP_LIMIT = 8
    MARKET_FOK, NEW, UNSAID
    SKIPS, REDUCES, EXECUTES, PRINTS, CLEARS
    NO_MEANING = 31
    WORD_BITS = 5

cdef enum:
    GROUP = 64  # its text, cells and values stay in the first-level cache
    MAX_COLUMNS = 256
    MAX_TAGS = 32
    MEMO_BITS = 10

cdef struct Cell:
    uint32_t start, size

cdef struct Group:
    size_t count
    # Where each row starts, in the text and in lines; after the last, where the group ends.
    uint32_t starts[GROUP + 1]
    int32_t start_lines[GROUP + 1]
    int32_t lines[GROUP]  # the line that each row is reported at
    int64_t values[FIELDS][GROUP]
    int64_t tags[GROUP]
    const uint8_t* bases[MAX_COLUMNS]  # what a column's cells count from
    Cell cells[MAX_COLUMNS][GROUP]

# What Python has answered for each piece of text, so that the rule is written once and asked seldom.
cdef struct Answers:
    Names asked
    Vector values  # of int64
    PyObject* ask

cdef struct NumberForm:
    int places
    int64_t least, ceiling  # in units
    bint zero_is_gap
    bint is_price  # it may be rounded
    bint is_styled  # it may have thousands separators and, if it is a price, a currency
    uint8_t mark  # a digit while it is unknown
    bint takes_three_places

# Short cells repeat, so each one's value is remembered under its bytes and its size.
cdef struct Memo:
    uint64_t keys[1 << MEMO_BITS]
    int64_t values[1 << MEMO_BITS]
    size_t groups_to_rest  # while most cells are new, it is not worth asking

# A ScanPlan, as the loops want it.
cdef struct Rules:
    int syntax, holds, ids, times
    int64_t midnight
    int columns[FIELDS]
    int tag_columns[MAX_TAGS]
    size_t tag_count, width, widest
    uint8_t delimiter
    bint rounds, has_raw_prices
    bint is_padded  # cells have been seen with spaces round them
    NumberForm forms[FIELDS]
    Memo memos[FIELDS]
    Answers words[SOLE_BOOK + 1]
    Answers days
    PyObject* ask_kind
    uint8_t kinds[1 << 3 * WORD_BITS]  # plus 1, by the three codes that make a kind; 0 until it is asked
    # The last time that was read, as far as its minute.
    uint8_t minute_text[64]
    size_t minute_size
    int64_t minute


cdef inline size_t memo_place(uint64_t key) noexcept nogil:
    return key * 0x9E3779B97F4A7C15ULL >> (64 - MEMO_BITS)


cdef inline void forget_cells(Memo* memo) noexcept nogil:
    """Empty a memo, by giving each place a key that belongs elsewhere, and so is never found there."""
    memset(memo.keys, 0, sizeof(memo.keys))
    memo.keys[memo_place(0)] = 1


cdef inline int word_shift(int field) noexcept nogil:
    """Give the shift of a field's code. Those of action, type and time in force sum to a place in `kinds`."""
    return WORD_BITS * field if field < SIDE else 0


cdef inline Text cell_at(Group* group, size_t column, size_t row) noexcept nogil:
    return Text(group.bases[column] + group.cells[column][row].start, group.cells[column][row].size)


cdef inline void trim_column(Group* group, size_t column) noexcept nogil:
    """Trim the spaces round a column's cells: the first with no branch, since it often aligns prices."""
    cdef const uint8_t* base = group.bases[column]
    cdef Cell cell
    cdef size_t row
    cdef uint32_t step
    for row in range(group.count):
        cell = group.cells[column][row]
        step = (base[cell.start] == c" ") & (cell.size > 0)
        cell.start, cell.size = cell.start + step, cell.size - step
        while rarely((base[cell.start] == c" ") & (cell.size > 0)):
            cell.start, cell.size = cell.start + 1, cell.size - 1
        while rarely((base[cell.start + cell.size - (cell.size > 0)] == c" ") & (cell.size > 0)):
            cell.size -= 1
        group.cells[column][row] = cell
