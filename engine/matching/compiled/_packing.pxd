# Compiled books to and from the form of packed_books.py.

from libc.stdint cimport int64_t, uint8_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from engine.layouts._buffers cimport Text, Vector, append, reserve
from engine.support._compiler cimport prefetch
from engine.values._messages cimport ABSENT, BUY, CEILING, MAX_TEXT, SELL, has_too_many_slices
from engine.layouts._names cimport name_at, number_of
from engine.layouts._packed_books cimport (
    Marks, PackedBook, PackedDetails, PackedHead, PackedMidway, PackedOrder,
)
from engine.layouts._records cimport LENGTH_BITS, QuotedLevel, loaded_id, stored_id
from engine.matching.compiled._books cimport Books
from engine.matching.compiled._ladder cimport Walk, item_ahead
from engine.matching.compiled._matcher cimport Matcher, stored
from engine.matching.compiled._order_index cimport home_entry
from engine.matching.compiled._levels cimport Level, Levels, level_price, next_level, walk_side
from engine.matching.compiled._storage cimport (
    STOPS, Book, Id, Order, Storage, Terms, find_order, first_order, hash_in_book, hidden_of, id_of, is_held,
    marks_of, number_id, order_after, place, resize, set_hidden, set_marks, terms_of, text_id,
)


cdef inline int list_side(Levels* levels, Book* book, int side, Vector* orders) except -1:
    """Append a pointer to each order, best first."""
    cdef Walk walk = walk_side(levels, &book.sides[side])
    cdef Level* level = next_level(levels, &walk)
    cdef Level* coming
    cdef Order* order
    while level != NULL:
        prefetch(item_ahead(&walk, 4), 0)
        coming = <Level*>item_ahead(&walk, 2)
        if coming != NULL:
            prefetch(coming.queue.next, 0)
            prefetch(coming.queue.previous, 0)
        order = first_order(level)
        while order != NULL:
            if not append(orders, &order, sizeof(Order*)):
                raise MemoryError
            order = order_after(order)
        level = next_level(levels, &walk)
    return 0


cdef inline int by_arrival(const void* first, const void* second) noexcept nogil:
    return 1 if (<Order**>first)[0].arrival > (<Order**>second)[0].arrival else -1


