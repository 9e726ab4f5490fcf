# The field parsers that the XML and CSV scanners share. Each returns the end of its field, or NULL
# for anything that is not plainly valid: the Python reader then decides. fields.py has the rules.

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from engine.core._records cimport MAX_BATCH_MESSAGES, NAME_END, UNIT, Record, stored_id
from engine.formats.compiled._words cimport (
    bytes_equal, field_ends, first_bytes, load_word, lowest_bit, read_digits, span,
)

cdef extern from *:
    """
    static const uint32_t PLACE_VALUE[9] = {0, 10000000, 1000000, 100000, 10000, 1000, 100, 10, 1};
    """
    const uint32_t PLACE_VALUE[9]

cdef enum:
    MAX_TEXT = 256
    TEXT_CAPACITY = 1 << 20
    NAME_BITS = 17  # twice as many buckets as a batch has messages

cdef struct Name:
    uint64_t key  # the name itself if it is shorter than 8 bytes, else a hash
    uint32_t offset, bucket
    uint16_t size

# Short fields repeat, so each one's value is remembered under its bytes, the one that ends it included.
cdef struct Memo:
    uint64_t word
    int64_t value

cdef enum:
    BOOK, PRICE, VOLUME  # the fields that have a memo
    MEMO_BITS = 10

# The batch being built. Most of it is address space that is never touched.
cdef struct Output:
    size_t count, name_count, names_size, text_size
    uint32_t line
    Memo memos[3][1 << MEMO_BITS]
    Record* records  # room for MAX_BATCH_MESSAGES
    uint32_t lines[MAX_BATCH_MESSAGES]
    uint16_t buckets[1 << NAME_BITS]  # 1 + an index into `known`
    Name known[MAX_BATCH_MESSAGES]
    uint8_t names[TEXT_CAPACITY]
    uint8_t text[TEXT_CAPACITY]


cdef inline void commit(Output* out, size_t position, uint32_t line) noexcept nogil:
    """Finish the record that the field parsers have filled."""
    out.records[position].position = position
    out.records[position].tag = 0
    out.lines[position] = line


cdef inline const uint8_t* after_line_end(const uint8_t* p) noexcept nogil:
    if p[0] == c"\r" and p[1] == c"\n":
        return p + 2
    # A CR before the padding may yet be followed by an LF.
    return p + 1 if p[0] == c"\n" or p[0] == c"\r" and p[1] else NULL


cdef inline bint is_printable(const uint8_t* p, size_t size) noexcept with gil:
    text = p[:size].decode("utf-8", "surrogateescape")
    return text.isprintable()


cdef inline bint is_plain_text(const uint8_t* p, size_t size, bint in_xml) noexcept nogil:
    """Whether the Python reader would take these bytes as they are."""
    cdef size_t index
    cdef bint is_ascii = True
    if not 0 < size <= MAX_TEXT or p[0] == c" " or p[size - 1] == c" ":
        return False
    for index in range(size):
        if p[index] == c'"' or in_xml and (p[index] == c"&" or p[index] == c"<" or p[index] == c">"):
            return False
        is_ascii &= p[index] < 0x7F
    return is_ascii or is_printable(p, size)


cdef inline const uint8_t* scan_book(
    Output* out, const uint8_t* p, uint8_t stop, bint in_xml, int64_t* value
) noexcept nogil:
    """A name is checked only when a batch first meets it."""
    cdef size_t size = span(p, stop, MAX_TEXT), index
    cdef uint64_t key = first_bytes(load_word(p + (size & ~7ULL)), size & 7)
    for index in range(size >> 3):
        key = (key ^ key >> 29 ^ load_word(p + 8 * index)) * 0xBF58476D1CE4E5B9ULL
    cdef uint32_t bucket = key * 0x9E3779B97F4A7C15ULL >> (64 - NAME_BITS)
    cdef Name* name
    while out.buckets[bucket]:
        name = &out.known[out.buckets[bucket] - 1]
        if name.key == key and name.size == size and (
            size < 8 or memcmp(&out.names[name.offset], p, size) == 0
        ):
            value[0] = out.buckets[bucket] - 1
            return p + size
        bucket = (bucket + 1) & ((1 << NAME_BITS) - 1)
    if out.name_count == MAX_BATCH_MESSAGES or out.names_size + size >= TEXT_CAPACITY:
        return NULL
    # A name cut short by the end of the buffer must not be listed.
    if p[size] == 0 or not is_plain_text(p, size, in_xml):
        return NULL
    out.known[out.name_count] = Name(key, out.names_size, bucket, size)
    memcpy(&out.names[out.names_size], p, size)
    out.names[out.names_size + size] = NAME_END
    out.names_size += size + 1
    value[0] = out.name_count
    out.name_count += 1
    out.buckets[bucket] = out.name_count
    return p + size


