"""The compiled kernel: applies batches with the GIL released. kernel.py is the Python twin."""

cimport cython
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.math cimport fabs, rint
from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from engine.layouts._buffers cimport Text, append, text_of, vector_bytes
from engine.layouts._hashing cimport scramble
from engine.values._messages cimport (
    ABSENT, AMEND, CEILING, DONE, LIMIT, MARKET, PLACES, POST, POWERS_OF_TEN, STOP, UNIT,
)
from engine.layouts._names cimport find_name, free_names, name_at, name_key, number_of, size_names
from engine.layouts._packed_books cimport PackedBook, open_packed
from engine.layouts._records cimport (
    WHOLE_BATCH, Fill, Logged, Record, Total, add_to, column_of, next_name, whole_number,
)
from engine.support._tuples cimport new_order, new_trade
from engine.matching.compiled._apply cimport Columns, Kernel, NamedBook, Refused
from engine.matching.compiled._books cimport (
    Books, book_at, book_named, check_memory, free_books, limit_empty_levels, start_books,
)
from engine.matching.compiled._invariants cimport check_books
from engine.matching.compiled._ladder cimport Walk
from engine.matching.compiled._levels cimport Level, Side, level_price, next_level, unpark, walk_side
from engine.matching.compiled._loops cimport apply_marked
from engine.matching.compiled._matcher cimport Matcher, Message
from engine.matching.compiled._packing cimport list_side, list_stops, load_book, pack_book
from engine.matching.compiled._quotes cimport recall_last_row
from engine.matching.compiled._rules cimport cancel as cancel_order, submit
from engine.matching.compiled._storage cimport (
    STOPS, Book, Id, Order, Storage, Terms, find_order, first_order, hidden_of, id_of, is_held, marks_of,
    number_id, order_after, start_book, terms_of, text_id,
)
from engine.matching.compiled._sums cimport Group, Sums, add_fill, add_resting

from decimal import Decimal

from engine.layouts.batch import load_id
from engine.values.messages import SIDE_NAMES, refusal
from engine.values.order_words import SIDE, TYPE_WORDS
from engine.layouts.packed_books import OrderState
from engine.layouts.rows import Outcome, Refusal, Rows
from engine.layouts.sums import add_sums
from engine.matching.interface import FillRow


cdef bytes bytes_of(Text text):
    return text.data[:text.size]


cdef list depth_of(Matcher* matcher, Side* side, size_t levels):
    cdef Walk walk = walk_side(&matcher.storage.levels, side)
    cdef Level* level = next_level(&matcher.storage.levels, &walk)
    cdef list depth = []
    while level != NULL and <size_t>len(depth) < levels:
        depth.append((level_price(level), whole_number(level.volume.low, level.volume.carry)))
        level = next_level(&matcher.storage.levels, &walk)
    return depth


cdef void hand_over_rows(void* kernel, uint32_t reached) noexcept nogil:
    (<NativeKernel>kernel).hand_over(reached)


