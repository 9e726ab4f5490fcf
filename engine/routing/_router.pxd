# The batch that a scanner is filling. Each record goes straight into the part of its book's worker.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memchr

from engine.layouts._buffers cimport Text, Vector, append
from engine.support._compiler cimport cold, prefetch, rarely
from engine.layouts._hashing cimport fnv1a
from engine.values._messages cimport ABSENT, CEILING
from engine.layouts._names cimport Key, Names, add_name, find_name, name_key
from engine.layouts._records cimport MAX_BATCH_BOOKS, MAX_BATCH_MESSAGES, Record, stored_id

cdef enum:
    MAX_WORKERS = 256
    TEXT_CAPACITY = 3 << 20  # of a batch's names, of its ids and of its tags
    # The scanner stops this far from each limit, which is more than it takes between two looks at them.
    SPARE_MESSAGES = 256
    SPARE_TEXT = 1 << 20

# From this position on, a message's line is its position plus the drift. Most batches need one.
cdef struct Drift:
    int32_t position, lines

cdef struct Output:
    size_t count  # of messages, and so the next one's position
    int64_t drift
    int64_t scan_line  # at which this scan began, and so the line that the Python reader is on
    bint is_ahead  # of that reader, and on another thread
    size_t workers
    Record* next[MAX_WORKERS + 1]  # the one after the workers' takes the books that are skipped
    uint16_t owners[MAX_BATCH_BOOKS]
    Names books, tag_names
    Names only  # with no buckets if every book is kept
    Vector text, drifts, ignored
    # By position, in the slot. Each is filled only as far as a message has had a value.
    size_t extras_filled, times_filled, tags_filled
    int64_t* extras
    int64_t* times
    uint32_t* tags
    bint out_of_memory


cdef inline bint is_full(Output* out) noexcept nogil:
    return (
        out.count > MAX_BATCH_MESSAGES - SPARE_MESSAGES
        or out.books.count > MAX_BATCH_BOOKS - SPARE_MESSAGES
        or max(out.text.size, out.books.text.size, out.tag_names.text.size) > TEXT_CAPACITY - SPARE_TEXT
        or out.out_of_memory
    )


cdef inline cold add_book(Output* out, Text name, Key key, int64_t* book) noexcept nogil:
    book[0] = add_name(&out.books, name, key)
    if book[0] < 0:
        out.out_of_memory = True
    elif out.only.buckets != NULL and find_name(&out.only, name, name_key(name)) < 0:
        out.owners[book[0]] = out.workers
    else:
        out.owners[book[0]] = fnv1a(name) % out.workers if out.workers > 1 else 0


cdef inline Key key_of_parsed(Text name) noexcept nogil:
    """Make a parsed name's key. If it has a quote or a byte-order mark, no cell may match the key."""
    cdef Key key = name_key(name)
    if name.size and (name.data[0] == 0xEF or memchr(name.data, c'"', name.size)):
        key.second ^= 0x80ULL << 56
    return key


cdef inline int64_t book_named(Output* out, Text name) noexcept nogil:
    """Number a sound name in this batch; -1 if memory ran out."""
    cdef Key key = key_of_parsed(name)
    cdef int64_t book = find_name(&out.books, name, key)
    if book < 0:
        add_book(out, name, key, &book)
    return book


cdef inline int64_t store_text(Output* out, Text text) noexcept nogil:
    out.out_of_memory |= not append(&out.text, text.data, text.size)
    return stored_id(out.text.size - text.size, text.size)


cdef inline cold store_digits(Output* out, uint64_t number, int64_t* id) noexcept nogil:
    cdef uint8_t digits[20]
    cdef size_t start = 20
    while number:
        start -= 1
        digits[start], number = 0x30 + number % 10, number // 10
    id[0] = store_text(out, Text(&digits[start], 20 - start))


cdef inline int64_t id_of_number(Output* out, uint64_t number) noexcept nogil:
    """Store a feed's number as an id, which is text if it has more than 18 digits."""
    cdef int64_t id = number
    if rarely(number >= <uint64_t>CEILING):
        store_digits(out, number, &id)
    return id


cdef inline cold note_drift(Output* out, int64_t drift) noexcept nogil:
    cdef Drift change = Drift(out.count, drift)
    out.drift = drift
    out.out_of_memory |= not append(&out.drifts, &change, sizeof(Drift))


cdef inline void pass_over(Output* out, int64_t line) noexcept nogil:
    """Count a message, and note its line."""
    if rarely(line - <int64_t>out.count != out.drift):
        note_drift(out, line - <int64_t>out.count)
    out.count += 1


cdef inline void route(
    Output* out, size_t position, size_t book, int64_t id, size_t kind, size_t side, int64_t price,
    int64_t volume,
) noexcept nogil:
    cdef Record** next = &out.next[out.owners[book]]
    cdef Record* target = next[0]
    next[0] = target + 1
    prefetch(target, 1024)  # a worker's core read these lines last
    target[0] = Record(id, price, volume, position, book, kind, side)


cdef inline void emit(
    Output* out, int64_t line, size_t book, int64_t id, int kind, int side, int64_t price, int64_t volume
) noexcept nogil:
    route(out, out.count, book, id, kind, side, price, volume)
    pass_over(out, line)


cdef inline void count_routed(Output* out, const int32_t* lines, size_t count) noexcept nogil:
    """Count messages whose records have been routed. Most are on one line after another."""
    cdef int32_t strays = 0, first = out.count + out.drift
    cdef size_t index
    for index in range(count):
        strays |= lines[index] ^ (first + <int32_t>index)
    if strays == 0 and out.count:
        out.count += count
    else:
        for index in range(count):
            pass_over(out, lines[index])


cdef inline void fill_to(int64_t* column, size_t* filled, size_t position) noexcept nogil:
    while rarely(filled[0] < position):
        column[filled[0]] = ABSENT
        filled[0] += 1


cdef inline void fill_tags_to(Output* out, size_t position) noexcept nogil:
    while rarely(out.tags_filled < position):
        out.tags[out.tags_filled] = 0
        out.tags_filled += 1


# Each of the next three gives a message a value beside its record.

cdef inline void set_extra(Output* out, size_t position, int64_t value) noexcept nogil:
    fill_to(out.extras, &out.extras_filled, position)
    out.extras[position], out.extras_filled = value, position + 1


cdef inline void set_time(Output* out, size_t position, int64_t time) noexcept nogil:
    fill_to(out.times, &out.times_filled, position)
    out.times[position], out.times_filled = time, position + 1


cdef inline void set_tag(Output* out, size_t position, uint32_t tag) noexcept nogil:
    fill_tags_to(out, position)
    out.tags[position], out.tags_filled = tag, position + 1