cdef inline int list_stops(Levels* levels, Book* book, Vector* orders) except -1:
    """Append a pointer to each stop, oldest first."""
    cdef size_t start = orders.size
    list_side(levels, book, STOPS + BUY, orders)
    list_side(levels, book, STOPS + SELL, orders)
    if orders.size > start:
        qsort(orders.data + start, (orders.size - start) // sizeof(Order*), sizeof(Order*), by_arrival)
    return 0


cdef inline bint needs_details(Storage* storage, Order* order) noexcept nogil:
    cdef Terms terms = terms_of(order)
    return terms.peak or terms.limit != ABSENT or terms.time or terms.tag or is_held(storage, order)


cdef inline bint add_midway(Vector* packed, Book* book, size_t quoted_levels) noexcept nogil:
    """Append the state of a book that is inside a feed's event or snapshot. Return False if out of memory."""
    cdef PackedMidway midway
    memset(&midway, 0, sizeof(midway))
    midway.snapshot, midway.levels = book.snapshot, quoted_levels if book.is_unfinished else 0
    if midway.levels and book.shown != NULL:
        midway.counts[BUY], midway.counts[SELL] = book.shown.counts[BUY], book.shown.counts[SELL]
    cdef size_t size = (midway.counts[BUY] + midway.counts[SELL]) * sizeof(QuotedLevel)
    return append(packed, &midway, sizeof(midway)) and (size == 0 or append(packed, book.shown + 1, size))


cdef inline bytes pack_book(Books* books, Book* book, size_t quoted_levels):
    cdef Matcher* matcher = &books.matcher
    cdef Vector* listed = &books.listed
    cdef Vector* packed = &books.packed
    cdef PackedHead head
    cdef PackedOrder plain
    cdef PackedDetails details
    cdef Marks marks
    cdef Order* order
    cdef Terms terms
    cdef Text tag
    cdef size_t part, index, count = 0
    memset(&head, 0, sizeof(head))
    memset(&details, 0, sizeof(details))
    listed.size = packed.size = matcher.text.size = 0
    for part in range(3):
        if part < STOPS:
            list_side(&matcher.storage.levels, book, part, listed)
        else:
            list_stops(&matcher.storage.levels, book, listed)
        head.counts[part], count = listed.size // sizeof(Order*) - count, listed.size // sizeof(Order*)
    cdef Order** orders = <Order**>listed.data
    head.messages, head.arrivals, head.trade_hash = book.messages, book.arrivals, book.trade_hash
    head.has_details, head.is_unfinished = head.counts[STOPS] > 0, book.is_unfinished
    head.has_midway = book.is_unfinished and quoted_levels > 0 or book.snapshot != ABSENT
    for index in range(count if matcher.storage.details_count else 0):
        head.has_details |= needs_details(&matcher.storage, orders[index])
        head.marks_each |= 2 * (marks_of(orders[index]).filled > 0)

    cdef size_t details_start = sizeof(head) + count * sizeof(plain)
    cdef uint8_t* out = reserve(packed, details_start + count * sizeof(details) * head.has_details)
    if out == NULL:
        raise MemoryError
    packed.size = details_start + count * sizeof(details) * head.has_details
    memcpy(out, &head, sizeof(head))
    for index in range(count):
        order = orders[index]
        plain = PackedOrder(
            stored(matcher, id_of(order)), level_price(order.level), order.volume, order.arrival
        )
        memcpy(out + sizeof(head) + index * sizeof(plain), &plain, sizeof(plain))
        if head.has_details:
            terms = terms_of(order)
            tag = name_at(&matcher.tags, terms.tag)
            details.hidden, details.peak, details.limit = hidden_of(order), terms.peak, terms.limit
            details.time, details.tag = terms.time, stored_id(matcher.text.size, tag.size)
            details.side, details.executed = order.level.side.index & 1, is_held(&matcher.storage, order)
            matcher.storage.out_of_memory |= not append(&matcher.text, tag.data, tag.size)
            memcpy(out + details_start + index * sizeof(details), &details, sizeof(details))
    for index in range(count if head.marks_each else 0):
        marks = marks_of(orders[index])
        matcher.storage.out_of_memory |= not append(packed, &marks, sizeof(marks))
    if head.has_midway and not add_midway(packed, book, quoted_levels):
        raise MemoryError
    if matcher.storage.out_of_memory or matcher.text.size and not append(
        packed, matcher.text.data, matcher.text.size
    ):
        raise MemoryError
    matcher.text.size = 0
    return packed.data[:packed.size]


cdef inline int require(bint condition) except -1:
    if not condition:
        raise ValueError("a book holds values that no run could have given")
    return 0


cdef inline Text checked_text(PackedBook* packed, int64_t reference) except *:
    require(reference < 0 and <size_t>(~reference >> LENGTH_BITS) <= packed.text.size)
    cdef Text text = loaded_id(reference, packed.text.data)
    require(text.size <= <size_t>(packed.text.data + packed.text.size - text.data))
    return text


cdef inline bint is_price(int64_t price) noexcept nogil:
    return -CEILING < price < CEILING


cdef inline int load_order(
    Matcher* matcher, Book* book, PackedBook* packed, size_t part, size_t at
) except -1:
    cdef PackedOrder plain = packed.orders[at]
    cdef PackedDetails details
    cdef Id id = number_id(book.number, plain.id)
    cdef Text text
    cdef int64_t tag = 0
    cdef Marks marks = Marks(0, 0)
    cdef size_t marks_size = packed.head.marks_each * sizeof(int64_t)
    if marks_size:
        memcpy(&marks, packed.marks + at * marks_size, marks_size)
    if packed.details != NULL:
        details = packed.details[at]
        text = checked_text(packed, details.tag)
        if text.size:
            text.data[:text.size].replace(b"\xfe", b" ").decode()  # raises a ValueError unless it is text
            tag = number_of(&matcher.tags, text)
    else:
        details.hidden = details.peak = details.time = details.executed = 0
        details.limit, details.side = ABSENT, part != BUY
    if plain.id < 0:
        text = checked_text(packed, plain.id)
        require(0 < len(text.data[:text.size].decode()) <= MAX_TEXT)
        id = text_id(book.number, text)
    require(
        plain.id < CEILING and is_price(plain.price) and 0 < plain.arrival <= packed.head.arrivals
        and 0 < plain.volume < CEILING and 0 <= details.hidden < CEILING - plain.volume
        and 0 <= details.peak < CEILING and details.time != ABSENT
        and 0 <= marks.logged <= marks.filled < CEILING
        and find_order(&matcher.storage, &id) == NULL
    )
    if details.peak:
        require(part != STOPS and not has_too_many_slices(plain.volume + details.hidden, details.peak))
    else:
        require(details.hidden == 0)
    if part == STOPS:
        require(details.side <= SELL and (details.limit == ABSENT or is_price(details.limit)))
        require(at == packed.starts[STOPS] or packed.orders[at - 1].arrival < plain.arrival)
        book.has_had_stops = True
    else:
        require(details.side == part and details.limit == ABSENT)

    cdef bint booking = matcher.storage.booking
    cdef Terms terms = Terms(details.peak, details.limit, details.time if booking else 0, max(tag, 0))
    cdef bint has_terms = booking or terms.peak or terms.limit != ABSENT or terms.tag
    cdef int side = details.side + (STOPS if part == STOPS else 0)
    cdef Order* order = place(
        &matcher.storage, book, side, &id, plain.price, plain.volume, &terms if has_terms else NULL
    )
    if order == NULL or tag < 0:
        raise MemoryError
    order.arrival = plain.arrival
    if has_terms:
        resize(order, plain.volume)
        set_hidden(order, details.hidden)
        order.details.executed = details.executed > 0
    if marks.filled:
        set_marks(&matcher.storage, order, marks)
    return 0


cdef inline int load_book(Matcher* matcher, Book* book, PackedBook* packed) except -1:
    """Fill an empty book from its packed form. The bytes may come from anywhere, so check every value."""
    cdef size_t part, at
    require(0 <= packed.head.messages < CEILING and 0 <= packed.head.arrivals < CEILING)
    for part in range(3):
        for at in range(packed.starts[part], packed.starts[part + 1]):
            if at + 8 < packed.starts[3]:
                prefetch(
                    home_entry(&matcher.storage.index, hash_in_book(book.number, packed.orders[at + 8].id)), 0
                )
            load_order(matcher, book, packed, part, at)
    book.messages, book.arrivals = packed.head.messages, packed.head.arrivals
    book.trade_hash, book.is_unfinished = packed.head.trade_hash, packed.head.is_unfinished > 0
    book.snapshot = packed.midway.snapshot if packed.midway != NULL else ABSENT
    return 0
