# Runs through a batch's records, with the loop that suits the batch and the size of the books.

from libc.stdint cimport uint32_t

from engine.support._compiler cimport hot, prefetch, rarely
from engine.values._messages cimport CANCEL
from engine.layouts._records cimport Record
from engine.matching.compiled._apply cimport RUN, Columns, Kernel, NamedBook, apply_record, id_in
from engine.matching.compiled._books cimport limit_empty_levels, open_book
from engine.matching.compiled._look_ahead cimport (
    LEVELS_IN_CACHE, ORDERS_IN_CACHE, STEP, fetch_book, fetch_entry, fetch_level, fetch_neighbours,
    fetch_order, fetch_tail, note_level,
)
from engine.matching.compiled._matcher cimport hand_over_if_full
from engine.matching.compiled._quotes cimport look_at_changed
from engine.matching.compiled._storage cimport Id, Storage


cdef inline hot prepare(Kernel* kernel, const Record* records, size_t count) noexcept nogil:
    """Find each message's book and hash, in a loop with no branch that is hard to predict."""
    cdef NamedBook* named_books = <NamedBook*>kernel.named_books.data
    cdef NamedBook* named
    cdef Id id
    cdef size_t index, kinds = 0
    for index in range(count):
        prefetch(&records[index], 2048)  # another core wrote it
        kinds |= records[index].kind
        named = &named_books[records[index].book]
        if rarely(named.book == NULL):
            if named.name.size:
                open_book(&kernel.books, named.name, &named.book)
            else:
                named.book = &kernel.every_book
            if named.book == NULL:
                return
            named.number = named.book.number
        id = id_in(kernel, named.number, records[index].id)
        kernel.coming[index].book = named.book
        kernel.coming[index].key, kernel.coming[index].hash = id.key, id.hash
    kernel.has_feed_kinds = kinds > CANCEL
    for index in range(count, count + 3 * STEP if count <= RUN else RUN + 3 * STEP):
        kernel.coming[index] = kernel.coming[count - 1]


cdef inline hot apply_plain(Kernel* kernel, const Record* records, size_t count) noexcept nogil:
    cdef size_t index
    for index in range(count):
        fetch_entry(&kernel.books.matcher.storage, &kernel.coming[index + STEP])
        apply_record(kernel, &records[index], &kernel.coming[index], True)


cdef inline hot apply_any(Kernel* kernel, const Record* records, size_t count) noexcept nogil:
    cdef Storage* storage = &kernel.books.matcher.storage
    cdef size_t index
    for index in range(count):
        fetch_entry(storage, &kernel.coming[index + STEP])
        apply_record(kernel, &records[index], &kernel.coming[index], False)
        if rarely(storage.out_of_memory):  # an order may have been left without its details
            return


cdef inline hot apply_to_long_queues(Kernel* kernel, const Record* records, size_t count) noexcept nogil:
    cdef Storage* storage = &kernel.books.matcher.storage
    cdef size_t index
    for index in range(2 * STEP):
        fetch_order(storage, &kernel.coming[index])
    for index in range(count):
        fetch_entry(storage, &kernel.coming[index + 3 * STEP])
        fetch_order(storage, &kernel.coming[index + 2 * STEP])
        fetch_neighbours(&kernel.coming[index + STEP])
        apply_record(kernel, &records[index], &kernel.coming[index], True)


cdef inline hot apply_to_large_books(
    Kernel* kernel, const Record* records, size_t count, size_t known
) noexcept nogil:
    """Apply `count` records, prefetching both orders and levels. `known` records have been prepared."""
    cdef Storage* storage = &kernel.books.matcher.storage
    cdef size_t index
    for index in range(count + 3 * STEP):
        note_level(storage, &kernel.coming[index], &records[min(index, known - 1)])
    for index in range(2 * STEP):
        fetch_order(storage, &kernel.coming[index])
    for index in range(count):
        fetch_entry(storage, &kernel.coming[index + 3 * STEP])
        fetch_book(storage, &kernel.coming[index + 3 * STEP])
        fetch_order(storage, &kernel.coming[index + 2 * STEP])
        fetch_level(storage, &kernel.coming[index + 2 * STEP])
        fetch_neighbours(&kernel.coming[index + STEP])
        fetch_tail(storage, &kernel.coming[index + STEP], &records[min(index + STEP, known - 1)])
        apply_record(kernel, &records[index], &kernel.coming[index], False)
        if rarely(storage.out_of_memory):
            return


cdef inline void apply_records(Kernel* kernel, const Record* records, size_t count) noexcept nogil:
    """Apply records RUN at a time, choosing for each run the leanest loop that can handle it."""
    cdef Storage* storage = &kernel.books.matcher.storage
    cdef Columns* columns = &kernel.columns
    cdef bint is_plain, is_bare = not (
        columns.text or columns.extras or columns.times or columns.tags or kernel.quoter.levels
    ) and not kernel.books.matcher.logs_orders
    cdef size_t run
    while count:
        run = min(count, <size_t>RUN)
        limit_empty_levels(&kernel.books)
        prepare(kernel, records, min(count, <size_t>RUN + 3 * STEP))
        if storage.out_of_memory:
            return
        is_plain = is_bare and not kernel.has_feed_kinds
        if storage.index.count <= ORDERS_IN_CACHE and is_plain:
            apply_plain(kernel, records, run)
        elif storage.index.count <= ORDERS_IN_CACHE:
            apply_any(kernel, records, run)
        elif storage.levels.count <= LEVELS_IN_CACHE and is_plain:
            apply_to_long_queues(kernel, records, run)
        else:
            apply_to_large_books(kernel, records, run, min(count, <size_t>RUN + 3 * STEP))
        records += run
        count -= run


cdef inline void apply_marked(
    Kernel* kernel, const Record* records, size_t count, const uint32_t* marks, size_t mark_count
) noexcept nogil:
    cdef size_t start = 0, end = 0, mark
    for mark in range(mark_count):
        while end < count and records[end].position < marks[mark]:
            end += 1
        apply_records(kernel, records + start, end - start)
        look_at_changed(&kernel.quoter, &kernel.books.matcher, mark)
        hand_over_if_full(&kernel.books.matcher, kernel.quoter.rows.size, marks[mark])
        start = end
    apply_records(kernel, records + start, count - start)
