# The field parsers that the XML and CSV scanners share. Each returns the end of its field, or NULL
# for anything that is not plainly valid: the Python reader then decides. fields.py has the rules.

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

from engine._records cimport MAX_BATCH_MESSAGES, NAME_END, UNIT, Record, stored_id
from engine.formats._words cimport first_bytes, load_word, read_digits, span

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

# The batch being built. Most of it is address space that is never touched.
cdef struct Output:
    size_t count, name_count, names_size, text_size
    uint32_t line, irregular  # `irregular` stays 0 while there is one message on each line
    Record records[MAX_BATCH_MESSAGES]
    uint32_t lines[MAX_BATCH_MESSAGES]
    uint16_t buckets[1 << NAME_BITS]  # 1 + an index into `known`
    Name known[MAX_BATCH_MESSAGES]
    uint8_t names[TEXT_CAPACITY]
    uint8_t text[TEXT_CAPACITY]


cdef inline void commit(Output* out) noexcept nogil:
    """Keep the record that the field parsers have filled."""
    out.records[out.count].position = out.count
    out.records[out.count].tag = 0
    out.lines[out.count] = out.line
    out.irregular |= out.line - out.count - out.lines[0]
    out.count += 1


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


cdef inline const uint8_t* scan_book(Output* out, const uint8_t* p, uint8_t stop, bint in_xml) noexcept nogil:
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
            out.records[out.count].book = out.buckets[bucket] - 1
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
    out.records[out.count].book = out.name_count
    out.name_count += 1
    out.buckets[bucket] = out.name_count
    return p + size


cdef inline const uint8_t* scan_id(Output* out, const uint8_t* p, uint8_t stop, bint in_xml) noexcept nogil:
    cdef uint64_t number
    cdef size_t size = read_digits(p, &number)
    if 0 < size <= 18 and (p[size] == stop or p[size] < 0x20):
        out.records[out.count].id = number
        return p + size
    size = span(p, stop, MAX_TEXT)
    if out.text_size + size > TEXT_CAPACITY or not is_plain_text(p, size, in_xml):
        return NULL
    memcpy(&out.text[out.text_size], p, size)
    out.records[out.count].id = stored_id(out.text_size, size)
    out.text_size += size
    return p + size


cdef inline const uint8_t* scan_price(Record* record, const uint8_t* p, int mark) noexcept nogil:
    cdef uint64_t whole, fraction = 0
    cdef size_t places = 0
    p += p[0] == c" "  # the usual padding, skipped without a branch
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
    record.price = <int64_t>(whole * UNIT + fraction * PLACE_VALUE[places])
    return p


cdef inline const uint8_t* scan_volume(Record* record, const uint8_t* p) noexcept nogil:
    cdef uint64_t volume
    cdef size_t digits = read_digits(p, &volume)
    record.volume = <int64_t>volume
    return p + digits if digits <= 15 and volume else NULL
