# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The compiled kernel: applies batches with the GIL released. kernel.py is the Python twin."""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from engine.core._names cimport Names, find_name, free_names, name_at, name_key, number_of, size_names
from engine.core._records cimport (
    ABSENT, AMEND, CANCEL, CLEAR, DONE, REPLACE, STOP, UNFINISHED, UNKNOWN_ID, Fill, Record, Text,
    Total, Vector, append, assume, cold, column_of, hot, loaded_id, next_name, prefetch, rarely, text_of,
    vector_bytes, whole_number,
)
from engine.matching.compiled._feed_commands cimport apply_reported
from engine.matching.compiled._ladder cimport Walk, free_ladder, walk_down
from engine.matching.compiled._look_ahead cimport (
    LEVELS_IN_CACHE, ORDERS_IN_CACHE, STEP, Coming, fetch_book, fetch_entry, fetch_level, fetch_neighbours,
    fetch_order, fetch_tail, note_level,
)
from engine.matching.compiled._matcher cimport Matcher, Message
from engine.matching.compiled._memory cimport add_slab, free_pool, new_block
from engine.matching.compiled._order_index cimport grow_index
from engine.matching.compiled._packing cimport list_side, list_stops, load_book, pack_book
from engine.matching.compiled._quotes cimport (
    Quoter, after_message, is_in_sight, look, look_at_changed, would_be_in_sight,
)
from engine.matching.compiled._rules cimport cancel, submit
from engine.matching.compiled._levels cimport Level, grow_recent, level_price, next_level
from engine.matching.compiled._storage cimport (
    Book, Id, Order, Storage, Terms, find_order, free_times, hidden_of, id_of, is_held, start_book, number_id,
    order_at, terms_of, text_id,
)
from engine.matching.compiled._sums cimport Group, Sums, add_fill, add_resting

from engine.core.batch import Outcome, Refusal, load_id
from engine.core.packed_books import OrderState

cdef enum:
    SHELF = 256  # books. The first has a shelf to itself, so that an OrderBook stays small
    RUN = 256  # messages that are prepared, and then applied, together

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


cdef bytes bytes_of(Text text):
    return text.data[:text.size]


