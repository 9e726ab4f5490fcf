# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""The compiled kernel: applies batches with the GIL released. kernel.py is the Python twin."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcmp, memcpy

from engine.core._records cimport (
    AMEND, BUY, CANCEL, LIMIT, LIVE_ID, SELL, STOP, UNKNOWN_ID, Fill, Record, Text, Vector, append, fnv1a,
    loaded_id, next_name, prefetch, text_of, vector_bytes,
)
from engine.matching.compiled._containers cimport (
    Node, Table, pool_release, scramble, table_add, table_first, table_resize,
)
from engine.matching.compiled._rules cimport Matcher, Message, amend, cancel, enter, rest
from engine.matching.compiled._storage cimport Book, Id, Level, Order, find_order, prefetch_order, text_id
from engine.matching.compiled._views cimport id_from, ladder_orders, ladder_view, order_state, stop_orders

from array import array

from engine.core.batch import load_id

cdef enum:
    ORDERS_IN_CACHE = 8192  # with more, most of a message's time would go to waiting for memory
    LOOK_AHEAD = 8

# One of a batch's book names. The book is looked up, or made, when a record first names it.
cdef struct Slot:
    Text name
    Book* book

cdef struct Refusal:
    int64_t id
    uint32_t position, answer

cdef struct Columns:
    const uint8_t* text
    const char* times  # NULL unless the batch follows the `booking` rules
    const uint32_t* tags  # NULL if it has none


cdef class Books:
    """Owns the memory of some books."""

    cdef Matcher matcher
    cdef Table by_name
    cdef Vector in_order

    def __cinit__(self):
        self.matcher.storage.order_pool.item_size = sizeof(Order)
        self.matcher.storage.level_pool.item_size = sizeof(Level)
        if not (
            table_resize(&self.by_name, 8)
            and table_resize(&self.matcher.storage.orders, 8)
            and table_resize(&self.matcher.storage.levels, 8)
        ):
            raise MemoryError

    def __dealloc__(self):
        cdef Table* orders = &self.matcher.storage.orders
        cdef Node* node
        cdef size_t index, ladder
        for index in range(orders.mask + 1 if orders.count else 0):
            node = orders.buckets[index]
            while node != NULL:
                free((<Order*>node).text)
                node = node.chain
        for index in range(self.by_name.count):
            for ladder in range(4):
                free(self.book_at(index).ladders[ladder].heap.entries)
            free(self.book_at(index))
        pool_release(&self.matcher.storage.order_pool)
        pool_release(&self.matcher.storage.level_pool)
        free(orders.buckets)
        free(self.matcher.storage.levels.buckets)
        free(self.matcher.triggered.entries)
        free(self.matcher.fills.data)
        free(self.matcher.fill_text.data)
        free(self.by_name.buckets)
        free(self.in_order.data)

    cdef inline Book* book_at(self, size_t index) noexcept nogil:
        return (<Book**>self.in_order.data)[index]

    cdef Book* book_named(self, Text name) except NULL nogil:
        cdef uint64_t hash = scramble(fnv1a(name))
        cdef Book* book = <Book*>table_first(&self.by_name, hash)
        while book != NULL:
            if book.name.size == name.size and memcmp(book.name.data, name.data, name.size) == 0:
                return book
            book = <Book*>book.node.chain
        book = <Book*>calloc(1, sizeof(Book) + name.size)
        if book == NULL or not append(&self.in_order, &book, sizeof(Book*)):
            free(book)
            with gil:
                raise MemoryError
        book.name = Text(<uint8_t*>memcpy(book + 1, name.data, name.size), name.size)
        table_add(&self.by_name, &book.node, hash)
        return book

    cdef int check_memory(self) except -1:
        if self.matcher.out_of_memory:
            raise MemoryError
        return 0


