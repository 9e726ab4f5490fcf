# Adds what a Python reader has parsed to the batch that the scanner is filling.

from libc.stdint cimport int64_t, uint32_t
from libc.stdlib cimport free

from engine.layouts._buffers cimport Text, Vector, append, text_of
from engine.values._messages cimport ABSENT, REPLACE
from engine.layouts._names cimport add_name, find_name, name_at
from engine.layouts._records cimport (
    LENGTH_BITS, MAX_BATCH_BOOKS, MAX_BATCH_MESSAGES, Record, column_of, next_name,
)
from engine.routing._router cimport (
    TEXT_CAPACITY, Output, book_named, key_of_parsed, pass_over, route, set_extra, set_tag, set_time,
)


cdef inline bint has_room(Output* out, object batch, size_t messages) except -1:
    cdef size_t size = max(out.text.size, out.books.text.size, out.tag_names.text.size)
    size += max(len(batch.text), len(batch.names), len(batch.tag_names))
    return (
        out.count + messages <= MAX_BATCH_MESSAGES and size <= TEXT_CAPACITY
        and out.books.count + min(messages, <size_t>len(batch.names)) <= MAX_BATCH_BOOKS
    )


cdef inline int64_t moved(int64_t id, size_t text_start) noexcept nogil:
    return id if id >= 0 else id - <int64_t>(text_start << LENGTH_BITS)


cdef inline void route_parsed(Output* out, Record* record) noexcept nogil:
    """Route a parsed record. One that is for every book, and so has no name, goes to each worker."""
    cdef bint is_for_all = name_at(&out.books, record.book).size == 0
    cdef size_t worker
    for worker in range(out.workers if is_for_all else 1):
        if is_for_all:
            out.owners[record.book] = worker
        route(out, out.count, record.book, record.id, record.kind, record.side, record.price, record.volume)


cdef inline int add_parsed(Output* out, object batch, list lines, int64_t first_line) except -1:
    cdef Text records = text_of(batch.records), names = text_of(batch.names)
    cdef Text tag_names = text_of(batch.tag_names)
    cdef const Record* next = <const Record*>records.data
    cdef const Record* end = <const Record*>(records.data + records.size)
    cdef const int64_t* extras = <const int64_t*>column_of(batch.extras)
    cdef const int64_t* times = <const int64_t*>column_of(batch.times)
    cdef const uint32_t* tags = <const uint32_t*>column_of(batch.tags)
    cdef Vector books = Vector(NULL, 0, 0), tag_numbers = Vector(NULL, 0, 0)
    cdef size_t position, text_start = out.text.size
    cdef int64_t number
    cdef Record record
    cdef Text tag
    try:
        while names.size:
            number = book_named(out, next_name(&names))
            out.out_of_memory |= not append(&books, &number, sizeof(number))
        while tags != NULL and tag_names.size:
            tag = next_name(&tag_names)
            number = find_name(&out.tag_names, tag, key_of_parsed(tag))
            if number < 0:
                number = add_name(&out.tag_names, tag, key_of_parsed(tag))
            out.out_of_memory |= number < 0 or not append(&tag_numbers, &number, sizeof(number))
        if out.out_of_memory or not append(&out.text, text_of(batch.text).data, len(batch.text)):
            raise MemoryError
        for position in range(<size_t>len(lines)):
            if times != NULL:
                set_time(out, out.count, times[position])
            if next < end and next.position == position:
                record, next = next[0], next + 1
                if extras != NULL and extras[position] != ABSENT:
                    set_extra(
                        out, out.count, moved(extras[position], text_start if record.kind == REPLACE else 0)
                    )
                if tags != NULL:
                    set_tag(out, out.count, (<int64_t*>tag_numbers.data)[tags[position]])
                record.book, record.id = (<int64_t*>books.data)[record.book], moved(record.id, text_start)
                route_parsed(out, &record)
            pass_over(out, <int64_t>lines[position] - first_line)
    finally:
        free(books.data)
        free(tag_numbers.data)
    return 0