cdef class Books:
    """Owns the memory of some books."""

    cdef Matcher matcher
    cdef Names book_names
    cdef Vector shelves  # of Book*. Books lie side by side, since few pages are quicker to reach than many
    cdef size_t count
    cdef Vector listed, packed  # room to work in

    def __cinit__(self):
        cdef Storage* storage = &self.matcher.storage
        add_slab(&storage.orders)
        add_slab(&storage.levels.pool)
        grow_index(&storage.index)
        if storage.orders.free == NULL or storage.levels.pool.free == NULL or storage.index.entries == NULL:
            raise MemoryError
        if not (size_names(&self.book_names, 2) and size_names(&self.matcher.tags, 2)):
            raise MemoryError
        grow_recent(&storage.levels)
        storage.out_of_memory = storage.levels.recent == NULL
        storage.out_of_memory |= number_of(&self.matcher.tags, text_of(b"")) < 0
        self.check_memory()

    def __dealloc__(self):
        cdef Storage* storage = &self.matcher.storage
        cdef size_t index
        for index in range(storage.index.mask + 1 if storage.details_count else 0):
            if storage.index.entries[index].order:
                free_times(order_at(storage, storage.index.entries[index].order).level)
                free(order_at(storage, storage.index.entries[index].order).details)
        for index in range(self.count):
            for side in range(4):
                free_ladder(&self.book_at(index).sides[side].levels)
            free(self.book_at(index).shown)
        for index in range(self.shelves.size // sizeof(Book*)):
            free((<Book**>self.shelves.data)[index])
        free_pool(&storage.orders)
        free_pool(&storage.levels.pool)
        free_names(&self.book_names)
        free_names(&self.matcher.tags)
        free(storage.index.entries)
        free(storage.levels.recent)
        free(self.matcher.triggered.data)
        free(self.matcher.fills.data)
        free(self.matcher.text.data)
        free(self.shelves.data)
        free(self.listed.data)
        free(self.packed.data)

    cdef inline Book* book_at(self, size_t number) noexcept nogil:
        return (<Book**>self.shelves.data)[(number + SHELF - 1) // SHELF] + (number - (number > 0)) % SHELF

    cdef inline cold open_slot(self, Slot* slot) noexcept nogil:
        """The slot stays without a book if memory ran out."""
        cdef int64_t number = number_of(&self.book_names, slot.name)
        if <size_t>number == self.count and (number and number % SHELF != 1 or self.add_shelf()):
            start_book(self.book_at(number), number)
            self.count += 1
        if <size_t>number < self.count:
            slot.book, slot.number = self.book_at(number), number
        else:
            self.matcher.storage.out_of_memory = True

    cdef bint add_shelf(self) noexcept nogil:
        cdef void* shelf = new_block(sizeof(Book) * (SHELF if self.count else 1))
        if shelf != NULL and append(&self.shelves, &shelf, sizeof(Book*)):
            return True
        free(shelf)
        return False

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
    cdef Coming coming[RUN + 3 * STEP]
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
            <const uint8_t*>column_of(batch.text), <const int64_t*>column_of(batch.extras),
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
            self.count,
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
        """A run at a time, by a loop that is compiled with what it cannot meet left out."""
        cdef Storage* storage = &self.matcher.storage
        cdef Columns* columns = &self.columns
        cdef bint is_plain = not (
            columns.text or columns.extras or columns.times or columns.tags or self.quoter.levels
        )
        cdef size_t run
        while count:
            run = min(count, <size_t>RUN)
            self.prepare(records, min(count, <size_t>RUN + 3 * STEP))
            if storage.out_of_memory:
                return
            if storage.index.count <= ORDERS_IN_CACHE and is_plain:
                self.apply_plain(records, run)
            elif storage.index.count <= ORDERS_IN_CACHE:
                self.apply_any(records, run)
            elif storage.levels.count <= LEVELS_IN_CACHE and is_plain:
                self.apply_to_long_queues(records, run)
            else:
                self.apply_to_large_books(records, run, min(count, <size_t>RUN + 3 * STEP))
            records += run
            count -= run

    cdef inline hot prepare(self, const Record* records, size_t count) noexcept nogil:
        """Find each message's book and hash, in a loop with no branch that is hard to predict."""
        cdef Slot* slots = <Slot*>self.slots.data
        cdef Slot* slot
        cdef Id id
        cdef size_t index
        for index in range(count):
            prefetch(&records[index], 2048)  # another core wrote it
            slot = &slots[records[index].book]
            if rarely(slot.book == NULL):
                self.open_slot(slot)
                if slot.book == NULL:
                    return
            id = self.id_in(slot.number, records[index].id)
            self.coming[index].book = slot.book
            self.coming[index].key, self.coming[index].hash = id.key, id.hash
        for index in range(count, count + 3 * STEP if count <= RUN else RUN + 3 * STEP):
            self.coming[index] = self.coming[count - 1]

    cdef inline hot apply_plain(self, const Record* records, size_t count) noexcept nogil:
        cdef size_t index
        for index in range(count):
            fetch_entry(&self.matcher.storage, &self.coming[index + STEP])
            self.apply_record(&records[index], &self.coming[index], True)

    cdef inline hot apply_any(self, const Record* records, size_t count) noexcept nogil:
        cdef size_t index
        for index in range(count):
            fetch_entry(&self.matcher.storage, &self.coming[index + STEP])
            self.apply_record(&records[index], &self.coming[index], False)
            if rarely(self.matcher.storage.out_of_memory):  # an order may have been left without its details
                return

    cdef inline hot apply_to_long_queues(self, const Record* records, size_t count) noexcept nogil:
        cdef Storage* storage = &self.matcher.storage
        cdef size_t index
        for index in range(2 * STEP):
            fetch_order(storage, &self.coming[index])
        for index in range(count):
            fetch_entry(storage, &self.coming[index + 3 * STEP])
            fetch_order(storage, &self.coming[index + 2 * STEP])
            fetch_neighbours(&self.coming[index + STEP])
            self.apply_record(&records[index], &self.coming[index], True)

    cdef inline hot apply_to_large_books(
        self, const Record* records, size_t count, size_t known
    ) noexcept nogil:
        """`known` records have been prepared."""
        cdef Storage* storage = &self.matcher.storage
        cdef size_t index
        for index in range(count + 3 * STEP):
            note_level(storage, &self.coming[index], &records[min(index, known - 1)])
        for index in range(2 * STEP):
            fetch_order(storage, &self.coming[index])
        for index in range(count):
            fetch_entry(storage, &self.coming[index + 3 * STEP])
            fetch_book(storage, &self.coming[index + 3 * STEP])
            fetch_order(storage, &self.coming[index + 2 * STEP])
            fetch_level(storage, &self.coming[index + 2 * STEP])
            fetch_neighbours(&self.coming[index + STEP])
            fetch_tail(storage, &self.coming[index + STEP], &records[min(index + STEP, known - 1)])
            self.apply_record(&records[index], &self.coming[index], False)
            if rarely(storage.out_of_memory):
                return

    cdef inline Id id_in(self, uint32_t book_number, int64_t stored) noexcept nogil:
        if rarely(stored < 0):
            return text_id(book_number, loaded_id(stored, self.columns.text))
        return number_id(book_number, stored)

    cdef inline void apply_record(self, const Record* record, Coming* coming, bint is_plain) noexcept nogil:
        cdef Matcher* matcher = &self.matcher
        cdef Book* book = coming.book
        cdef Id id = Id(coming.key, coming.hash, Text(NULL, 0))
        if is_plain:
            assume(id.key >= 0)
        elif rarely(id.key < 0):
            id.text = loaded_id(record.id, self.columns.text)
        cdef bint is_watched = not is_plain and self.quoter.levels
        cdef bint was_in_sight = is_watched and is_in_sight(find_order(&matcher.storage, &id))
        cdef uint64_t trades = matcher.trades
        cdef int64_t extra = ABSENT, named = record.id
        cdef Message message
        cdef Terms terms
        cdef int answer
        book.messages += 1
        matcher.record = record

        if record.kind == CANCEL:
            message.price, message.side = ABSENT, 0
            answer = cancel(matcher, find_order(&matcher.storage, &id))
        else:
            message = Message(id, record.price, record.volume, NULL, record.kind, record.side)
            if record.kind < CANCEL:
                if not is_plain:
                    extra = self.extra_of(record)
                    message.terms = self.read_terms(record, extra, &terms)
                answer = submit(matcher, book, &message, record.kind == AMEND, extra)
            else:
                book.is_unfinished, message.kind = record.kind >= UNFINISHED, record.kind & ~UNFINISHED
                if message.kind == REPLACE:
                    named = self.extra_of(record)
                    id = self.id_in(book.number, named)
                was_in_sight |= message.kind == CLEAR
                answer = apply_reported(matcher, book, &message, id)

        if answer != DONE:
            self.ignored += answer == UNKNOWN_ID
            if rarely(answer != UNKNOWN_ID):
                self.refuse(Refused(named, record.position, answer))
        if is_watched and (
            was_in_sight | book.is_changed | (matcher.trades != trades)
            | would_be_in_sight(book, message.side, message.price)
        ):
            after_message(&self.quoter, matcher, book)

    cdef inline cold refuse(self, Refused refused) noexcept nogil:
        self.matcher.storage.out_of_memory |= not append(&self.refusals, &refused, sizeof(Refused))

    cdef inline int64_t extra_of(self, const Record* record) noexcept nogil:
        return self.columns.extras[record.position] if self.columns.extras != NULL else ABSENT

    cdef inline Terms* read_terms(self, const Record* record, int64_t extra, Terms* terms) noexcept nogil:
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
        return [bytes_of(name_at(&self.book_names, number)) for number in range(self.count)]

    def pack(self, bytes name):
        return pack_book(&self.matcher, self.book_named(name), &self.listed, &self.packed)

    def load(self, bytes name, bytes packed):
        if find_name(&self.book_names, text_of(name), name_key(text_of(name))) >= 0:
            raise ValueError("a book is there twice")
        cdef Book* book = self.book_named(name)
        load_book(&self.matcher, book, text_of(packed))
        book.is_changed = book.is_unfinished
        if self.quoter.levels and not book.is_unfinished:  # its last row was that of the run that saved it
            look(&self.quoter, &self.matcher, book, 0)
            self.quoter.rows.size = 0
        self.check_memory()

    def sums(self):
        cdef Group group
        cdef Total* row
        cdef size_t number
        for number in range(self.count):
            if not add_resting(&self.totals, &self.matcher.storage.levels, self.book_at(number)):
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
