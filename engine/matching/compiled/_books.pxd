# Some compiled books, found by name, and the memory that they own.

from libc.stdint cimport SIZE_MAX, int64_t
from libc.stdlib cimport free

from engine.layouts._buffers cimport Text, Vector, append, text_of
from engine.support._compiler cimport cold, rarely
from engine.layouts._names cimport Names, free_names, number_of, size_names
from engine.matching.compiled._ladder cimport free_ladder
from engine.matching.compiled._levels cimport drop_empty_levels, grow_recent, unpark
from engine.matching.compiled._matcher cimport Matcher
from engine.matching.compiled._memory cimport add_slab, free_pool, new_block
from engine.matching.compiled._order_index cimport grow_index
from engine.matching.compiled._storage cimport Book, Storage, free_times, order_at, start_book

cdef enum:
    SHELF = 256  # books. The first has a shelf to itself, so that an OrderBook stays small
    # How many empty levels may stay, beyond one for each order: in all, and for each book.
    SPARE_LEVELS = 1 << 14
    SPARE_LEVELS_A_BOOK = 16

cdef struct Books:
    Matcher matcher
    Names names
    Vector shelves  # of Book*. Books lie side by side, since few pages are quicker to reach than many
    size_t count
    Vector listed, packed  # scratch space for listing and packing a book


cdef inline int check_memory(Books* books) except -1:
    if books.matcher.storage.out_of_memory or books.matcher.storage.levels.out_of_memory:
        raise MemoryError
    return 0


cdef inline int start_books(Books* books) except -1:
    """Set up a collection with no books, in memory that is already zeroed."""
    cdef Storage* storage = &books.matcher.storage
    books.matcher.row_bytes, books.matcher.book_names = SIZE_MAX, &books.names
    add_slab(&storage.orders)
    add_slab(&storage.levels.pool)
    grow_index(&storage.index)
    if storage.orders.free == NULL or storage.levels.pool.free == NULL or storage.index.entries == NULL:
        raise MemoryError
    if not (size_names(&books.names, 2) and size_names(&books.matcher.tags, 2)):
        raise MemoryError
    grow_recent(&storage.levels)
    storage.out_of_memory = storage.levels.recent == NULL
    storage.out_of_memory |= number_of(&books.matcher.tags, text_of(b"")) < 0
    return check_memory(books)


cdef inline Book* book_at(Books* books, size_t number) noexcept nogil:
    return (<Book**>books.shelves.data)[(number + SHELF - 1) // SHELF] + (number - (number > 0)) % SHELF


cdef inline bint add_shelf(Books* books) noexcept nogil:
    cdef void* shelf = new_block(sizeof(Book) * (SHELF if books.count else 1))
    if shelf != NULL and append(&books.shelves, &shelf, sizeof(Book*)):
        return True
    free(shelf)
    return False


cdef inline cold open_book(Books* books, Text name, Book** book) noexcept nogil:
    """Find or make the book with this name. `book` is left as it is if memory ran out."""
    cdef int64_t number = number_of(&books.names, name)
    if <size_t>number == books.count and (number and number % SHELF != 1 or add_shelf(books)):
        start_book(book_at(books, number), number)
        books.count += 1
    if <size_t>number < books.count:
        book[0] = book_at(books, number)
    else:
        books.matcher.storage.out_of_memory = True


cdef inline Book* book_named(Books* books, bytes name) except NULL:
    cdef Book* book = NULL
    open_book(books, text_of(name), &book)
    check_memory(books)
    return book


cdef inline cold sweep_levels(Books* books) noexcept nogil:
    cdef Storage* storage = &books.matcher.storage
    cdef size_t index, side
    unpark(&storage.levels)
    for index in range(books.count):
        for side in range(4):
            if not drop_empty_levels(&storage.levels, &book_at(books, index).sides[side].levels):
                storage.out_of_memory = True


cdef inline void limit_empty_levels(Books* books) noexcept nogil:
    """Drop all empty levels once they are most of the levels: O(1) each. Call only between messages."""
    cdef Storage* storage = &books.matcher.storage
    cdef size_t spare = SPARE_LEVELS + SPARE_LEVELS_A_BOOK * books.count
    if rarely(storage.levels.count > 2 * storage.index.count + spare):
        sweep_levels(books)


cdef inline void free_books(Books* books) noexcept nogil:
    cdef Storage* storage = &books.matcher.storage
    cdef size_t index, side
    for index in range(storage.index.mask + 1 if storage.details_count else 0):
        if storage.index.entries[index].order:
            free_times(order_at(storage, storage.index.entries[index].order).level)
            free(order_at(storage, storage.index.entries[index].order).details)
    for index in range(books.count):
        for side in range(4):
            free_ladder(&book_at(books, index).sides[side].levels)
        free(book_at(books, index).shown)
    for index in range(books.shelves.size // sizeof(Book*)):
        free((<Book**>books.shelves.data)[index])
    free_pool(&storage.orders)
    free_pool(&storage.levels.pool)
    free_names(&books.names)
    free_names(&books.matcher.tags)
    free(storage.index.entries)
    free(storage.levels.recent)
    free(storage.levels.parking)
    free(books.matcher.triggered.data)
    free(books.matcher.fills.data)
    free(books.matcher.logged.data)
    free(books.matcher.text.data)
    free(books.shelves.data)
    free(books.listed.data)
    free(books.packed.data)
