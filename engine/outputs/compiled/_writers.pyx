"""The compiled twins of book_texts.py and row_texts.py. Rows are written with the GIL released."""

cimport cython
from libc.stdint cimport INT64_MIN, int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport free
from libc.string cimport memset

from engine.layouts._buffers cimport Text, Vector, append, text_of, vector_bytes
from engine.values._messages cimport ABSENT
from engine.layouts._packed_books cimport PackedBook, PackedDetails, PackedOrder, open_packed
from engine.layouts._records cimport column_of, next_name
from engine.support._tuples cimport new_order, untrack
from engine.outputs.compiled._books cimport (
    Rows, details_of, id_text, places_for_column, room, shown_price, format_for_digest, format_json,
    format_printed,
)
from engine.outputs.compiled._cells_out cimport MAX_CELL, MAX_WORD, Column, Word, to_floats
from engine.outputs.compiled._digits cimport MAX_NUMBER, fill_digits, put_price
from engine.outputs.compiled._merge cimport (
    Merge, Row, Shape, by_position, list_rows, read, size_of, sort_each_position,
)
from engine.outputs.compiled._rows cimport CSV, FLOAT_COLUMNS, Field, Table, write_table, write_trade_lines

from decimal import Decimal
from struct import pack

from engine.values.messages import SIDE_NAMES
from engine.values.numbers import public_volume
from engine.outputs import tables
from engine.outputs.public_values import SAMPLED_ROWS, prices_for_column, prices_with
from engine.results import Book, Order

cdef enum:
    MOST_PRICES = 1 << 15

fill_digits()


@cython.final
cdef class BookText:
    """This holds a packed book, and frees the memory in which its text is made."""

    cdef PackedBook book
    cdef Vector text
    cdef Rows sides[2]

    def __cinit__(self, bytes packed):
        open_packed(&self.book, text_of(packed))

    def __dealloc__(self):
        free(self.text.data)
        free(self.sides[0].cells.data)
        free(self.sides[1].cells.data)


def digest_text(bytes name, bytes packed):
    cdef BookText made = BookText(packed)
    format_for_digest(&made.text, name, &made.book)
    return vector_bytes(&made.text)


def printed_text(bytes packed, size_t levels, size_t volume_places):
    cdef BookText made = BookText(packed)
    format_printed(&made.text, made.sides, &made.book, levels, volume_places)
    return vector_bytes(&made.text)


def json_text(bytes packed, size_t volume_places):
    from json.encoder import encode_basestring_ascii

    cdef BookText made = BookText(packed)
    format_json(&made.text, &made.book, volume_places, encode_basestring_ascii)
    return vector_bytes(&made.text)


def public_book(bytes packed, size_t volume_places):
    cdef PackedBook book
    open_packed(&book, text_of(packed))
    return Book(*[public_orders(&book, part, volume_places) for part in range(3)], book.head.messages)


cdef object decimal_price(dict known, int64_t units, size_t places):
    """Return a price as a Decimal, and cache it in `known` until that is too large for a look-up to pay."""
    cdef uint8_t text[MAX_NUMBER + 16]
    price = known.get(units) if len(known) < MOST_PRICES else None
    if price is None:
        price = Decimal(text[:put_price(text, units, places) - text].decode("ascii"))
        if len(known) < MOST_PRICES:
            known[units] = price
    return price


cdef list public_orders(PackedBook* book, size_t part, size_t places):
    cdef PackedOrder order
    cdef PackedDetails details
    cdef size_t index, price_places = places_for_column(book, part, SAMPLED_ROWS)
    cdef int64_t units = ABSENT
    cdef list orders = [], column = []
    prices, price = prices_with[price_places], None
    if len(prices) >= MOST_PRICES:
        prices.clear()
    order_type, sides, status = Order, SIDE_NAMES, "waiting" if part == 2 else "resting"
    for index in range(book.starts[part], book.starts[part + 1] if part == 2 else 0):
        column.append(0 if details_of(book, index).limit == ABSENT else book.orders[index].price)
    triggers = prices_for_column(column)
    for index in range(book.starts[part], book.starts[part + 1]):
        order, details = book.orders[index], details_of(book, index)
        if shown_price(book, index) != units:
            units = shown_price(book, index)
            price = decimal_price(<dict>prices, units, price_places)
        volume, hidden, peak = <object>order.volume, <object>details.hidden, <object>details.peak
        if places:
            volume, hidden, peak = [public_volume(each, places) for each in (volume, hidden, peak)]
        made = new_order(
            order_type, <object>order.id if order.id >= 0 else id_text(book, order.id).decode(),
            sides[details.side], price, volume, order.arrival, (), hidden, peak,
            None if details.limit == ABSENT else triggers[order.price], status,
        )
        untrack(made)
        orders.append(made)
    return orders


def rows_before(packed, table, uint32_t position):
    cdef Text records = text_of(packed)
    cdef Shape shape = table.record._asdict()
    cdef size_t start = 0, count = 0
    while start < records.size and read(records.data + start + shape.position, 4) < position:
        start += size_of(records.data + start, &shape)
        count += 1
    return start, count


