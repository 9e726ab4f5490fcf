# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The compiled kernel: applies batches with the GIL released. kernel.py is the Python twin."""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from engine.core._names cimport Names, find_name, free_names, name_at, name_key, number_of, size_names
from engine.core._records cimport (
    ABSENT, AMEND, BUY, CANCEL, LIVE_ID, REPLACE, SELL, STOP, UNFINISHED, UNKNOWN_ID, Fill, Record, Text,
    Total, Vector, append, cold, column_of, hot, loaded_id, next_name, prefetch, rarely, text_of, vector_bytes,
    whole_number,
)
from engine.matching.compiled._feed_commands cimport apply_reported
from engine.matching.compiled._ladder cimport Walk, free_ladder, next_item, walk_down
from engine.matching.compiled._look_ahead cimport (
    ORDERS_IN_CACHE, RING, STEP, Coming, fetch_neighbours, fetch_order_and_level, fetch_tables,
)
from engine.matching.compiled._matcher cimport Matcher, Message
from engine.matching.compiled._memory cimport add_slab, free_pool
from engine.matching.compiled._order_index cimport grow_index
from engine.matching.compiled._packing cimport is_held, list_side, list_stops, load_book, pack_book
from engine.matching.compiled._quotes cimport Quoter, after_message, look, look_at_changed
from engine.matching.compiled._rules cimport cancel, submit
from engine.matching.compiled._storage cimport (
    Book, Id, Level, Order, Storage, Terms, find_order, free_times, grow_recent, hidden_of, id_of, level_price,
    new_book, number_id, order_at, terms_of, text_id,
)
from engine.matching.compiled._sums cimport Group, Sums, add_fill, add_resting

from engine.core.batch import Outcome, Refusal, load_id
from engine.core.packed_books import OrderState

cdef enum:
    RUN = 4096  # messages between two choices of whether to look ahead

# One of a batch's book names. The book is looked up, or made, when a record first names it.
cdef struct Slot:
    Book* book
    uint32_t number
    Text name

cdef struct Refused:
    int64_t id
    uint32_t position, answer

# What lies beside a batch's records. An empty column is NULL.
cdef struct Columns:
    const uint8_t* text
    const int64_t* extras
    const int64_t* times
    const uint32_t* tags


cdef inline Id id_in(uint32_t book_number, int64_t stored, const uint8_t* text) noexcept nogil:
    if rarely(stored < 0):
        return text_id(book_number, loaded_id(stored, text))
    return number_id(book_number, stored)


cdef bytes bytes_of(Text text):
    return text.data[:text.size]


cdef class Books:
    """Owns the memory of some books."""

    cdef Matcher matcher
    cdef Names book_names
    cdef Vector books  # of Book*, by the number of the name
    cdef Vector listed, packed  # room to work in

    def __cinit__(self):
        cdef Storage* storage = &self.matcher.storage
        add_slab(&storage.orders)
        add_slab(&storage.levels)
        grow_index(&storage.index)
        if storage.orders.free == NULL or storage.levels.free == NULL or storage.index.entries == NULL:
            raise MemoryError
        if not (size_names(&self.book_names, 2) and size_names(&self.matcher.tags, 2)):
            raise MemoryError
        grow_recent(storage)
        storage.out_of_memory |= number_of(&self.matcher.tags, text_of(b"")) < 0
        self.check_memory()

    def __dealloc__(self):
        cdef Storage* storage = &self.matcher.storage
        cdef size_t index
        for index in range(storage.index.mask + 1 if storage.details_count else 0):
            if storage.index.entries[index].order:
                free_times(order_at(storage, storage.index.entries[index].order).level)
                free(order_at(storage, storage.index.entries[index].order).details)
        for index in range(self.count()):
            for side in range(4):
                free_ladder(&self.book_at(index).sides[side].levels)
            free(self.book_at(index).shown)
            free(self.book_at(index))
        free_pool(&storage.orders)
        free_pool(&storage.levels)
        free_names(&self.book_names)
        free_names(&self.matcher.tags)
        free(storage.index.entries)
        free(storage.recent)
        free(self.matcher.triggered.data)
        free(self.matcher.fills.data)
        free(self.matcher.text.data)
        free(self.books.data)
        free(self.listed.data)
        free(self.packed.data)

    cdef inline size_t count(self) noexcept nogil:
        return self.books.size // sizeof(Book*)

    cdef inline Book* book_at(self, size_t number) noexcept nogil:
        return (<Book**>self.books.data)[number]

    cdef inline cold open_slot(self, Slot* slot) noexcept nogil:
        """The slot stays without a book if memory ran out."""
        cdef int64_t number = number_of(&self.book_names, slot.name)
        cdef Book* book
        if <size_t>number == self.count():
            book = new_book(number)
            if book != NULL and not append(&self.books, &book, sizeof(Book*)):
                free(book)
        if <size_t>number < self.count():
            slot.book, slot.number = self.book_at(number), number
        else:
            self.matcher.storage.out_of_memory = True

    cdef Book* book_named(self, bytes name) except NULL:
        cdef Slot slot = Slot(NULL, 0, text_of(name))
        self.open_slot(&slot)
        self.check_memory()
        return slot.book

    cdef int check_memory(self) except -1:
        if self.matcher.storage.out_of_memory:
            raise MemoryError
        return 0