cdef class NativeKernel(Books):
    cdef object merge_tags
    cdef Vector slots, refusals
    cdef uint64_t ignored

    def __init__(self, bint record_fills, merge_tags):
        self.matcher.record_fills = record_fills
        self.merge_tags = merge_tags

    def __dealloc__(self):
        free(self.slots.data)
        free(self.refusals.data)

    def __len__(self):
        return self.by_name.count

    def apply(self, batch, tags):
        cdef Matcher* matcher = &self.matcher
        cdef const uint8_t[::1] records = batch.records
        cdef const uint32_t[::1] lasting_tags = array("I", tags)
        cdef bytes names = batch.names, text = batch.text, times = batch.times
        cdef Columns columns = Columns(text_of(text).data, NULL, NULL)
        cdef Text unread = text_of(names)
        cdef Slot slot
        if times:
            columns.times = times
        if tags:
            columns.tags = &lasting_tags[0]
        matcher.trades = matcher.traded = matcher.traded_carry = self.ignored = 0
        matcher.fills.size = matcher.fill_text.size = self.refusals.size = self.slots.size = 0
        with nogil:
            while unread.size:
                slot = Slot(next_name(&unread), NULL)
                matcher.out_of_memory |= not append(&self.slots, &slot, sizeof(Slot))
            if records.shape[0] and not matcher.out_of_memory:
                self.apply_records(<const Record*>&records[0], records.shape[0] // sizeof(Record), columns)
        self.check_memory()
        cdef Refusal* refusals = <Refusal*>self.refusals.data
        cdef size_t refused = self.refusals.size // sizeof(Refusal)
        return (
            matcher.trades,
            <object>matcher.traded_carry << 64 | matcher.traded,
            self.ignored,
            [(each.position, each.answer, load_id(each.id, text)) for each in refusals[:refused]],
            vector_bytes(&matcher.fills),
            vector_bytes(&matcher.fill_text),
        )

    cdef int apply_records(self, const Record* records, size_t count, Columns columns) except -1 nogil:
        cdef Matcher* matcher = &self.matcher
        cdef bint firm = columns.times != NULL
        cdef const Record* record
        cdef Slot* slot
        cdef Order* old
        cdef Message message
        cdef Refusal refusal
        cdef size_t index
        cdef int answer
        message.time = message.tag = 0
        for index in range(count):
            if matcher.storage.orders.count > ORDERS_IN_CACHE and index + 3 * LOOK_AHEAD < count:
                self.look_ahead(&records[index + 3 * LOOK_AHEAD], 0)
                self.look_ahead(&records[index + 2 * LOOK_AHEAD], 1)
                self.look_ahead(&records[index + LOOK_AHEAD], 2)
            record = &records[index]
            prefetch(record, 4096)
            slot = <Slot*>self.slots.data + record.book
            if slot.book == NULL:
                slot.book = self.book_named(slot.name)
            slot.book.messages += 1
            if record.id >= 0:
                message.id = Id(record.id, Text(NULL, 0))
            else:
                message.id = text_id(loaded_id(record.id, columns.text))

            if record.kind == CANCEL:
                answer = cancel(matcher, find_order(&matcher.storage, slot.book, &message.id), firm)
            else:
                message.kind, message.side = record.kind, record.side
                message.price, message.volume = record.price, record.volume
                matcher.position, matcher.slot = record.position, record.book
                if firm:
                    memcpy(&message.time, columns.times + sizeof(int64_t) * record.position, sizeof(int64_t))
                if columns.tags != NULL:
                    message.tag = columns.tags[record.tag]
                if record.kind == AMEND:
                    old = find_order(&matcher.storage, slot.book, &message.id)
                    if old != NULL and not firm and old.tag != message.tag:
                        with gil:
                            message.tag = self.merge_tags(old.tag, message.tag)
                    answer = amend(matcher, slot.book, old, &message, firm)
                else:
                    answer = enter(matcher, slot.book, &message)

            self.ignored += answer == UNKNOWN_ID
            if answer >= LIVE_ID:
                refusal = Refusal(record.id, record.position, answer)
                matcher.out_of_memory |= not append(&self.refusals, &refusal, sizeof(Refusal))
        return 0

    cdef inline void look_ahead(self, const Record* record, int step) noexcept nogil:
        prefetch_order(&self.matcher.storage, (<Slot*>self.slots.data)[record.book].book, record.id, step)

    def dump(self):
        cdef Book* book
        cdef size_t index
        states = []
        for index in range(self.by_name.count):
            book = self.book_at(index)
            states.append((
                book.name.data[:book.name.size], book.messages, book.arrivals, book.trade_hash,
                ladder_orders(&self.matcher.storage, book, BUY),
                ladder_orders(&self.matcher.storage, book, SELL),
                stop_orders(&self.matcher.storage, book),
            ))
        return states

    def load(self, books):
        cdef Book* book
        cdef Message message
        for name, messages, arrivals, trade_hash, buys, sells, stops in books:
            book = self.book_named(text_of(name))
            book.messages, book.arrivals, book.trade_hash = messages, arrivals, trade_hash
            for kind, orders in ((LIMIT, buys), (LIMIT, sells), (STOP, stops)):
                for order_id, side, price, volume, arrival, time, tag, executed in orders:
                    message = Message(id_from(order_id), price, volume, time, tag, kind, side)
                    rest(&self.matcher, book, &message, volume, arrival, executed)
        self.check_memory()


cdef class NativeBook(Books):
    """One book, driven a call at a time."""

    cdef Book* book
    cdef readonly list fills

    def __init__(self):
        self.book = self.book_named(text_of(b"book"))
        self.matcher.record_fills = True
        self.fills = []

    @property
    def arrivals(self):
        return self.book.arrivals

    def enter(self, order_id, int kind, int side, int64_t price, int64_t volume):
        cdef Message message = Message(id_from(order_id), price, volume, 0, 0, kind, side)
        return self.with_fills(enter(&self.matcher, self.book, &message))

    def amend(self, order_id, int side, int64_t price, int64_t volume):
        cdef Message message = Message(id_from(order_id), price, volume, 0, 0, AMEND, side)
        return self.with_fills(amend(&self.matcher, self.book, self.order(order_id), &message, False))

    def cancel(self, order_id):
        return cancel(&self.matcher, self.order(order_id), False)

    def find(self, order_id):
        cdef Order* order = self.order(order_id)
        return order_state(order) if order != NULL else None

    def orders(self, int side):
        return ladder_orders(&self.matcher.storage, self.book, side)

    def stops(self):
        return stop_orders(&self.matcher.storage, self.book)

    def depth(self, int side, size_t levels):
        return ladder_view(&self.matcher.storage, &self.book.ladders[side], levels, False)

    cdef Order* order(self, order_id) except? NULL:
        cdef Id id = id_from(order_id)
        return find_order(&self.matcher.storage, self.book, &id)

    cdef int with_fills(self, int answer) except -1:
        """Move the last command's trades to `fills`, and pass its answer on."""
        cdef Fill* fills = <Fill*>self.matcher.fills.data
        self.check_memory()
        if self.matcher.fills.size:
            text = vector_bytes(&self.matcher.fill_text)
            for fill in fills[:self.matcher.fills.size // sizeof(Fill)]:
                taker, maker = <object>fill.taker, <object>fill.maker
                if text:
                    taker, maker = load_id(taker, text), load_id(maker, text)
                self.fills.append(
                    (taker, maker, fill.side, fill.price, fill.volume, fill.taker_left, fill.maker_left, 0, 0)
                )
            self.matcher.fills.size = self.matcher.fill_text.size = 0
        return answer
