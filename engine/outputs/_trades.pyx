# cython: language_level=3, boundscheck=False, cdivision=True, auto_pickle=False
"""The compiled twin of `tradelog.to_csv`, with the GIL released."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from engine.core._records cimport (
    MAX_BATCH_MESSAGES, UNIT, Fill, Text, Vector, append, loaded_id, next_name, reserve, text_of,
    vector_bytes,
)

cdef enum:
    MAX_CELL = 2 * 2048 + 4  # the longest text with every character doubled, in quotes
    MAX_ROW = 3 * MAX_CELL + 128
    SHORT = 16  # a copy of this fixed size is one instruction

cdef struct Cell:
    size_t offset, size

cdef struct Shard:
    const Fill* next
    const Fill* end
    const uint8_t* text

cdef uint8_t[10000][8] DIGITS  # of each number below 10,000, with leading zeros and then padding


cdef void fill_digits() noexcept:
    cdef size_t number, place, rest
    for number in range(10000):
        rest = number
        for place in range(4):
            DIGITS[number][3 - place] = 0x30 + rest % 10
            rest //= 10


fill_digits()


cdef inline uint8_t* put_small(uint8_t* p, uint32_t number) noexcept nogil:
    cdef size_t size = 1 + <size_t>(number > 9) + <size_t>(number > 99) + <size_t>(number > 999)
    memcpy(p, &DIGITS[number][4 - size], 4)
    return p + size


cdef inline uint8_t* put_number(uint8_t* p, uint64_t number) noexcept nogil:
    """Four digits at a time. Like the other writers, it may scribble a little past what it returns."""
    cdef uint32_t groups[5]
    cdef size_t count = 0
    while number >= 10000:
        groups[count] = number % 10000
        number //= 10000
        count += 1
    p = put_small(p, number)
    while count:
        count -= 1
        memcpy(p, DIGITS[groups[count]], 4)
        p += 4
    return p


cdef inline uint8_t* put_price(uint8_t* p, uint64_t units) noexcept nogil:
    cdef uint32_t fraction = units % UNIT
    p = put_number(p, units // UNIT)
    p[0] = c"."
    memcpy(p + 1, DIGITS[fraction // 10000], 4)
    if fraction % 1000000 == 0:
        return p + 3
    memcpy(p + 5, DIGITS[fraction % 10000], 4)
    p += 9
    while p[-1] == c"0":
        p -= 1
    return p


cdef uint8_t* put_text(uint8_t* p, Text text) noexcept nogil:
    cdef bint needs_quotes = False
    cdef size_t index
    for index in range(text.size):
        needs_quotes |= text.data[index] in b',"\r\n'
    p[0] = c'"'
    p += needs_quotes
    p[0] = c"'"
    p += text.data[0] in b"=+-@"
    for index in range(text.size):
        p[0] = p[1] = text.data[index]
        p += 2 if p[0] == c'"' else 1
    p[0] = c'"'
    return p + needs_quotes


cdef inline uint8_t* put_id(uint8_t* p, int64_t id, const uint8_t* text) noexcept nogil:
    return put_number(p, id) if id >= 0 else put_text(p, loaded_id(id, text))


cdef inline uint8_t* comma(uint8_t* p) noexcept nogil:
    p[0] = c","
    return p + 1


cdef class TradeLog:
    """Keeps its buffers from batch to batch."""

    cdef Vector rows, shards, cells, cell_text, order
    cdef uint32_t starts[MAX_BATCH_MESSAGES + 2]

    def __dealloc__(self):
        free(self.rows.data)
        free(self.shards.data)
        free(self.cells.data)
        free(self.cell_text.data)
        free(self.order.data)

    def to_csv(self, uint64_t first_seq, bytes names, shards):
        cdef const uint8_t[::1] fills
        cdef Text unread = text_of(names)
        cdef Shard shard
        cdef bint fitted = True
        self.rows.size = self.shards.size = self.cells.size = self.cell_text.size = 0
        for fills, text in shards:
            if fills.shape[0]:
                shard.next = <const Fill*>&fills[0]
                shard.end = shard.next + fills.shape[0] // sizeof(Fill)
                shard.text = text_of(text).data
                fitted &= append(&self.shards, &shard, sizeof(Shard))
        with nogil:
            fitted = fitted and self.spell_names(unread) and self.merge() and self.put_rows(first_seq)
        if not fitted:
            raise MemoryError
        return vector_bytes(&self.rows)

    cdef bint spell_names(self, Text unread) noexcept nogil:
        cdef uint8_t* p
        cdef Cell cell
        while unread.size:
            p = reserve(&self.cell_text, MAX_CELL + SHORT)
            if p == NULL:
                return False
            cell = Cell(self.cell_text.size, put_text(p, next_name(&unread)) - p)
            self.cell_text.size += cell.size
            if not append(&self.cells, &cell, sizeof(Cell)):
                return False
        return True

    cdef bint merge(self) noexcept nogil:
        """List, in `order`, the shard of each trade in stream order: a counting sort by position."""
        cdef Shard* shards = <Shard*>self.shards.data
        cdef size_t count = self.shards.size // sizeof(Shard), index, trade, total = 0, last = 0
        for index in range(count):
            total += shards[index].end - shards[index].next
            last = max(last, <size_t>shards[index].end[-1].position)
        self.order.size = 0
        if reserve(&self.order, total) == NULL:
            return False
        self.order.size = total
        memset(self.order.data, 0, total)
        if count < 2:
            return True
        memset(self.starts, 0, (last + 2) * sizeof(uint32_t))
        for index in range(count):
            for trade in range(<size_t>(shards[index].end - shards[index].next)):
                self.starts[shards[index].next[trade].position + 1] += 1
        for index in range(last):
            self.starts[index + 1] += self.starts[index]
        for index in range(count):
            for trade in range(<size_t>(shards[index].end - shards[index].next)):
                self.order.data[self.starts[shards[index].next[trade].position]] = index
                self.starts[shards[index].next[trade].position] += 1
        return True

    cdef bint put_rows(self, uint64_t first_seq) noexcept nogil:
        cdef Shard* shard
        cdef const Fill* fill
        cdef Cell name
        cdef uint8_t* p
        cdef const char* sides = b"BUY,SELL"
        cdef size_t index
        for index in range(self.order.size):
            shard = <Shard*>self.shards.data + self.order.data[index]
            fill = shard.next
            shard.next += 1
            p = reserve(&self.rows, MAX_ROW)
            if p == NULL:
                return False
            p = comma(put_number(p, first_seq + fill.position))
            name = (<Cell*>self.cells.data)[fill.book]
            if name.size <= SHORT:
                memcpy(p, self.cell_text.data + name.offset, SHORT)
            else:
                memcpy(p, self.cell_text.data + name.offset, name.size)
            p = comma(put_id(comma(p + name.size), fill.taker, shard.text))
            p = comma(put_id(p, fill.maker, shard.text))
            memcpy(p, sides + 4 * fill.side, 4)
            p = comma(put_price(comma(p + 3 + fill.side), fill.price))
            p = put_number(p, fill.volume)
            p[0] = c"\n"
            self.rows.size = p + 1 - self.rows.data
        return True
