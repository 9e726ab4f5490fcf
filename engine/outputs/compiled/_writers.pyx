# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The compiled twins of book_texts.py and row_texts.py. Rows are written with the GIL released."""

cimport cython
from libc.stdint cimport INT64_MIN, int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport calloc, free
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
from engine.outputs.compiled._cells_out cimport MAX_CELL, Column, to_floats
from engine.outputs.compiled._digits cimport MAX_NUMBER, fill_digits, put_price
from engine.outputs.compiled._merge cimport (
    Merge, Row, by_position, list_rows, position_of, size_of, sort_each_position,
)
from engine.outputs.compiled._rows cimport COLUMNS, CSV, FLOAT_COLUMNS, Table, write_table, write_trade_lines

from decimal import Decimal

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
    """A packed book, and room for its text."""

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
    """`known` remembers those with so many places, until so many differ that looking no longer pays."""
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


def rows_before(packed, int table, uint32_t position):
    cdef Text records = text_of(packed)
    cdef size_t start = 0, count = 0
    while start < records.size and position_of(records.data + start, table) < position:
        start += size_of(records.data + start, table)
        count += 1
    return start, count


@cython.final
cdef class RowWriter:
    """Keeps its buffers from batch to batch."""

    cdef Table table
    cdef Merge merged
    cdef Row* in_order
    cdef object layout, declared
    cdef object stretch  # whose memory the rows lie in
    cdef Vector books
    cdef size_t column_count

    def __cinit__(self, layout):
        cdef size_t widest = max([len(table.fields(layout)) for table in tables.TABLES])
        self.layout, self.table.levels, self.table.volume_places = layout, layout.levels, layout.volume_places
        self.table.clock.second = INT64_MIN
        self.table.columns = <Column*>calloc(widest, sizeof(Column))
        if self.table.columns == NULL:
            raise MemoryError
        self.column_count = widest

    def __dealloc__(self):
        cdef size_t index
        for index in range(self.column_count):
            free(self.table.columns[index].validity.data)
            free(self.table.columns[index].values.data)
            free(self.table.columns[index].text.data)
        free(self.table.columns)
        free(self.table.csv.data)
        free(self.merged.rows.data)
        free(self.merged.sorted.data)
        free(self.merged.starts.data)
        free(self.books.data)

    def merge(self, stretch, declared):
        if stretch is not self.stretch or declared is not self.declared:
            self.stretch, self.declared, self.table.number = None, declared, declared.number
            self.put_in_order(stretch, declared.is_of_books)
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
        self.table.with_times = form < CSV or self.layout.times
        if form < CSV:
            return self.columns(list(self.declared.fields(self.layout).values()), form == FLOAT_COLUMNS)
        self.write(form)
        return vector_bytes(&self.table.csv)

    cdef int put_in_order(self, stretch, bint is_of_books) except -1:
        cdef Table* table = &self.table
        cdef Text names = text_of(stretch.names), records, name
        cdef const unsigned char* text
        cdef bint fitted = True, is_sampled = is_of_books and stretch.marks is not None
        cdef Row* rows
        self.merged.rows.size = self.merged.count = self.merged.workers = self.merged.positions = 0
        self.books.size = self.merged.has_ties = 0
        for outcome in stretch.outcomes:
            records, text = text_of(outcome.rows[table.number].records), text_of(outcome.text).data
            with nogil:
                fitted &= list_rows(&self.merged, records, text, table.number)
        with nogil:
            while names.size:
                name = next_name(&names)
                fitted &= append(&self.books, &name, sizeof(Text))
            rows = by_position(&self.merged)
            if rows != NULL and self.merged.has_ties:
                sort_each_position(rows, self.merged.count, table.number)
        if not fitted or rows == NULL and self.merged.count:
            raise MemoryError
        self.in_order, table.books = rows, <Text*>self.books.data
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

    cdef object columns(self, list kinds, bint wants_floats):
        cdef size_t rows = self.table.count, index, places
        cdef Column* column
        for index, kind in enumerate(kinds):
            column = &self.table.columns[index]
            column.validity.size = column.values.size = column.text.size = 0
            memset(room(&column.validity, rows // 8 + 1), 0xFF, rows // 8 + 1)
            (<int32_t*>room(&column.values, 16 * (rows + 1)))[0] = 0
            room(&column.text, MAX_CELL if kind == tables.TEXT else 0)
        self.write(COLUMNS)
        columns = []
        for index, kind in enumerate(kinds):
            column = &self.table.columns[index]
            places = self.layout.places_of(kind)
            if places and wants_floats:
                to_floats(column, rows, places)
            is_wide = places and not wants_floats
            column.values.size = 4 * (rows + 1) if kind == tables.TEXT else rows * (16 if is_wide else 8)
            column.validity.data[rows // 8] &= (1 << rows % 8) - 1
            column.validity.size = (rows + 7) // 8
            columns.append(
                tables.Column(
                    vector_bytes(&column.validity), vector_bytes(&column.values), vector_bytes(&column.text)
                )
            )
        return tables.Columns(rows, columns)