cdef inline const uint8_t* scan_id(
    Output* out, Record* record, const uint8_t* p, uint8_t stop, bint in_xml
) noexcept nogil:
    cdef uint64_t number
    cdef size_t size = read_digits(p, &number)
    if 0 < size <= 18 and (p[size] == stop or p[size] < 0x20):
        record.id = number
        return p + size
    size = span(p, stop, MAX_TEXT)
    if out.text_size + size > TEXT_CAPACITY or not is_plain_text(p, size, in_xml):
        return NULL
    memcpy(&out.text[out.text_size], p, size)
    record.id = stored_id(out.text_size, size)
    out.text_size += size
    return p + size


cdef inline const uint8_t* scan_price(const uint8_t* p, int mark, int64_t* value) noexcept nogil:
    cdef uint64_t whole, fraction = 0
    cdef size_t places = 0
    while p[0] == c" ":
        p += 1
    cdef size_t digits = read_digits(p, &whole)
    p += digits
    if p[0] == mark:
        places = read_digits(p + 1, &fraction)
        p += places + 1
    if not 0 < digits <= 10 or places > 8 or whole | fraction == 0:
        return NULL
    if mark == c"," and places == 3 and fraction == 0:  # ambiguous: see numbers.py
        return NULL
    value[0] = <int64_t>(whole * UNIT + fraction * PLACE_VALUE[places])
    return p


cdef inline const uint8_t* scan_volume(const uint8_t* p, int64_t* value) noexcept nogil:
    cdef uint64_t volume
    cdef size_t digits = read_digits(p, &volume)
    value[0] = <int64_t>volume
    return p + digits if digits <= 15 and volume else NULL


cdef inline const uint8_t* scan_field(
    Output* out, Record* record, int field, const uint8_t* p, uint8_t stop, int mark, bint in_xml
) noexcept nogil:
    """A book, price or volume, from its memo if this batch has met it."""
    cdef uint64_t word = load_word(p)
    cdef uint64_t ends = bytes_equal(word, stop) if in_xml else field_ends(word, stop)
    word &= ends ^ (ends - 1)
    cdef Memo* memo = &out.memos[field][word * 0x9E3779B97F4A7C15ULL >> (64 - MEMO_BITS)]
    cdef const uint8_t* end = p + (lowest_bit(ends | 1ULL << 63) >> 3)
    cdef int64_t value = memo.value
    if memo.word != word:
        if field == BOOK:
            p = scan_book(out, p, stop, in_xml, &value)
        else:
            p = scan_price(p, mark, &value) if field == PRICE else scan_volume(p, &value)
        if ends and p == end:
            memo[0] = Memo(word, value)
        end = p
    if field == BOOK:
        record.book = value
    elif field == PRICE:
        record.price = value
    else:
        record.volume = value
    return end


cdef inline void start_batch(Output* out) noexcept nogil:
    cdef size_t index
    for index in range(out.name_count):
        out.buckets[out.known[index].bucket] = 0
    out.count = out.name_count = out.names_size = out.text_size = out.line = 0
    memset(out.memos, 0, sizeof(out.memos))
    for index in range(3):
        out.memos[index][0].word = 1  # the word 0 belongs here, and must not seem to be known
