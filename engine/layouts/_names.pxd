# Numbers distinct pieces of text from 0, in the order in which they are first met: books, tags and words.

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcmp, memcpy, memset

from engine.layouts._buffers cimport Text, Vector, append, reserve
from engine.support._compiler cimport rarely
from engine.layouts._records cimport NAME_END

cdef enum:
    SHORT = 15  # up to this size a name is its own key, and comparing keys is enough

cdef struct Key:
    uint64_t first, second

cdef struct Bucket:
    Key key
    uint32_t number  # plus 1, so that 0 is free

cdef struct Span:
    uint32_t offset, size

cdef struct Names:
    Vector text  # each name and then NAME_END, as a batch lists them
    Vector spans
    Bucket* buckets
    size_t count, mask


cdef inline Key long_key(Text text) noexcept nogil:
    cdef Key key = Key(0, 0)
    cdef size_t index
    for index in range(text.size >> 3):
        memcpy(&key.second, text.data + 8 * index, 8)
        key.first = (key.first ^ key.first >> 29 ^ key.second) * 0xBF58476D1CE4E5B9ULL
    memcpy(&key.second, text.data + text.size - 8, 8)
    return Key(key.first ^ key.first >> 29 ^ key.second, 0xFFULL << 56)


cdef inline Key name_key(Text text) noexcept nogil:
    """Make a name's key: for a short one its bytes, the first lowest, with its size as the highest."""
    if text.size > SHORT:
        return long_key(text)
    cdef Key key = Key(0, <uint64_t>text.size << 56)
    cdef size_t index
    for index in range(min(text.size, <size_t>8)):
        key.first |= <uint64_t>text.data[index] << 8 * index
    for index in range(8, text.size):
        key.second |= <uint64_t>text.data[index] << 8 * (index - 8)
    return key


cdef inline size_t home_of(Names* names, Key key) noexcept nogil:
    cdef uint64_t mixed = key.first * 0x9E3779B97F4A7C15ULL + key.second
    return ((mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93ULL >> 32) & names.mask


cdef inline Text name_at(Names* names, size_t number) noexcept nogil:
    cdef Span* span = <Span*>names.spans.data + number
    return Text(names.text.data + span.offset, span.size)


cdef inline int64_t find_name(Names* names, Text text, Key key) noexcept nogil:
    """Find a name's number, or -1. The table must have buckets."""
    cdef size_t place = home_of(names, key)
    cdef Bucket* bucket = &names.buckets[place]
    while bucket.number:
        if (bucket.key.first == key.first) & (bucket.key.second == key.second) and (
            text.size <= SHORT
            or name_at(names, bucket.number - 1).size == text.size
            and memcmp(name_at(names, bucket.number - 1).data, text.data, text.size) == 0
        ):
            break
        place = (place + 1) & names.mask
        bucket = &names.buckets[place]
    return <int64_t>bucket.number - 1


cdef inline void put_bucket(Names* names, Bucket bucket) noexcept nogil:
    cdef size_t place = home_of(names, bucket.key)
    while names.buckets[place].number:
        place = (place + 1) & names.mask
    names.buckets[place] = bucket


cdef inline bint size_names(Names* names, size_t size) noexcept nogil:
    """Give the table so many buckets, a power of two. It needs some before its first use."""
    cdef Bucket* old = names.buckets
    cdef size_t place, old_size = names.mask + 1 if old != NULL else 0
    cdef Bucket* buckets = <Bucket*>calloc(size, sizeof(Bucket))
    if buckets == NULL:
        return False
    names.buckets, names.mask = buckets, size - 1
    for place in range(old_size):
        if old[place].number:
            put_bucket(names, old[place])
    free(old)
    return True


cdef inline int64_t add_name(Names* names, Text text, Key key) noexcept nogil:
    """Number a name that is not there yet. -1 if memory ran out."""
    cdef Span span = Span(names.text.size, text.size)
    # Sparse while that is cheap, since a collision costs a mispredicted branch.
    if rarely(names.count << (3 if names.mask < 1 << 14 else 1) >= names.mask):
        if not size_names(names, 2 * (names.mask + 1)):
            return -1
    cdef uint8_t* end = reserve(&names.text, text.size + 1)
    if end == NULL or names.text.size >> 31 or not append(&names.spans, &span, sizeof(Span)):
        return -1
    memcpy(end, text.data, text.size)
    end[text.size] = NAME_END
    names.text.size += text.size + 1
    names.count += 1
    put_bucket(names, Bucket(key, names.count))
    return names.count - 1


cdef inline int64_t number_of(Names* names, Text text) noexcept nogil:
    """Find a name's number, adding the name if it is new; -1 if memory ran out."""
    cdef Key key = name_key(text)
    cdef int64_t number = find_name(names, text, key)
    return number if number >= 0 else add_name(names, text, key)


cdef inline void forget_names(Names* names) noexcept nogil:
    if names.count:
        memset(names.buckets, 0, (names.mask + 1) * sizeof(Bucket))
    names.count = names.text.size = names.spans.size = 0


cdef inline void free_names(Names* names) noexcept nogil:
    free(names.text.data)
    free(names.spans.data)
    free(names.buckets)
