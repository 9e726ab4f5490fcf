# The layout of packed_books.py.

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from engine.layouts._buffers cimport Text
from engine.layouts._records cimport QuotedLevel

cdef packed struct PackedHead:
    int64_t messages, arrivals
    uint64_t trade_hash
    uint32_t counts[3]  # of buys, sells and stops
    uint8_t has_details, is_unfinished, has_midway, marks_each

cdef packed struct PackedOrder:
    int64_t id, price, volume, arrival

cdef packed struct PackedDetails:
    int64_t hidden, peak, limit, time, tag
    uint8_t side, executed
    uint8_t padding[6]

# Books of version 2 have only the first.
cdef packed struct Marks:
    int64_t filled, logged

# The levels of the last quote follow it.
cdef packed struct PackedMidway:
    int64_t snapshot
    uint16_t levels
    uint16_t counts[2]  # of bids and asks
    uint16_t padding

cdef struct PackedBook:
    const PackedHead* head
    const PackedOrder* orders
    const PackedDetails* details  # NULL if there are none
    const PackedMidway* midway  # likewise
    const uint8_t* marks
    size_t starts[4]  # of the buys, sells and stops among the orders, and their end
    Text text


cdef inline int open_packed(PackedBook* book, Text packed) except -1:
    cdef size_t part, size = sizeof(PackedHead)
    if packed.size < size:
        raise ValueError("a book has no head")
    book.head, book.orders = <const PackedHead*>packed.data, <const PackedOrder*>(packed.data + size)
    book.starts[0] = 0
    for part in range(3):
        book.starts[part + 1] = book.starts[part] + book.head.counts[part]
    size += book.starts[3] * (sizeof(PackedOrder) + (sizeof(PackedDetails) if book.head.has_details else 0))
    if book.head.marks_each * sizeof(int64_t) > sizeof(Marks):
        raise ValueError("a book holds values that no run could have given")
    book.marks, book.midway = packed.data + min(size, packed.size), NULL
    size += book.starts[3] * book.head.marks_each * sizeof(int64_t)
    if book.head.has_midway:
        book.midway = <const PackedMidway*>(packed.data + min(size, packed.size))
        size += sizeof(PackedMidway)
        if packed.size >= size:
            size += (book.midway.counts[0] + book.midway.counts[1]) * sizeof(QuotedLevel)
    if packed.size < size:
        raise ValueError("a book is shorter than its head says")
    book.details = <const PackedDetails*>(book.orders + book.starts[3]) if book.head.has_details else NULL
    book.text = Text(packed.data + size, packed.size - size)
    return 0
