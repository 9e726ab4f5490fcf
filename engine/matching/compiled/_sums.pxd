# The aggregate: volumes by book, price and tag.

from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.stdlib cimport free, malloc
from libc.string cimport memchr, memcpy, memset

from engine.layouts._buffers cimport Text, Vector, reserve
from engine.support._compiler cimport cold
from engine.values._messages cimport BUY, SELL
from engine.layouts._names cimport Names, name_at, number_of
from engine.layouts._records cimport TAG_SEPARATOR, Fill, Total, add_to
from engine.matching.compiled._ladder cimport Walk
from engine.matching.compiled._matcher cimport Matcher
from engine.matching.compiled._levels cimport Level, Levels, level_price, next_level, walk_side
from engine.matching.compiled._storage cimport Book, Order, first_order, hidden_of, order_after, terms_of

cdef enum:
    OPEN = 0  # where each pair of a buy and a sell volume lies in a row
    TRADED = 2

cdef packed struct Group:
    int64_t price
    uint32_t book, tag

cdef struct Sums:
    bint by_book, by_price
    Names groups  # the bytes of each Group
    Vector rows  # four Totals for each


cdef inline bint add_volume(Sums* sums, Group group, int column, int64_t volume) noexcept nogil:
    """Add a volume to one column of its group's row. Return False if memory ran out."""
    cdef size_t known = sums.groups.count, row_size = 4 * sizeof(Total)
    cdef uint8_t* new_row = reserve(&sums.rows, row_size)
    group.price *= sums.by_price
    group.book *= sums.by_book
    cdef int64_t number = number_of(&sums.groups, Text(<uint8_t*>&group, sizeof(Group))) if new_row else -1
    if number < 0:
        return False
    if <size_t>number == known:
        memset(new_row, 0, row_size)
        sums.rows.size += row_size
    add_to(<Total*>sums.rows.data + 4 * number + column, volume)
    return True


cdef inline bint add_fill(Sums* sums, Fill* fill, Book* book) noexcept nogil:
    cdef int sells = fill.side == SELL
    return (
        add_volume(sums, Group(fill.price, book.number, fill.taker_tag), TRADED + sells, fill.volume)
        and add_volume(sums, Group(fill.price, book.number, fill.maker_tag), TRADED + 1 - sells, fill.volume)
    )


cdef inline bint add_resting(Sums* sums, Levels* levels, Book* book) noexcept nogil:
    cdef Walk walk
    cdef Level* level
    cdef Order* order
    cdef Group group
    cdef int side
    for side in range(BUY, SELL + 1):
        walk = walk_side(levels, &book.sides[side])
        level = next_level(levels, &walk)
        while level != NULL:
            order = first_order(level)
            while order != NULL:
                group = Group(level_price(level), book.number, terms_of(order).tag)
                if not add_volume(sums, group, OPEN + side, order.volume + hidden_of(order)):
                    return False
                order = order_after(order)
            level = next_level(levels, &walk)
    return True


cdef inline Text next_value(Text* tag) noexcept nogil:
    cdef const uint8_t* end = <const uint8_t*>memchr(tag.data, TAG_SEPARATOR, tag.size)
    cdef Text value = Text(tag.data, end - tag.data if end != NULL else tag.size)
    tag.data += value.size + (end != NULL)
    tag.size -= value.size + (end != NULL)
    return value


cdef inline cold merge_tags(Matcher* matcher, uint32_t* tag, uint32_t amends_tag) noexcept nogil:
    """Merge an amend's tag into `tag`: the values that it gives replace the old, and the rest stay."""
    cdef Text old = name_at(&matcher.tags, tag[0]), new = name_at(&matcher.tags, amends_tag), kept, value
    cdef uint8_t* merged = <uint8_t*>malloc(old.size + new.size + 1)
    cdef size_t size = 0
    cdef int64_t number = -1
    if merged != NULL:
        while old.size or new.size:
            kept, value = next_value(&old), next_value(&new)
            value = value if value.size else kept
            memcpy(merged + size, value.data, value.size)
            merged[size + value.size] = TAG_SEPARATOR
            size += value.size + 1
        number = number_of(&matcher.tags, Text(merged, size - 1))
        free(merged)
    matcher.storage.out_of_memory |= number < 0
    tag[0] = max(number, 0)
