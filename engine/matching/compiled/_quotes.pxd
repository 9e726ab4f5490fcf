# Records a book's best levels when they differ from its last row. quotes.py is the Python twin.

from libc.stdint cimport int64_t, uint32_t
from libc.stdlib cimport malloc, realloc
from libc.string cimport memcpy

from engine.layouts._buffers cimport Text, Vector, append, reserve
from engine.support._compiler cimport rarely
from engine.values._messages cimport ABSENT, BUY, SELL
from engine.layouts._names cimport name_at
from engine.layouts._packed_books cimport PackedMidway
from engine.layouts._records cimport Quote, QuotedLevel, stored_id
from engine.matching.compiled._ladder cimport Walk
from engine.matching.compiled._matcher cimport Matcher
from engine.matching.compiled._levels cimport Level, Levels, next_level, walk_side
from engine.matching.compiled._storage cimport Book, Order

cdef struct Quoter:
    size_t levels  # 0: there are no quotes
    bint is_sampled
    Vector changed  # of Book*, since the last mark
    Vector rows
    size_t count  # of the rows


cdef inline size_t level_count(const Quote* quote) noexcept nogil:
    return quote.counts[BUY] + quote.counts[SELL] if quote != NULL else 0


cdef inline void write_best(Levels* levels, Book* book, size_t most, Quote* quote) noexcept nogil:
    """Write each side's best `most` levels into `quote`, and set its horizon to the last. O(most)."""
    cdef QuotedLevel* shown = <QuotedLevel*>(quote + 1)
    cdef Level* level = NULL
    cdef Walk walk
    cdef size_t count
    cdef int side
    for side in range(BUY, SELL + 1):
        walk, count = walk_side(levels, &book.sides[side]), 0
        while count < most:
            level = next_level(levels, &walk)
            if level == NULL:
                break
            shown[count] = QuotedLevel(level.key * (1 - 2 * side), level.volume.low, level.volume.carry)
            count += 1
        book.sides[side].horizon = level.key if level != NULL else ABSENT
        quote.counts[side] = count
        shown += count


cdef inline bint is_same(const Quote* new, const Quote* old) noexcept nogil:
    cdef const QuotedLevel* news = <const QuotedLevel*>(new + 1)
    cdef const QuotedLevel* olds
    cdef size_t index, count = level_count(new)
    cdef bint differs = False
    if count != level_count(old):
        return False
    for index in range(count):
        olds = <const QuotedLevel*>(old + 1) + index
        differs |= (
            (news[index].price != olds.price) | (news[index].volume != olds.volume)
            | (news[index].carry != olds.carry) | (new.counts[BUY] != old.counts[BUY])
        )
    return not differs


cdef inline void look(Quoter* quoter, Matcher* matcher, Book* book, uint32_t position) noexcept nogil:
    cdef Quote* row = <Quote*>reserve(&quoter.rows, sizeof(Quote) + 2 * quoter.levels * sizeof(QuotedLevel))
    cdef Quote* shown = book.shown
    if rarely(row == NULL):
        matcher.storage.out_of_memory = True
        return
    write_best(&matcher.storage.levels, book, quoter.levels, row)
    if is_same(row, shown):
        return
    cdef size_t size = sizeof(Quote) + level_count(row) * sizeof(QuotedLevel)
    cdef Text name = name_at(matcher.book_names, book.number)
    if rarely(shown == NULL or level_count(row) > shown.position):  # `shown.position` is its capacity
        shown = <Quote*>realloc(shown, size)
        if shown == NULL:
            matcher.storage.out_of_memory = True
            return
        book.shown, shown.position = shown, level_count(row)
    row.position = shown.position
    memcpy(shown, row, size)
    row.position, row.name = position, stored_id(matcher.text.size, name.size)
    matcher.storage.out_of_memory |= not append(&matcher.text, name.data, name.size)
    quoter.rows.size += size
    quoter.count += 1


cdef inline void recall_last_row(
    Quoter* quoter, Matcher* matcher, Book* book, const PackedMidway* midway
) noexcept nogil:
    """Restore a loaded book's last row of quotes, as the run that saved the book wrote it."""
    cdef bint is_known = midway != NULL and midway.levels == quoter.levels
    cdef size_t count = midway.counts[BUY] + midway.counts[SELL] if is_known else 1
    if not book.is_unfinished:
        look(quoter, matcher, book, 0)
        quoter.rows.size = quoter.count = 0
        return
    book.is_changed, book.shown = True, <Quote*>malloc(sizeof(Quote) + count * sizeof(QuotedLevel))
    if book.shown == NULL:
        matcher.storage.out_of_memory = True
    elif is_known:
        book.shown.position = count
        book.shown.counts[BUY], book.shown.counts[SELL] = midway.counts[BUY], midway.counts[SELL]
        memcpy(book.shown + 1, midway + 1, count * sizeof(QuotedLevel))
    else:  # a row that no book can have, so that the next one is written
        book.shown.position, book.shown.counts[BUY], book.shown.counts[SELL] = 1, 1, 0
        (<QuotedLevel*>(book.shown + 1))[0] = QuotedLevel(0, 0, 0)


cdef inline bint is_in_sight(Order* order) noexcept nogil:
    """Say whether a change to this order could show in the quotes."""
    return order != NULL and order.level.key >= order.level.side.horizon


cdef inline bint would_be_in_sight(Book* book, int side, int64_t price) noexcept nogil:
    return price != ABSENT and price * book.sides[side & 1].sign >= book.sides[side & 1].horizon


cdef inline void after_message(Quoter* quoter, Matcher* matcher, Book* book) noexcept nogil:
    """Quote a book whose best levels may have changed: now, at the next mark, or when its event ends."""
    if quoter.is_sampled:
        if not book.is_listed:
            book.is_listed = True
            matcher.storage.out_of_memory |= not append(&quoter.changed, &book, sizeof(Book*))
    elif not book.is_unfinished:
        look(quoter, matcher, book, matcher.record.position)
    book.is_changed = book.is_unfinished


cdef inline void look_at_changed(Quoter* quoter, Matcher* matcher, uint32_t mark) noexcept nogil:
    """Quote the books that changed since the last mark. One inside a feed's event waits for its end."""
    cdef Book* book
    cdef size_t index
    for index in range(quoter.changed.size // sizeof(Book*)):
        book = (<Book**>quoter.changed.data)[index]
        book.is_listed, book.is_changed = False, book.is_unfinished
        if not book.is_unfinished:
            look(quoter, matcher, book, mark)
    quoter.changed.size = 0
