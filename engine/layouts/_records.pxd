# The layouts of batch.py and rows.py.

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memchr

from engine.layouts._buffers cimport Text, text_of

cdef extern from "<stdint.h>":
    const uint32_t NOTHING_AHEAD "UINT32_MAX"

cdef enum:
    TRADE_ROWS, QUOTE_ROWS, ORDER_ROWS

cdef enum:
    MAX_BATCH_MESSAGES = 1 << 17
    WHOLE_BATCH = MAX_BATCH_MESSAGES + 1
    MAX_BATCH_BOOKS = 65535
    NAME_END = 0xFF
    TAG_SEPARATOR = 0xFE
    LENGTH_BITS = 16

# Packed, because a buffer from Python may start at any address.
cdef packed struct Record:
    int64_t id, price, volume
    uint32_t position
    uint16_t book
    uint8_t kind, side

cdef packed struct Fill:
    int64_t taker, maker, price, volume, taker_left, maker_left
    uint32_t taker_tag, maker_tag, position
    uint16_t book
    uint8_t side, padding

cdef packed struct Quote:
    int64_t name
    uint32_t position
    uint16_t counts[2]  # of bids and asks

cdef packed struct QuotedLevel:
    int64_t price
    uint64_t volume, carry

# A sum of volumes. A few of the largest overflow one word.
cdef packed struct Total:
    uint64_t low
    uint32_t carry

cdef packed struct Logged:
    int64_t id, price, volume, left
    Total ahead
    uint32_t position
    uint16_t book
    uint8_t event, side


cdef inline void add_to(Total* total, uint64_t volume) noexcept nogil:
    total.low += volume
    total.carry += total.low < volume


cdef inline void take_from(Total* total, uint64_t volume) noexcept nogil:
    total.carry -= total.low < volume
    total.low -= volume


cdef inline object whole_number(uint64_t low, uint64_t carry):
    return <object>carry << 64 | low if carry else <object>low


cdef inline const void* column_of(object buffer) except? NULL:
    """Get the address of one of a batch's columns; NULL if it is empty."""
    cdef Text column = text_of(buffer)
    return column.data if column.size else NULL


cdef inline int64_t stored_id(size_t offset, size_t size) noexcept nogil:
    return ~<int64_t>(offset << LENGTH_BITS | size)


cdef inline Text loaded_id(int64_t stored, const uint8_t* text) noexcept nogil:
    return Text(text + (~stored >> LENGTH_BITS), ~stored & ((1 << LENGTH_BITS) - 1))


cdef inline Text next_name(Text* names) noexcept nogil:
    """Take the first name off a batch's names."""
    cdef const uint8_t* end = <const uint8_t*>memchr(names.data, NAME_END, names.size)
    cdef Text name = Text(names.data, end - names.data if end != NULL else names.size - 1)
    names.data += name.size + 1
    names.size -= name.size + 1
    return name