@cython.final
cdef class NativeKernel:
    cdef Kernel kernel
    cdef Books* books
    cdef Matcher* matcher
    cdef Sums totals
    cdef bint returns_fills, aggregates
    cdef size_t counted_books, counted_trades  # in the outcomes so far
    cdef object give, ids, error  # of the batch in hand

    def __cinit__(self):
        self.books, self.matcher = &self.kernel.books, &self.kernel.books.matcher
        start_books(self.books)
        start_book(&self.kernel.every_book, 0)

    def __init__(self, plan):
        self.matcher.storage.booking, self.matcher.keep_place = plan.booking, plan.keep_place
        self.returns_fills, self.aggregates = plan.returns_fills, plan.aggregates
        self.matcher.record_fills = self.returns_fills or self.aggregates
        self.matcher.logs_orders, self.kernel.lists_ignored = plan.logs_orders, plan.lists_ignored
        self.matcher.storage.levels.may_park = not (plan.booking or plan.logs_orders)
        self.matcher.row_bytes = plan.row_bytes
        self.matcher.hand_over, self.matcher.owner = hand_over_rows, <void*>self
        self.totals.by_book, self.totals.by_price = plan.by_book, plan.by_price
        self.kernel.quoter.levels, self.kernel.quoter.is_sampled = plan.quoted_levels, plan.is_sampled
        if not size_names(&self.totals.groups, 256):
            raise MemoryError

    def __dealloc__(self):
        free_books(self.books)
        free_names(&self.totals.groups)
        free(self.totals.rows.data)
        free(self.kernel.quoter.changed.data)
        free(self.kernel.quoter.rows.data)
        free(self.kernel.named_books.data)
        free(self.kernel.tag_numbers.data)
        free(self.kernel.refusals.data)

    def apply(self, batch, give):
        cdef Text records = text_of(batch.records), marks = text_of(batch.marks)
        cdef Text names = text_of(batch.names), tag_names = text_of(batch.tag_names)
        self.kernel.columns = Columns(
            <const uint8_t*>column_of(batch.text), <const int64_t*>column_of(batch.extras),
            <const int64_t*>column_of(batch.times), <const uint32_t*>column_of(batch.tags),
        )
        self.give, self.ids = give, batch.text
        self.start_outcome()
        with nogil:
            self.read_names(names, tag_names)
            apply_marked(
                &self.kernel, <const Record*>records.data, records.size // sizeof(Record),
                <const uint32_t*>marks.data, marks.size // sizeof(uint32_t),
            )
            self.hand_over(WHOLE_BATCH)
        error, self.error, self.give = self.error, None, None
        if error is not None:
            raise error

    cdef void start_outcome(self) noexcept nogil:
        self.counted_books, self.counted_trades = self.books.count, self.matcher.trades
        self.matcher.traded, self.kernel.ignored = Total(0, 0), 0
        self.matcher.executions = self.matcher.paired = 0
        self.matcher.fills.size = self.matcher.logged.size = self.matcher.text.size = 0
        self.kernel.quoter.rows.size = self.kernel.quoter.count = self.kernel.refusals.size = 0

    cdef void hand_over(self, uint32_t reached) noexcept nogil:
        """Call `give` with the rows so far. After an error, drop them: a message cannot be left half done."""
        if self.aggregates:
            self.add_fills()
        with gil:
            try:
                if self.error is None:
                    self.give(self.outcome(reached))
            except BaseException as error:
                self.error = error
        self.start_outcome()

    cdef object outcome(self, uint32_t reached):
        cdef Matcher* matcher = self.matcher
        cdef Refused* refusals = <Refused*>self.kernel.refusals.data
        check_memory(self.books)
        fills = vector_bytes(&matcher.fills) if self.returns_fills else b""
        has_rows = fills or self.kernel.quoter.count or matcher.logged.size
        return Outcome(
            reached,
            vector_bytes(&matcher.text) if has_rows else b"",
            (
                Rows(fills, len(fills) // sizeof(Fill)),
                Rows(vector_bytes(&self.kernel.quoter.rows), self.kernel.quoter.count),
                Rows(vector_bytes(&matcher.logged), matcher.logged.size // sizeof(Logged)),
            ),
            matcher.trades - self.counted_trades,
            whole_number(matcher.traded.low, matcher.traded.carry),
            self.kernel.ignored,
            self.books.count - self.counted_books,
            [
                Refusal(each.position, each.answer, load_id(each.id, self.ids))
                for each in refusals[:self.kernel.refusals.size // sizeof(Refused)]
            ],
            matcher.executions,
            matcher.paired,
        )

    cdef void read_names(self, Text names, Text tag_names) noexcept nogil:
        cdef Storage* storage = &self.matcher.storage
        cdef NamedBook named
        cdef int64_t number
        self.kernel.named_books.size = self.kernel.tag_numbers.size = 0
        while names.size:
            named = NamedBook(NULL, 0, next_name(&names))
            storage.out_of_memory |= not append(&self.kernel.named_books, &named, sizeof(NamedBook))
        while tag_names.size:
            number = number_of(&self.matcher.tags, next_name(&tag_names))
            storage.out_of_memory |= number < 0
            storage.out_of_memory |= not append(&self.kernel.tag_numbers, &number, sizeof(int64_t))

    cdef void add_fills(self) noexcept nogil:
        cdef Fill* fills = <Fill*>self.matcher.fills.data
        cdef NamedBook* named_books = <NamedBook*>self.kernel.named_books.data
        cdef size_t index
        for index in range(self.matcher.fills.size // sizeof(Fill)):
            if not add_fill(&self.totals, &fills[index], named_books[fills[index].book].book):
                self.matcher.storage.out_of_memory = True

    def names(self):
        return [bytes_of(name_at(&self.books.names, number)) for number in range(self.books.count)]

    def level_count(self):
        return self.matcher.storage.levels.count

    def check(self):
        check_books(self.books)

    def has(self, bytes name):
        return find_name(&self.books.names, text_of(name), name_key(text_of(name))) >= 0

    cdef Book* known_book(self, bytes name) except NULL:
        if not self.has(name):
            raise KeyError(name)
        return book_named(self.books, name)

    def depth(self, bytes name, int side, size_t levels):
        return depth_of(self.matcher, &self.known_book(name).sides[side], levels)

    def pack(self, bytes name):
        return pack_book(self.books, self.known_book(name), self.kernel.quoter.levels)

    def load(self, bytes name, bytes packed):
        if self.has(name):
            raise ValueError("a book is there twice")
        cdef Book* book = book_named(self.books, name)
        cdef PackedBook opened
        open_packed(&opened, text_of(packed))
        load_book(self.matcher, book, &opened)
        if self.kernel.quoter.levels:
            recall_last_row(&self.kernel.quoter, self.matcher, book, opened.midway)
        check_memory(self.books)

    def sums(self):
        cdef Sums resting
        memset(&resting, 0, sizeof(Sums))
        resting.by_book, resting.by_price = self.totals.by_book, self.totals.by_price
        try:
            if not size_names(&resting.groups, 256):
                raise MemoryError
            for number in range(self.books.count):
                if not add_resting(&resting, &self.matcher.storage.levels, book_at(self.books, number)):
                    raise MemoryError
            return add_sums([self.rows_of(&self.totals), self.rows_of(&resting)])
        finally:
            free_names(&resting.groups)
            free(resting.rows.data)

    cdef dict rows_of(self, Sums* sums):
        cdef Group group
        cdef Total* row
        cdef size_t number
        rows = {}
        for number in range(sums.groups.count):
            memcpy(&group, name_at(&sums.groups, number).data, sizeof(Group))
            name = bytes_of(name_at(&self.books.names, group.book)) if sums.by_book else b""
            row = <Total*>sums.rows.data + 4 * number
            rows[name, group.price, bytes_of(name_at(&self.matcher.tags, group.tag))] = [
                whole_number(row[column].low, row[column].carry) for column in range(4)
            ]
        return rows


include "_single_book.pxi"
include "_shortcuts.pxi"
