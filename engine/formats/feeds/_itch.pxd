# Scans ITCH 5.0. itch.py is the Python twin, and has the last word on any message that is not plainly valid.

from cpython.object cimport PyObject
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcmp

from engine.layouts._buffers cimport Text, append
from engine.support._compiler cimport cold, hot, rarely
from engine.values._messages cimport ABSENT, CANCEL, EXECUTE, NO_SIDE, PRINT, REDUCE, REPLACE, REST
from engine.routing._router cimport (
    SPARE_MESSAGES, Output, book_named, emit, id_of_number, is_full, pass_over, set_extra, set_time,
)

cdef enum:
    TICK = 10000  # prices have 4 places

cdef struct Itch:
    Output* out
    const uint8_t* symbols  # the reader's: 8 bytes for each locate, and zeros while it has none
    PyObject* ask  # the reader, to name a locate
    int64_t midnight, share  # `share` is one share in units of volume
    bint reads_times
    uint8_t lengths[256]  # by type; 0 for an unknown one
    uint16_t books[1 << 16]  # by locate: 1 + its number in this batch


cdef inline uint32_t big_32(const uint8_t* p) noexcept nogil:
    return <uint32_t>p[0] << 24 | <uint32_t>p[1] << 16 | <uint32_t>p[2] << 8 | p[3]


cdef inline uint64_t big_64(const uint8_t* p) noexcept nogil:
    return <uint64_t>big_32(p) << 32 | big_32(p + 4)


cdef inline cold name_locate(Itch* itch, size_t locate, const uint8_t* symbol, int64_t line) noexcept nogil:
    """Ask the reader to give a locate this symbol, which it does if the symbol is sound."""
    if itch.out.is_ahead:
        return
    with gil:
        (<object>itch.ask)(line - itch.out.scan_line, locate, symbol[:8])
    itch.books[locate] = 0


cdef inline cold list_locate(Itch* itch, size_t locate) noexcept nogil:
    cdef Text name = Text(itch.symbols + 8 * locate, 8)
    if name.data[0]:
        while name.data[name.size - 1] == c" ":
            name.size -= 1
        itch.books[locate] = book_named(itch.out, name) + 1


cdef inline bint is_named(Itch* itch, size_t locate, const uint8_t* symbol, int64_t line) noexcept nogil:
    """Tell whether the locate stands for this symbol, or now does."""
    if rarely(itch.symbols[8 * locate] == 0):
        name_locate(itch, locate, symbol, line)
    return (memcmp(itch.symbols + 8 * locate, symbol, 8) == 0) & (symbol[0] != 0)


cdef inline bint add_itch_message(Itch* itch, const uint8_t* m, int64_t line) noexcept nogil:
    """Route a whole message of a known type. Returns False if the reader must see it."""
    cdef Output* out = itch.out
    cdef size_t locate = m[1] << 8 | m[2]
    cdef uint8_t type = m[0]
    cdef uint32_t position = out.count
    cdef uint64_t shares = 0, reference = 0
    cdef int64_t price = ABSENT
    cdef int kind = -1, side = NO_SIDE  # no kind: no book needs to see it
    if type == c"A" or type == c"F":
        if rarely((m[19] != c"B") & (m[19] != c"S") or not is_named(itch, locate, m + 24, line)):
            return False
        kind, side, shares, price = REST, m[19] == c"S", big_32(m + 20), <int64_t>big_32(m + 32) * TICK
    elif type == c"D":
        kind = CANCEL
    elif type == c"U":
        kind, shares, price = REPLACE, big_32(m + 27), <int64_t>big_32(m + 31) * TICK
    elif type in b"EXC":
        shares = big_32(m + 19)
        kind = EXECUTE if shares and (type == c"E" or type == c"C" and m[31] == c"Y") else REDUCE
        price = <int64_t>big_32(m + 32) * TICK if type == c"C" else ABSENT
    elif type in b"PQ":
        shares = big_32(m + 20) if type == c"P" else big_64(m + 11)
        if shares:
            if shares >> 32 or not is_named(itch, locate, m + (24 if type == c"P" else 19), line):
                return False
            kind, price = PRINT, <int64_t>big_32(m + (32 if type == c"P" else 27)) * TICK
    elif type == c"R":
        name_locate(itch, locate, m + 11, line)
        if not is_named(itch, locate, m + 11, line):
            return False
    elif type == c"S" and m[11] == c"O":
        return False

    if rarely(itch.books[locate] == 0) and kind >= 0:
        list_locate(itch, locate)
        if itch.books[locate] == 0:  # no order can be in a book that has had no name
            if out.is_ahead:  # but a block before this one may yet name it
                return False
            out.out_of_memory |= not append(&out.ignored, &position, sizeof(position))
            kind = -1
    if itch.reads_times:
        set_time(out, out.count, itch.midnight + <int64_t>(big_64(m + 3) & 0xFFFFFFFFFFFFULL))
    if kind < 0:
        pass_over(out, line)
        return True
    if kind == REPLACE:
        set_extra(out, out.count, id_of_number(out, big_64(m + 19)))
    reference = big_64(m + 11) if kind != PRINT else 0
    cdef int64_t id = id_of_number(out, reference)
    emit(out, line, itch.books[locate] - 1, id, kind, side, price, shares * itch.share)
    return True


cdef inline hot scan_itch(Itch* itch, Text block, size_t* start, int* line) noexcept nogil:
    """Scan whole messages, and move `start` and `line` past them."""
    cdef size_t at = start[0], length, needed
    while at + 3 <= block.size and not (itch.out.count % (SPARE_MESSAGES // 2) == 0 and is_full(itch.out)):
        length, needed = block.data[at] << 8 | block.data[at + 1], itch.lengths[block.data[at + 2]]
        if rarely(length == 0):  # some tools write no lengths
            length = needed
        if rarely(length < max(needed, <size_t>1) or at + 2 + length > block.size):
            break
        if rarely(needed == 0):
            pass_over(itch.out, line[0])
        elif rarely(not add_itch_message(itch, block.data + at + 2, line[0])):
            break
        at += 2 + length
        line[0] += 1
    start[0] = at
