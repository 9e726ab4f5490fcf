# Reads text eight bytes at a time. Every function may look some way past the end of its text, so the
# scanner pads its buffer with zeros, which no plain message contains.

from libc.stdint cimport uint8_t, uint64_t

from engine.layouts._buffers cimport Text
from engine.support._compiler cimport rarely
from engine.values._messages cimport POWERS_OF_TEN
from engine.layouts._names cimport SHORT, Key, long_key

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

    #if defined(__ARM_NEON) && defined(__AARCH64EL__)
    #define HAS_NEON
    #include <arm_neon.h>

    /* NEON cannot gather a bit from each byte. So each keeps its own bit of eight, and sums join them. */
    static inline uint8x16_t own_bits(uint8x16_t found) {
        return vandq_u8(found, vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201ULL)));
    }

    static inline uint64_t bits_of_16(uint8x16_t found) {
        uint8x16_t sums = own_bits(found);
        sums = vpaddq_u8(sums, sums);
        sums = vpaddq_u8(sums, sums);
        return vgetq_lane_u16(vreinterpretq_u16_u8(vpaddq_u8(sums, sums)), 0);
    }

    static inline uint64_t bits_of_64(uint8x16_t a, uint8x16_t b, uint8x16_t c, uint8x16_t d) {
        uint8x16_t sums = vpaddq_u8(vpaddq_u8(own_bits(a), own_bits(b)), vpaddq_u8(own_bits(c), own_bits(d)));
        return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
    }

    static inline uint8x16_t signed_below(uint8x16_t bytes, int limit) {
        return vcltq_s8(vreinterpretq_s8_u8(bytes), vdupq_n_s8(limit));
    }

    static inline uint8x16_t byte_or_below(const uint8_t* p, uint8_t byte, int limit) {
        uint8x16_t bytes = vld1q_u8(p), found = vceqq_u8(bytes, vdupq_n_u8(byte));
        return limit != -128 ? vorrq_u8(found, signed_below(bytes, limit)) : found;
    }
    #endif

    /* A bit for each of 16 bytes, set where the byte is one of three or, signed, is below `limit`. */
    #ifdef __SSE2__
    #include <emmintrin.h>
    static inline uint64_t find_in_16(const uint8_t* p, uint8_t a, uint8_t b, uint8_t c, int limit) {
        __m128i bytes = _mm_loadu_si128((const __m128i*)p);
        __m128i found = _mm_cmpeq_epi8(bytes, _mm_set1_epi8(a));
        found = _mm_or_si128(found, _mm_cmpeq_epi8(bytes, _mm_set1_epi8(b)));
        found = _mm_or_si128(found, _mm_cmpeq_epi8(bytes, _mm_set1_epi8(c)));
        if (limit != -128) found = _mm_or_si128(found, _mm_cmpgt_epi8(_mm_set1_epi8(limit), bytes));
        return (unsigned)_mm_movemask_epi8(found);
    }
    #elif defined(HAS_NEON)
    static inline uint64_t find_in_16(const uint8_t* p, uint8_t a, uint8_t b, uint8_t c, int limit) {
        uint8x16_t found = vorrq_u8(byte_or_below(p, b, -128), byte_or_below(p, c, -128));
        return bits_of_16(vorrq_u8(found, byte_or_below(p, a, limit)));
    }
    #else
    static inline uint64_t find_in_16(const uint8_t* p, uint8_t a, uint8_t b, uint8_t c, int limit) {
        uint64_t bits = 0;
        for (int i = 0; i < 16; i++)
            bits |= (uint64_t)((p[i] == a) | (p[i] == b) | (p[i] == c) | ((int8_t)p[i] < limit)) << i;
        return bits;
    }
    #endif

    static inline uint64_t find_in_64(const uint8_t* p, uint8_t byte, int limit) {
    #ifdef HAS_NEON
        return bits_of_64(byte_or_below(p, byte, limit), byte_or_below(p + 16, byte, limit),
                          byte_or_below(p + 32, byte, limit), byte_or_below(p + 48, byte, limit));
    #else
        return find_in_16(p, byte, byte, byte, limit) | find_in_16(p + 16, byte, byte, byte, limit) << 16
            | find_in_16(p + 32, byte, byte, byte, limit) << 32
            | find_in_16(p + 48, byte, byte, byte, limit) << 48;
    #endif
    }

    /* The same for a delimiter, a quote, a control character and what is not ASCII; not for a space. */
    #ifdef __SSE2__
    static inline uint64_t cell_ends_in_16(const uint8_t* p, uint8_t delimiter) {
        __m128i bytes = _mm_loadu_si128((const __m128i*)p);
        __m128i odd = _mm_cmpgt_epi8(_mm_set1_epi8(0x21), _mm_xor_si128(bytes, _mm_set1_epi8(2)));
        odd = _mm_or_si128(odd, _mm_cmpeq_epi8(bytes, _mm_set1_epi8(delimiter)));
        return (unsigned)_mm_movemask_epi8(odd);
    }
    #elif defined(HAS_NEON)
    static inline uint8x16_t cell_ends_at(const uint8_t* p, uint8_t delimiter) {
        uint8x16_t bytes = vld1q_u8(p);
        uint8x16_t odd = signed_below(veorq_u8(bytes, vdupq_n_u8(2)), 0x21);  /* swaps quote and space */
        return vorrq_u8(odd, vceqq_u8(bytes, vdupq_n_u8(delimiter)));
    }
    #else
    #define cell_ends_in_16(p, delimiter) find_in_16(p, delimiter, '"', '"', 0x20)
    #endif

    static inline uint64_t cell_ends_in_64(const uint8_t* p, uint8_t delimiter) {
    #ifdef HAS_NEON
        return bits_of_64(cell_ends_at(p, delimiter), cell_ends_at(p + 16, delimiter),
                          cell_ends_at(p + 32, delimiter), cell_ends_at(p + 48, delimiter));
    #else
        return cell_ends_in_16(p, delimiter) | cell_ends_in_16(p + 16, delimiter) << 16
            | cell_ends_in_16(p + 32, delimiter) << 32 | cell_ends_in_16(p + 48, delimiter) << 48;
    #endif
    }

    /* By a count of bytes: what keeps so many at the start of a word, and what keeps so many at its end. */
    #define UP_TO_9(f) {0, f(1), f(2), f(3), f(4), f(5), f(6), f(7), f(8), f(8)}
    #define FIRST(count) (~0ULL >> (64 - 8 * count))
    #define LAST(count) (~0ULL << (64 - 8 * count))
    static const uint64_t FIRST_BYTES[10] = UP_TO_9(FIRST), LAST_BYTES[10] = UP_TO_9(LAST);

    /* Read from `16 - count`, it keeps the first `count` bytes. */
    static const uint8_t KEEP[40] = {
        255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255
    };

    /* With a literal, compilers turn this into word compares. */
    #define STARTS_WITH(p, literal) (memcmp(p, literal, strlen(literal)) == 0)
    #define EVERY_BYTE(byte) (0x0101010101010101ULL * (byte))
    """
    uint64_t load_word(const uint8_t* p) nogil
    size_t lowest_bit(uint64_t bits) nogil
    uint64_t find_in_16(const uint8_t* p, uint8_t a, uint8_t b, uint8_t c, int limit) nogil
    uint64_t find_in_64(const uint8_t* p, uint8_t byte, int limit) nogil
    uint64_t cell_ends_in_64(const uint8_t* p, uint8_t delimiter) nogil
    const uint64_t FIRST_BYTES[10]
    const uint64_t LAST_BYTES[10]
    const uint8_t KEEP[40]
    bint starts_with "STARTS_WITH"(const uint8_t* p, const char* literal) nogil
    uint64_t every_byte "EVERY_BYTE"(uint8_t byte) nogil

cdef enum:
    NO_LIMIT = -128


cdef inline uint64_t first_bytes(uint64_t word, size_t count) noexcept nogil:
    """Keep the first `count` bytes of a word, where `count` is below 8."""
    return word & ((1ULL << 8 * count) - 1)


cdef inline Key padded_key(Text text) noexcept nogil:
    """Make a key as `name_key` does, but with no branch on the size of a short name."""
    if rarely(text.size > SHORT):
        return long_key(text)
    return Key(
        load_word(text.data) & load_word(&KEEP[16 - text.size]),
        load_word(text.data + 8) & load_word(&KEEP[24 - text.size]) | <uint64_t>text.size << 56,
    )


cdef inline const uint8_t* after_line_end(const uint8_t* p) noexcept nogil:
    """Step over the line end at `p`; NULL if there is none."""
    if p[0] == c"\n":
        return p + 1
    # A CR before the padding may yet be followed by an LF.
    return p + 1 + (p[1] == c"\n") if p[0] == c"\r" and p[1] else NULL


cdef inline uint64_t right_aligned(const uint8_t* p, size_t size) noexcept nogil:
    """Load up to 8 characters as the digits that they would be, with zeros in front."""
    return (load_word(p) ^ every_byte(0x30)) << (32 - 4 * size) << (32 - 4 * size)  # one of 64 is undefined


cdef inline uint64_t non_digits(uint64_t digits) noexcept nogil:
    """Flag the bytes that are no digits. A flag after the first may be wrong."""
    return ((digits + every_byte(0x76)) | digits) & every_byte(0x80)


cdef inline uint64_t joined(uint64_t digits) noexcept nogil:
    """Join 8 digits into a number, by three multiplications: pairs, fours and the whole."""
    digits = (digits * 2561 >> 8) & 0x00FF00FF00FF00FFULL
    digits = (digits * 6553601 >> 16) & 0x0000FFFF0000FFFFULL
    return digits * 42949672960001ULL >> 32


cdef inline bint read_digits(const uint8_t* p, size_t size, uint64_t* value) noexcept nogil:
    """Read digits into `value`, and tell whether all were digits. Past 19, the value is of no use."""
    cdef size_t step = min(size, <size_t>8)
    cdef uint64_t digits = right_aligned(p, step), others = non_digits(digits)
    value[0] = joined(digits)
    while rarely(size > 8):
        p, size = p + 8, size - 8
        step = min(size, <size_t>8)
        digits = right_aligned(p, step)
        others |= non_digits(digits)
        value[0] = value[0] * POWERS_OF_TEN[step] + joined(digits)
    return others == 0


cdef inline size_t count_digits(const uint8_t* p) noexcept nogil:
    """Count the digits in a row, up to 24."""
    cdef size_t count = 0
    cdef uint64_t others
    while count < 24:
        others = non_digits(load_word(p + count) ^ every_byte(0x30))
        if others:
            return count + (lowest_bit(others) >> 3)
        count += 8
    return count
