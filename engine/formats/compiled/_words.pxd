# Reads text eight bytes at a time. Every function may look a few hundred bytes past where it
# starts, so the scanner pads its buffer with zeros, which no plain message contains.

from libc.stdint cimport uint8_t, uint64_t

cdef extern from *:
    """
    #include <stdint.h>
    #include <string.h>

    /* The first byte is the lowest, whatever the machine's byte order. */
    static inline uint64_t load_word(const uint8_t* p) {
        uint64_t word = 0;
    #if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
        memcpy(&word, p, 8);
    #else
        for (int i = 0; i < 8; i++) word |= (uint64_t)p[i] << 8 * i;
    #endif
        return word;
    }

    /* `bits` is not 0. */
    static inline size_t lowest_bit(uint64_t bits) {
    #ifdef __GNUC__
        return (unsigned)__builtin_ctzll(bits);
    #else
        size_t i = 0;
        while (!(bits >> i & 1)) i++;
        return i;
    #endif
    }

    /* A bit for each of 64 bytes, set where the byte is `byte`. */
    #ifdef __SSE2__
    #include <emmintrin.h>
    static inline uint64_t find_in_64(const uint8_t* p, uint8_t byte) {
        uint64_t bits = 0;
        for (int i = 0; i < 64; i += 16) {
            __m128i equal = _mm_cmpeq_epi8(_mm_loadu_si128((const __m128i*)(p + i)), _mm_set1_epi8(byte));
            bits |= (uint64_t)_mm_movemask_epi8(equal) << i;
        }
        return bits;
    }
    #else
    static inline uint64_t find_in_64(const uint8_t* p, uint8_t byte) {
        const uint64_t low = 0x7F7F7F7F7F7F7F7FULL;
        uint64_t bits = 0;
        for (int i = 0; i < 64; i += 8) {
            uint64_t word = load_word(p + i) ^ 0x0101010101010101ULL * byte;
            uint64_t flags = ~(((word & low) + low) | word | low);
            bits |= (flags >> 7) * 0x0102040810204080ULL >> 56 << i;
        }
        return bits;
    }
    #endif

    /* With a literal, compilers turn this into word compares. */
    #define STARTS_WITH(p, literal) (memcmp(p, literal, strlen(literal)) == 0)
    #define EVERY_BYTE(byte) (0x0101010101010101ULL * (byte))
    """
    uint64_t load_word(const uint8_t* p) nogil
    size_t lowest_bit(uint64_t bits) nogil
    uint64_t find_in_64(const uint8_t* p, uint8_t byte) nogil
    bint starts_with "STARTS_WITH"(const uint8_t* p, const char* literal) nogil
    uint64_t every_byte "EVERY_BYTE"(uint8_t byte) nogil


cdef inline uint64_t bytes_below(uint64_t word, uint8_t limit) noexcept nogil:
    """Flags the bytes below `limit`. Only the first flag is sure to be right."""
    return (word - every_byte(limit)) & ~word & every_byte(0x80)


cdef inline uint64_t bytes_equal(uint64_t word, uint8_t byte) noexcept nogil:
    return bytes_below(word ^ every_byte(byte), 1)


cdef inline uint64_t first_bytes(uint64_t word, size_t count) noexcept nogil:
    """`count` is below 8."""
    return word & ((1ULL << 8 * count) - 1)


cdef inline uint64_t field_ends(uint64_t word, uint8_t stop) noexcept nogil:
    """Flags `stop` and control characters. Only the first flag is sure to be right."""
    return bytes_equal(word, stop) | bytes_below(word, 0x20)


cdef inline size_t span(const uint8_t* p, uint8_t stop, size_t limit) noexcept nogil:
    """How far it is to `stop` or a control character. Over `limit` if there is none within it."""
    cdef size_t size = 0
    cdef uint64_t flags
    while size <= limit:
        flags = field_ends(load_word(p + size), stop)
        if flags:
            return size + (lowest_bit(flags) >> 3)
        size += 8
    return size


cdef inline size_t read_digits(const uint8_t* p, uint64_t* value) noexcept nogil:
    """Reads a run of digits and returns its length. Past 18 digits, the value is of no use."""
    cdef uint64_t word = load_word(p) ^ every_byte(0x30)
    cdef uint64_t others = ((word + every_byte(0x76)) | word) & every_byte(0x80)
    cdef size_t count = 8
    if others:
        count = lowest_bit(others) >> 3
        word = word << 8 << 8 * (7 - count)  # two shifts, since one of 64 bits is undefined
    # Three multiplications join the digits into pairs, fours and the whole.
    word = (word * 2561 >> 8) & 0x00FF00FF00FF00FFULL
    word = (word * 6553601 >> 16) & 0x0000FFFF0000FFFFULL
    word = word * 42949672960001ULL >> 32
    if not others:
        while count < 19 and <uint8_t>(p[count] - 0x30) < 10:
            word = word * 10 + (p[count] - 0x30)
            count += 1
    value[0] = word
    return count
