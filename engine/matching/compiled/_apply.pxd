# Applies one record of a batch to its book.

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from engine.layouts._buffers cimport Text, Vector, append
from engine.support._compiler cimport assume, cold, rarely
from engine.values._messages cimport (
    ABSENT, AFRESH, AMEND, CANCEL, CLEAR, DONE, REPLACE, STOP, UNFINISHED, UNKNOWN_ID,
)
from engine.layouts._records cimport Record, loaded_id
from engine.matching.compiled._books cimport Books, book_at
from engine.matching.compiled._feed_commands cimport apply_reported, clear, follow_snapshot
from engine.matching.compiled._look_ahead cimport STEP, Coming
from engine.matching.compiled._matcher cimport Matcher, Message, hand_over_if_full
from engine.matching.compiled._order_log cimport log_of
from engine.matching.compiled._quotes cimport Quoter, after_message, is_in_sight, would_be_in_sight
from engine.matching.compiled._rules cimport cancel, submit
from engine.matching.compiled._storage cimport Book, Id, Terms, find_order, number_id, text_id

cdef enum:
    RUN = 256  # messages that are prepared, and then applied, together

# One of a batch's book names. The book is looked up, or made, when a record first names it.
cdef struct NamedBook:
    Book* book
    uint32_t number
    Text name

cdef struct Refused:
    int64_t id
    uint32_t position, answer

# The columns that a batch has beside its records. An empty column is NULL.
cdef struct Columns:
    const uint8_t* text
    const int64_t* extras
    const int64_t* times
    const uint32_t* tags

cdef struct Kernel:
    Books books
    Quoter quoter
    Columns columns
    Coming coming[RUN + 3 * STEP]
    Vector named_books, tag_numbers, refusals
    uint64_t ignored
    bint lists_ignored
    bint has_feed_kinds  # among the records that are prepared
    Book every_book  # an empty stand-in, for a message that addresses all books


cdef inline Id id_in(Kernel* kernel, uint32_t book_number, int64_t stored) noexcept nogil:
    if rarely(stored < 0):
        return text_id(book_number, loaded_id(stored, kernel.columns.text))
    return number_id(book_number, stored)


cdef inline cold refuse(Kernel* kernel, Refused refused) noexcept nogil:
    kernel.books.matcher.storage.out_of_memory |= not append(&kernel.refusals, &refused, sizeof(Refused))


cdef inline int64_t extra_of(Kernel* kernel, const Record* record) noexcept nogil:
    return kernel.columns.extras[record.position] if kernel.columns.extras != NULL else ABSENT


cdef inline uint32_t tag_of(Kernel* kernel, const Record* record) noexcept nogil:
    if kernel.columns.tags == NULL:
        return 0
    return (<int64_t*>kernel.tag_numbers.data)[kernel.columns.tags[record.position]]


cdef inline Terms* read_terms(
    Kernel* kernel, const Record* record, int64_t extra, Terms* terms
) noexcept nogil:
    """Fill in `terms` from the batch's columns and return it, or NULL if the message has no terms."""
    terms[0] = Terms(0, ABSENT, 0, 0)
    if record.kind == STOP:
        terms.limit = extra
    else:
        terms.peak = max(extra, 0)
    if kernel.columns.times != NULL:
        terms.time = kernel.columns.times[record.position]
    terms.tag = tag_of(kernel, record)
    return terms if extra != ABSENT or terms.tag or kernel.books.matcher.storage.booking else NULL


cdef inline cold clear_every_book(Kernel* kernel) noexcept nogil:
    cdef Book* book
    cdef size_t number
    for number in range(kernel.books.count):
        book = book_at(&kernel.books, number)
        clear(&kernel.books.matcher, book)
        book.is_unfinished, book.snapshot = False, ABSENT
        if kernel.quoter.levels:
            after_message(&kernel.quoter, &kernel.books.matcher, book)


cdef inline void apply_record(
    Kernel* kernel, const Record* record, Coming* coming, bint is_plain
) noexcept nogil:
    """Apply one record. `is_plain` promises no feed's command, no columns, no quotes and no order log."""
    cdef Matcher* matcher = &kernel.books.matcher
    cdef Matcher* log = NULL if is_plain else log_of(matcher)
    cdef Book* book = coming.book
    cdef Id id = Id(coming.key, coming.hash, Text(NULL, 0))
    if is_plain:
        assume(id.key >= 0)
    elif rarely(id.key < 0):
        id.text = loaded_id(record.id, kernel.columns.text)
    cdef bint is_watched = not is_plain and kernel.quoter.levels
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
        answer = cancel(matcher, find_order(&matcher.storage, &id), log)
    else:
        message = Message(id, record.price, record.volume, NULL, record.kind, record.side, log)
        if is_plain or record.kind < CANCEL:
            if not is_plain:
                extra = extra_of(kernel, record)
                message.terms = read_terms(kernel, record, extra, &terms)
            answer = submit(matcher, book, &message, record.kind == AMEND, extra)
        else:
            if rarely(book == &kernel.every_book):
                clear_every_book(kernel)
                return
            if rarely(record.kind & AFRESH or book.snapshot != ABSENT):
                follow_snapshot(matcher, book, record.kind, extra_of(kernel, record))
                was_in_sight = True
            book.is_unfinished, message.kind = record.kind >= UNFINISHED, record.kind & ~(UNFINISHED | AFRESH)
            if message.kind == REPLACE:
                named = extra_of(kernel, record)
                id = id_in(kernel, book.number, named)
            was_in_sight |= message.kind == CLEAR
            answer = apply_reported(matcher, book, &message, id, 0 if is_plain else tag_of(kernel, record))

    if answer != DONE:
        kernel.ignored += answer == UNKNOWN_ID
        if rarely(answer != UNKNOWN_ID or kernel.lists_ignored):
            refuse(kernel, Refused(named, record.position, answer))
    if is_watched and (
        was_in_sight | book.is_changed | (matcher.trades != trades)
        | would_be_in_sight(book, message.side, message.price)
    ):
        after_message(&kernel.quoter, matcher, book)
        hand_over_if_full(matcher, kernel.quoter.rows.size, record.position)
