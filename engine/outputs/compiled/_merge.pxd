# Puts the workers' rows of one batch into stream order.

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from engine.layouts._buffers cimport Text, Vector, reserve
from engine.support._compiler cimport prefetch, rarely
from engine.layouts._records cimport QuotedLevel, loaded_id

cdef extern from "Python.h":
    const bint PY_LITTLE_ENDIAN

cdef struct Shape:  # a `Record` of tables.py
    ssize_t size, position, book_number, book_name, level_counts, marker, whole_book

cdef struct Row:
    const uint8_t* record
    const uint8_t* text  # its worker's
    Text book
    int position, turn  # `turn` is its place before the sort by book, which must be stable

cdef struct Merge:
    Vector rows, sorted, starts
    Vector books  # the batch's names, each a Text
    size_t count, workers, positions


cdef inline uint64_t read(const uint8_t* source, size_t size) noexcept nogil:
    """Read a number of `size` bytes, which may lie at any address."""
    cdef uint64_t number = 0
    memcpy(<uint8_t*>&number + (0 if PY_LITTLE_ENDIAN else 8 - size), source, size)
    return number


cdef inline size_t size_of(const uint8_t* record, const Shape* shape) noexcept nogil:
    cdef uint32_t counts = read(record + shape.level_counts, 4) if shape.level_counts >= 0 else 0
    return shape.size + ((counts & 0xFFFF) + (counts >> 16)) * sizeof(QuotedLevel)


cdef inline bint is_whole_book(const uint8_t* record, const Shape* shape) noexcept nogil:
    return shape.marker >= 0 and record[shape.marker] == shape.whole_book


cdef inline bint list_rows(Merge* merge, Text records, const uint8_t* text, Shape shape) noexcept nogil:
    """Add one outcome's rows to the merge. Return False if memory ran out."""
    cdef const uint8_t* record = records.data
    cdef const Text* books = <const Text*>merge.books.data
    cdef Row* row = <Row*>reserve(&merge.rows, records.size // shape.size * sizeof(Row))
    if row == NULL:
        return False
    while record < records.data + records.size:
        row.record, row.text, row.position = record, text, read(record + shape.position, 4)
        if shape.book_number < 0 or is_whole_book(record, &shape):
            row.book = loaded_id(read(record + shape.book_name, 8), text)
        else:
            row.book = books[read(record + shape.book_number, 2)]
        prefetch(record, 1024)  # a worker's core wrote it
        record += size_of(record, &shape)
        row += 1
    if records.size:
        merge.workers, merge.positions = merge.workers + 1, max(merge.positions, <size_t>row[-1].position + 1)
    merge.rows.size = <uint8_t*>row - merge.rows.data
    merge.count = merge.rows.size // sizeof(Row)
    return True


cdef inline Row* by_position(Merge* merge) noexcept nogil:
    """Order the rows with a counting sort, which is stable. Return NULL if memory ran out."""
    cdef Row* rows = <Row*>merge.rows.data
    if merge.workers < 2:
        return rows
    cdef Row* sorted = <Row*>reserve(&merge.sorted, merge.rows.size)
    cdef uint32_t* starts = <uint32_t*>reserve(&merge.starts, (merge.positions + 1) * sizeof(uint32_t))
    cdef size_t index
    if sorted == NULL or starts == NULL:
        return NULL
    memset(starts, 0, (merge.positions + 1) * sizeof(uint32_t))
    for index in range(merge.count):
        starts[rows[index].position + 1] += 1
    for index in range(merge.positions):
        starts[index + 1] += starts[index]
    for index in range(merge.count):
        sorted[starts[rows[index].position]] = rows[index]
        starts[rows[index].position] += 1
    return sorted


cdef inline Text take_run(Text* text, bint of_digits) noexcept nogil:
    cdef Text run = Text(text.data, 0)
    while run.size < text.size and (c"0" <= text.data[run.size] <= c"9") == of_digits:
        run.size += 1
    text[0] = Text(text.data + run.size, text.size - run.size)
    while of_digits and run.size and run.data[0] == c"0":
        run = Text(run.data + 1, run.size - 1)
    return run


cdef inline int compare_bytes(Text first, Text second) noexcept nogil:
    cdef size_t index
    for index in range(min(first.size, second.size)):
        if first.data[index] != second.data[index]:
            return first.data[index] - second.data[index]
    return <int>first.size - <int>second.size


cdef inline int by_book(const void* first_row, const void* second_row) noexcept nogil:
    """Order two rows by book as natural_order.py does, with runs of digits as numbers, and then by turn."""
    cdef Text first = (<const Row*>first_row).book, second = (<const Row*>second_row).book, one, other
    cdef int order, tie = compare_bytes(first, second) or (<Row*>first_row).turn - (<Row*>second_row).turn
    while True:
        order = compare_bytes(take_run(&first, False), take_run(&second, False))
        if order or not (first.size and second.size):
            return order or <int>(first.size > 0) - (second.size > 0) or tie
        one, other = take_run(&first, True), take_run(&second, True)
        order = <int>one.size - <int>other.size or compare_bytes(one, other)
        if order:
            return order


cdef inline void sort_each_position(Row* rows, size_t count) noexcept nogil:
    """Sort by book wherever one position has rows of several books."""
    cdef Row* start
    cdef Row* row = rows + (count > 0)
    while row < rows + count:
        if rarely((row.position == row[-1].position) & (row.book.data != row[-1].book.data)):
            while row > rows and row[-1].position == row.position:
                row -= 1
            start = row
            while row < rows + count and row.position == start.position:
                row.turn = row - start
                row += 1
            qsort(start, row - start, sizeof(Row), by_book)
        row += 1
