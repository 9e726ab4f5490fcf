# Formats a packed book. book_texts.py is the Python twin.

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy, memset

from engine.layouts._buffers cimport Text, Vector, reserve
from engine.values._messages cimport ABSENT, BUY, SELL
from engine.layouts._packed_books cimport PackedBook, PackedDetails, PackedOrder
from engine.layouts._records cimport Total, add_to, loaded_id
from engine.outputs.compiled._digits cimport (
    MAX_NUMBER, places_of, put, put_number, put_price, put_signed, put_volume,
)

cdef enum:
    STOPS = 2
    BUY_WIDTH = 15
    SELL_WIDTH = 9
    RULE_WIDTH = 34
    MAX_ORDER = 16 * 256 + 8 * MAX_NUMBER  # the longest id, with every character escaped

# The rows of one side of a printed book, each as its size and then its text.
cdef struct Rows:
    Vector cells
    size_t count, width


cdef inline uint8_t* room(Vector* out, size_t size) except NULL:
    cdef uint8_t* p = reserve(out, size)
    if p == NULL:
        raise MemoryError
    return p


cdef inline int end_at(Vector* out, uint8_t* p) noexcept:
    out.size = p - out.data
    return 0


cdef inline uint8_t* put_bytes(uint8_t* p, bytes text) noexcept:
    memcpy(p, <char*>text, len(text))
    return p + len(text)


cdef inline PackedDetails details_of(PackedBook* book, size_t index) noexcept:
    cdef PackedDetails details
    if book.details != NULL:
        return book.details[index]
    details.hidden, details.peak, details.limit, details.side = 0, 0, ABSENT, index >= book.starts[SELL]
    return details


cdef inline bytes id_text(PackedBook* book, int64_t id):
    cdef Text text = loaded_id(id, book.text.data)
    return text.data[:text.size]


cdef inline int format_for_digest(Vector* out, bytes name, PackedBook* book) except -1:
    cdef PackedOrder order
    cdef PackedDetails details
    cdef size_t index, part
    cdef uint8_t* p = put_bytes(put(room(out, 2 * MAX_ORDER), b"("), repr(name).encode())
    end_at(out, put(put_number(put(p, b", "), book.head.trade_hash), b", (["))
    for part in range(2):
        for index in range(book.starts[2 * part], book.starts[2 + part]):
            order, details = book.orders[index], details_of(book, index)
            p = room(out, 2 * MAX_ORDER)
            p = put(put(p, b", ") if index > book.starts[2 * part] else p, b"(")
            if order.id >= 0:
                p = put_number(p, order.id)
            else:
                p = put_bytes(p, repr(id_text(book, order.id)).encode())
            p = put(p, b", 0, ")
            p[-3] += details.side
            p = put_number(put(put_signed(p, order.price), b", "), order.volume)
            if details.peak:
                p = put_number(put(put_number(put(p, b", "), details.hidden), b", "), details.peak)
            elif details.limit != ABSENT:
                p = put_signed(put(p, b", "), details.limit)
            end_at(out, put(p, b")"))
        end_at(out, put(room(out, 8), b"]))") if part else put(room(out, 8), b"], ["))
    return 0


cdef inline size_t shown_end(PackedBook* book, int side, size_t levels) noexcept:
    """Return where the orders of a side's best `levels` end. 0 means all levels."""
    cdef size_t index, first = book.starts[side]
    for index in range(first + 1, book.starts[side + 1] if levels else 0):
        levels -= book.orders[index].price != book.orders[index - 1].price
        if levels == 0:
            return index
    return book.starts[side + 1]


cdef inline int format_rows(
    Rows* rows, PackedBook* book, size_t index, size_t end, bint by_level, size_t places, size_t volume_places
) except -1:
    cdef int64_t price
    cdef Total volume
    cdef uint8_t* size
    cdef uint8_t* p
    while index < end:
        price, volume = book.orders[index].price, Total(book.orders[index].volume, 0)
        index += 1
        while by_level and index < end and book.orders[index].price == price:
            add_to(&volume, book.orders[index].volume)
            index += 1
        size = room(&rows.cells, 3 * MAX_NUMBER)
        p = put_price(put(put_volume(size + 1, volume.low, volume.carry, volume_places), b"@"), price, places)
        size[0] = p - size - 1
        rows.count, rows.width = rows.count + 1, max(rows.width, size[0])
        end_at(&rows.cells, p)
    return 0


