# Puts the workers' rows of one batch into stream order.

from libc.stdint cimport uint8_t, uint32_t
from libc.stdlib cimport qsort
from libc.string cimport memset

from engine.layouts._buffers cimport Text, Vector, reserve
from engine.support._compiler cimport prefetch
from engine.values._messages cimport CLEARED
from engine.layouts._records cimport ORDER_ROWS, QUOTE_ROWS, Fill, Logged, Quote, QuotedLevel, loaded_id

cdef struct Row:
    const uint8_t* record
    const uint8_t* text  # its worker's
    uint32_t position

cdef struct Merge:
    Vector rows, sorted, starts
    size_t count, workers, positions
    bint has_ties  # one position may have rows of several books


cdef inline size_t least_size(int table) noexcept nogil:
    return sizeof(Quote) if table == QUOTE_ROWS else sizeof(Logged) if table == ORDER_ROWS else sizeof(Fill)


cdef inline size_t size_of(const uint8_t* record, int table) noexcept nogil:
    cdef const Quote* quote = <const Quote*>record
    cdef size_t levels = quote.counts[0] + quote.counts[1] if table == QUOTE_ROWS else 0
    return least_size(table) + levels * sizeof(QuotedLevel)


cdef inline uint32_t position_of(const uint8_t* record, int table) noexcept nogil:
    if table == ORDER_ROWS:
        return (<const Logged*>record).position
    return (<const Quote*>record).position if table == QUOTE_ROWS else (<const Fill*>record).position


cdef inline bint is_of_a_whole_book(const uint8_t* record, int table) noexcept nogil:
    return table == QUOTE_ROWS or table == ORDER_ROWS and (<const Logged*>record).event == CLEARED


cdef inline bint list_rows(Merge* merge, Text records, const uint8_t* text, int table) noexcept nogil:
    """Add one outcome's rows. False if memory ran out."""
    cdef const uint8_t* record = records.data
    cdef Row* row = <Row*>reserve(&merge.rows, records.size // least_size(table) * sizeof(Row))
    if row == NULL:
        return False
    while record < records.data + records.size:
        row[0] = Row(record, text, position_of(record, table))
        merge.has_ties |= is_of_a_whole_book(record, table)
        prefetch(record, 1024)  # a worker's core wrote it
        record += size_of(record, table)
        row += 1
    if records.size:
        merge.workers, merge.positions = merge.workers + 1, max(merge.positions, <size_t>row[-1].position + 1)
    merge.rows.size = <uint8_t*>row - merge.rows.data
    merge.count = merge.rows.size // sizeof(Row)
    return True


cdef inline Row* by_position(Merge* merge) noexcept nogil:
    """A counting sort. NULL if memory ran out."""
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


cdef inline Text book_of(const Row* row) noexcept nogil:
    """Of a quote or a cleared book, whose records both start with the name."""
    return loaded_id((<const Quote*>row.record).name, row.text)


cdef inline int in_natural_order(const void* first_row, const void* second_row) noexcept nogil:
    """As natural_order.py: runs of digits compare as numbers."""
    cdef Text first = book_of(<const Row*>first_row), second = book_of(<const Row*>second_row), one, other
    cdef int order
    while True:
        order = compare_bytes(take_run(&first, False), take_run(&second, False))
        if order or not (first.size and second.size):
            order = order or <int>(first.size > 0) - (second.size > 0)
            return order or compare_bytes(book_of(<const Row*>first_row), book_of(<const Row*>second_row))
        one, other = take_run(&first, True), take_run(&second, True)
        order = <int>one.size - <int>other.size or compare_bytes(one, other)
        if order:
            return order


cdef inline void sort_each_position(Row* rows, size_t count, int table) noexcept nogil:
    """Where one message, or one mark, gave a row for each of several books."""
    cdef size_t start = 0, end
    for end in range(1, count + 1):
        if end == count or rows[end].position != rows[start].position:
            if end - start > 1 and is_of_a_whole_book(rows[end - 1].record, table):
                qsort(rows + start, end - start, sizeof(Row), in_natural_order)
            start = end