@cython.final
cdef class NativeKernel(Books):
    cdef Quoter quoter
    cdef Sums totals
    cdef Columns columns
    cdef Vector slots, tag_numbers, refusals
    cdef uint64_t ignored
    cdef bint returns_fills, aggregates

    def __init__(self, plan):
        self.matcher.storage.booking, self.matcher.keep_place = plan.booking, plan.keep_place
        self.returns_fills, self.aggregates = plan.returns_fills, plan.aggregates
        self.matcher.record_fills = self.returns_fills or self.aggregates
        self.totals.by_book, self.totals.by_price = plan.by_book, plan.by_price
        self.quoter.levels, self.quoter.is_sampled = plan.quoted_levels, plan.is_sampled
        self.quoter.book_names = &self.book_names
        if not size_names(&self.totals.groups, 256):
            raise MemoryError

    def __dealloc__(self):
        free_names(&self.totals.groups)
        free(self.totals.rows.data)
        free(self.quoter.changed.data)
        free(self.quoter.rows.data)
        free(self.slots.data)
        free(self.tag_numbers.data)
        free(self.refusals.data)

    def apply(self, batch):
        cdef Matcher* matcher = &self.matcher
        cdef Text records = text_of(batch.records), marks = text_of(batch.marks)
        cdef Text names = text_of(batch.names), tag_names = text_of(batch.tag_names)
        self.columns = Columns(
            text_of(batch.text).data, <const int64_t*>column_of(batch.extras),
            <const int64_t*>column_of(batch.times), <const uint32_t*>column_of(batch.tags),
        )
        matcher.trades, matcher.traded, self.ignored = 0, Total(0, 0), 0
        matcher.fills.size = matcher.text.size = self.quoter.rows.size = self.refusals.size = 0
        with nogil:
            self.read_names(names, tag_names)
            self.apply_marked(
                <const Record*>records.data, records.size // sizeof(Record),
                <const uint32_t*>marks.data, marks.size // sizeof(uint32_t),
            )
            if self.aggregates:
                self.add_fills()
        self.check_memory()
        cdef Refused* refusals = <Refused*>self.refusals.data
        return Outcome(
            matcher.trades,
            whole_number(matcher.traded.low, matcher.traded.carry),
            self.ignored,
            self.count(),
            [
                Refusal(each.position, each.answer, load_id(each.id, batch.text))
                for each in refusals[:self.refusals.size // sizeof(Refused)]
            ],
            vector_bytes(&matcher.text) if self.returns_fills or self.quoter.levels else b"",
            vector_bytes(&matcher.fills) if self.returns_fills else b"",
            vector_bytes(&self.quoter.rows),
        )

    cdef void read_names(self, Text names, Text tag_names) noexcept nogil:
        cdef Storage* storage = &self.matcher.storage
        cdef Slot slot
        cdef int64_t number
        self.slots.size = self.tag_numbers.size = 0
        while names.size:
            slot = Slot(NULL, 0, next_name(&names))
            storage.out_of_memory |= not append(&self.slots, &slot, sizeof(Slot))
        while tag_names.size:
            number = number_of(&self.matcher.tags, next_name(&tag_names))
            storage.out_of_memory |= number < 0 or not append(&self.tag_numbers, &number, sizeof(int64_t))

    cdef void apply_marked(
        self, const Record* records, size_t count, const uint32_t* marks, size_t mark_count
    ) noexcept nogil:
        cdef size_t start = 0, end = 0, mark
        for mark in range(mark_count):
            while end < count and records[end].position < marks[mark]:
                end += 1
            self.apply_records(records + start, end - start)
            look_at_changed(&self.quoter, &self.matcher, mark)
            start = end
        self.apply_records(records + start, count - start)

    cdef void apply_records(self, const Record* records, size_t count) noexcept nogil:
        cdef size_t run
        cdef bint is_plain = not (
            self.columns.extras or self.columns.times or self.columns.tags or self.quoter.levels
        )
        while count and not self.matcher.storage.out_of_memory:
            run = min(count, <size_t>RUN)
            if self.matcher.storage.index.count > ORDERS_IN_CACHE:
                self.apply_looking_ahead(records, run)
            elif is_plain:
                self.apply_plain(records, run)
            else:
                self.apply_any(records, run)
            records += run
            count -= run

    # The three loops do the same. Each is compiled with what it cannot meet left out.

    cdef inline hot apply_plain(self, const Record* records, size_t count) noexcept nogil:
        cdef size_t index
        for index in range(count):
            if rarely(not self.apply_record(&records[index], True)):
                return

    cdef inline hot apply_any(self, const Record* records, size_t count) noexcept nogil:
        cdef size_t index
        for index in range(count):
            if rarely(not self.apply_record(&records[index], False)):
                return

    cdef inline hot apply_looking_ahead(self, const Record* records, size_t count) noexcept nogil:
        cdef Storage* storage = &self.matcher.storage
        cdef Coming coming[RING]
        cdef Slot* slot
        cdef size_t lead  # the message at the first step. Those at later steps wrap round below 0
        for lead in range(count + 3 * STEP):
            if lead < count:
                slot = self.slot_of(&records[lead])
                if rarely(slot.book == NULL):
                    return
                fetch_tables(
                    storage, &coming[lead % RING], slot.book, &records[lead],
                    id_in(slot.number, records[lead].id, self.columns.text).hash,
                )
            if lead - STEP < count:
                fetch_order_and_level(storage, &coming[(lead - STEP) % RING])
            if lead - 2 * STEP < count:
                fetch_neighbours(storage, &coming[(lead - 2 * STEP) % RING])
            if lead - 3 * STEP < count and rarely(not self.apply_record(&records[lead - 3 * STEP], False)):
                return

    cdef inline Slot* slot_of(self, const Record* record) noexcept nogil:
        cdef Slot* slot = <Slot*>self.slots.data + record.book
        if rarely(slot.book == NULL):
            self.open_slot(slot)
        return slot

    cdef inline bint apply_record(self, const Record* record, bint is_plain) noexcept nogil:
        """False if memory ran out."""
        cdef Matcher* matcher = &self.matcher
        cdef Slot* slot = self.slot_of(record)
        cdef Book* book = slot.book
        if rarely(book == NULL):
            return False
        cdef Id id = id_in(slot.number, record.id, self.columns.text)
        cdef Message message = Message(id, record.price, record.volume, NULL, record.kind, record.side)
        cdef Refused refused = Refused(record.id, record.position, 0)
        cdef Terms terms
        cdef int64_t extra = ABSENT
        prefetch(record, 1024)  # another core wrote it
        book.messages += 1
        matcher.position, matcher.slot = record.position, record.book

        if record.kind == CANCEL:
            refused.answer = cancel(matcher, find_order(&matcher.storage, &id))
        elif record.kind < CANCEL:
            if not is_plain:
                extra = self.extra_of(record)
                message.terms = self.terms_of(record, extra, &terms)
            refused.answer = submit(matcher, book, &message, record.kind == AMEND, extra)
        else:
            book.is_unfinished, message.kind = record.kind >= UNFINISHED, record.kind & ~UNFINISHED
            if message.kind == REPLACE:
                refused.id = self.extra_of(record)
                id = id_in(slot.number, refused.id, self.columns.text)
            refused.answer = apply_reported(matcher, book, &message, id)

        self.ignored += refused.answer == UNKNOWN_ID
        if rarely(refused.answer >= LIVE_ID):
            self.refuse(refused)
        if not is_plain and self.quoter.levels and (matcher.storage.in_sight | book.is_changed):
            after_message(&self.quoter, matcher, book)
        return not matcher.storage.out_of_memory

    cdef inline cold refuse(self, Refused refused) noexcept nogil:
        self.matcher.storage.out_of_memory |= not append(&self.refusals, &refused, sizeof(Refused))

    cdef inline int64_t extra_of(self, const Record* record) noexcept nogil:
        return self.columns.extras[record.position] if self.columns.extras != NULL else ABSENT

    cdef inline Terms* terms_of(self, const Record* record, int64_t extra, Terms* terms) noexcept nogil:
        """`terms`, filled in; NULL if the message has none."""
        terms[0] = Terms(0, ABSENT, 0, 0)
        if record.kind == STOP:
            terms.limit = extra
        else:
            terms.peak = max(extra, 0)
        if self.columns.times != NULL:
            terms.time = self.columns.times[record.position]
        if self.columns.tags != NULL:
            terms.tag = (<int64_t*>self.tag_numbers.data)[self.columns.tags[record.position]]
        return terms if extra != ABSENT or terms.tag or self.matcher.storage.booking else NULL

    cdef void add_fills(self) noexcept nogil:
        cdef Fill* fills = <Fill*>self.matcher.fills.data
        cdef size_t index
        for index in range(self.matcher.fills.size // sizeof(Fill)):
            if not add_fill(&self.totals, &fills[index], (<Slot*>self.slots.data)[fills[index].book].book):
                self.matcher.storage.out_of_memory = True

    def names(self):
        return [bytes_of(name_at(&self.book_names, number)) for number in range(self.count())]

    def pack(self, bytes name):
        return pack_book(&self.matcher, self.book_named(name), &self.listed, &self.packed)

    def load(self, bytes name, bytes packed):
        if find_name(&self.book_names, text_of(name), name_key(text_of(name))) >= 0:
            raise ValueError("a book is there twice")
        cdef Book* book = self.book_named(name)
        load_book(&self.matcher, book, text_of(packed))
        self.matcher.storage.in_sight, book.is_changed = False, book.is_unfinished
        if self.quoter.levels and not book.is_unfinished:  # its last row was that of the run that saved it
            look(&self.quoter, &self.matcher, book, 0)
            self.quoter.rows.size = 0
        self.check_memory()

    def sums(self):
        cdef Group group
        cdef Total* row
        cdef size_t number
        for number in range(self.count()):
            if not add_resting(&self.totals, self.book_at(number)):
                raise MemoryError
        sums = {}
        for number in range(self.totals.groups.count):
            memcpy(&group, name_at(&self.totals.groups, number).data, sizeof(Group))
            name = bytes_of(name_at(&self.book_names, group.book)) if self.totals.by_book else b""
            row = <Total*>self.totals.rows.data + 4 * number
            sums[name, group.price, bytes_of(name_at(&self.matcher.tags, group.tag))] = [
                whole_number(row[column].low, row[column].carry) for column in range(4)
            ]
        return sums


include "_single_book.pxi"