cdef inline uint8_t* put_aligned(uint8_t* p, const uint8_t** cell, size_t width) noexcept:
    """Write a cell at the right of its width, and step to the next."""
    cdef size_t size = cell[0][0]
    memset(p, c" ", 64)  # a fixed size is a few instructions, and no cell is wider
    memcpy(p + width - size, cell[0] + 1, 64)
    cell[0] += size + 1
    return p + width


cdef inline int format_printed(
    Vector* out, Rows* sides, PackedBook* book, size_t levels, size_t volume_places
) except -1:
    cdef size_t ends[2]
    cdef size_t side, index, places = 2
    for side in range(2):
        ends[side] = shown_end(book, side, levels)
        for index in range(book.starts[side], ends[side]):
            places = max(places, places_of(book.orders[index].price))
    for side in range(2):
        sides[side].cells.size, sides[side].count, sides[side].width = 0, 0, SELL_WIDTH if side else BUY_WIDTH
        format_rows(&sides[side], book, book.starts[side], ends[side], levels > 0, places, volume_places)
    cdef size_t left = sides[BUY].width, right = sides[SELL].width
    cdef size_t count = max(sides[BUY].count, sides[SELL].count)
    cdef const uint8_t* buy = sides[BUY].cells.data
    cdef const uint8_t* sell = sides[SELL].cells.data
    cdef size_t rule = RULE_WIDTH + left - BUY_WIDTH + right - SELL_WIDTH
    cdef uint8_t* p = room(out, (count + 2) * (rule + 1) + 128)
    memset(p, c" ", left)
    p = put(p + left - 3, b"Buy -- Sell\n")
    memset(p, c"=", rule)
    p = put(p + rule, b"\n")
    for index in range(count):
        if index < sides[BUY].count:
            p = put(put_aligned(p, &buy, left), b" --")
        else:
            memset(p, c" ", left + 3)
            p += left + 3
        if index < sides[SELL].count:
            p = put_aligned(put(p, b" "), &sell, right)
        p = put(p, b"\n")
    return end_at(out, put(p, b"\n"))


cdef inline int format_json(Vector* out, PackedBook* book, size_t places, object json_string) except -1:
    cdef PackedOrder order
    cdef PackedDetails details
    cdef size_t index, part
    cdef uint8_t* p
    for part in range(3):
        end_at(out, put_bytes(room(out, 32), (b'{"buy": [', b'], "sell": [', b'], "stops": [')[part]))
        for index in range(book.starts[part], book.starts[part + 1]):
            order, details = book.orders[index], details_of(book, index)
            p = room(out, MAX_ORDER)
            p = put(put(p, b", ") if index > book.starts[part] else p, b'{"id": ')
            if order.id >= 0:
                p = put(put_number(put(p, b'"'), order.id), b'"')
            else:
                p = put_bytes(p, json_string(id_text(book, order.id).decode()).encode())
            p = put_price(put(p, b', "price": "'), shown_price(book, index), 2)
            p = put_volume(put(p, b'", "volume": '), order.volume, 0, places)
            if details.peak:
                p = put_volume(put(p, b', "hidden": '), details.hidden, 0, places)
            if part == STOPS:
                p = put(p, b', "side": "SELL"') if details.side else put(p, b', "side": "BUY"')
            if details.limit != ABSENT:
                p = put(put_price(put(p, b', "stop_price": "'), order.price, 2), b'"')
            end_at(out, put(p, b"}"))
    return end_at(out, put(room(out, 8), b"]}"))


cdef inline int64_t shown_price(PackedBook* book, size_t index) noexcept:
    cdef int64_t limit = details_of(book, index).limit
    return book.orders[index].price if limit == ABSENT else limit


cdef inline size_t places_for_column(PackedBook* book, size_t part, size_t sampled) noexcept:
    """Return the places that `prices_for_column` in public_values.py gives these orders' prices."""
    cdef size_t index, at_the_top = 2, places = 2
    for index in range(book.starts[part], book.starts[part + 1]):
        places = max(places, places_of(shown_price(book, index)))
        at_the_top = places if index < book.starts[part] + sampled else at_the_top
    return 2 if places == at_the_top else places