@cython.final
cdef class RowWriter:
    """The twin of `RowWriter` in row_texts.py keeps its buffers from batch to batch."""

    cdef Table table
    cdef Merge merged
    cdef Row* in_order
    cdef Vector fields
    cdef object layout, declared
    cdef object stretch, words  # whose memory the rows and the fields point into

    def __cinit__(self, layout):
        self.layout, self.table.levels, self.table.volume_places = layout, layout.levels, layout.volume_places
        self.table.clock.second = INT64_MIN

    def __dealloc__(self):
        cdef Column column
        for column in (<Column*>self.table.columns.data)[:self.table.columns.size // sizeof(Column)]:
            free(column.validity.data)
            free(column.values.data)
            free(column.text.data)
        free(self.table.columns.data)
        free(self.table.csv.data)
        free(self.merged.rows.data)
        free(self.merged.sorted.data)
        free(self.merged.starts.data)
        free(self.merged.books.data)
        free(self.fields.data)

    def merge(self, stretch, declared):
        if stretch is not self.stretch or declared is not self.declared:
            self.stretch, self.declared = None, declared
            self.read_declaration(declared)
            self.put_in_order(stretch)
            self.stretch = stretch

    def in_form(self, rows, int form):
        cdef size_t start, stop
        if form > CSV and not all([str(each.text, "utf-8").isprintable() for each in self.stretch.outcomes]):
            from engine.outputs.row_texts import RowWriter as Twin  # which knows how to escape an id

            twin = Twin(self.layout)
            twin.merge(self.stretch, self.declared)
            return twin.in_form(rows, form)
        start, stop, _ = rows.indices(self.merged.count)
        self.table.rows, self.table.count = self.in_order + start, max(start, stop) - start
        self.table.csv.size = self.table.out_of_memory = self.table.is_too_large = 0
        self.table.field_count = len(self.declared.fields(self.layout._replace(levels=0), form))
        if form < CSV:
            return self.columns(list(self.declared.fields(self.layout).values()), form)
        self.write(form)
        return vector_bytes(&self.table.csv)

    cdef int read_declaration(self, declared) except -1:
        cdef Field* fields = <Field*>room(&self.fields, len(declared.columns) * sizeof(Field))
        self.table.shape, self.table.fields, self.words = declared.record._asdict(), fields, []
        for index, (kind, offset, words, is_of_order) in enumerate(declared.columns.values()):
            packed = b"".join([pack(f"{MAX_WORD}sB", word, len(word)) for word in map(str.encode, words)])
            self.words.append(packed)
            fields[index] = Field(kind, offset, is_of_order, <Word*><char*>packed)
        return 0

    cdef int put_in_order(self, stretch) except -1:
        cdef Table* table = &self.table
        cdef Merge* merged = &self.merged
        cdef Text names = text_of(stretch.names), records, name
        cdef const unsigned char* text
        cdef bint fitted = True, is_sampled = self.declared.is_of_books and stretch.marks is not None
        merged.rows.size = merged.books.size = merged.count = merged.workers = merged.positions = 0
        while names.size:
            name = next_name(&names)
            fitted &= append(&merged.books, &name, sizeof(Text))
        for outcome in stretch.outcomes:
            records, text = text_of(outcome.rows[self.declared.number].records), text_of(outcome.text).data
            with nogil:
                fitted = fitted and list_rows(merged, records, text, table.shape)
        with nogil:
            self.in_order = by_position(merged)
            sort_each_position(self.in_order, merged.count if self.in_order != NULL else 0)
        if not fitted or self.in_order == NULL and merged.count:
            raise MemoryError
        table.first_seq = stretch.first_seq
        table.times = <const int64_t*>column_of(stretch.marks.times if is_sampled else stretch.times)
        table.marks = <const uint32_t*>column_of(stretch.marks.positions) if is_sampled else NULL
        return 0

    cdef int write(self, int form) except -1:
        with nogil:
            if form > CSV:
                write_trade_lines(&self.table, form)
            else:
                write_table(&self.table, form)
        if self.table.out_of_memory:
            raise MemoryError
        if self.table.is_too_large:
            raise OverflowError
        return 0

    cdef object columns(self, list kinds, int form):
        cdef size_t rows = self.table.count, index
        cdef Column* column
        while self.table.columns.size < len(kinds) * sizeof(Column):
            memset(room(&self.table.columns, sizeof(Column)), 0, sizeof(Column))
            self.table.columns.size += sizeof(Column)
        for index, kind in enumerate(kinds):
            column = <Column*>self.table.columns.data + index
            column.width = 4 if kind in tables.TEXT_KINDS else 16 if self.layout.places_of(kind) else 8
            column.validity.size = column.values.size = column.text.size = 0
            memset(room(&column.validity, rows // 8 + 1), 0xFF, rows // 8 + 1)
            (<int32_t*>room(&column.values, 16 * (rows + 1)))[0] = 0
            room(&column.text, MAX_CELL if column.width == 4 else 0)
        self.write(form)
        columns = []
        for index, kind in enumerate(kinds):
            column = <Column*>self.table.columns.data + index
            if column.width == 16 and form == FLOAT_COLUMNS:
                to_floats(column, rows, self.layout.places_of(kind))
            column.values.size = column.width * (rows + (column.width == 4))
            column.validity.data[rows // 8] &= (1 << rows % 8) - 1
            column.validity.size = (rows + 7) // 8
            buffers = vector_bytes(&column.validity), vector_bytes(&column.values), vector_bytes(&column.text)
            columns.append(tables.Column(*buffers))
        return tables.Columns(rows, columns)
