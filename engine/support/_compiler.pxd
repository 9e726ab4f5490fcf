# What the hot loops tell the C compiler.

from libc.stdint cimport int64_t

cdef extern from *:
    """
    /* Where the loader can choose, a hot loop is compiled twice: for any x86-64, and for those since 2013. */
    #if __GNUC__ >= 12 && defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)
    #define HOT __attribute__((flatten, target_clones("arch=x86-64-v3", "default"))) void
    #elif defined(__GNUC__)
    #define HOT __attribute__((flatten, noinline)) void
    #endif
    #ifdef __GNUC__
    #define COLD __attribute__((noinline, cold, unused)) void
    #define ASIDE __attribute__((noinline, unused)) void
    #define RARELY(condition) __builtin_expect(!!(condition), 0)
    /* Without the `asm`, gcc drops the call of a function that does nothing but prefetch. */
    #define PREFETCH(address, offset) \\
        do { __builtin_prefetch((const char*)(address) + (offset)); __asm__ volatile(""); } while (0)
    #define ASSUME(condition) do { if (!(condition)) __builtin_unreachable(); } while (0)
    /* A .pxd may hold only `inline` functions, and gcc warns of each that is also `noinline`. It has no
       switch for that alone, so it is clang that finds an attribute in the wrong place. */
    #ifndef __clang__
    #pragma GCC diagnostic ignored "-Wattributes"
    #endif
    #else
    #define HOT void
    #define COLD void
    #define ASIDE void
    #define RARELY(condition) (condition)
    #define ASSUME(condition)
    #define PREFETCH(address, offset)
    #endif
    """
    # The loops are written as many small helpers. A function that returns `hot` has all those that it calls
    # compiled into it, except the ones that return `cold`, which are seldom called, or `aside`, which few
    # runs need. All mean void. A method may return none of them: Cython would copy the attributes into its
    # table of methods, and clang refuses them there.
    ctypedef void hot "HOT"
    ctypedef void cold "COLD"
    ctypedef void aside "ASIDE"
    bint rarely "RARELY"(bint condition) nogil
    void assume "ASSUME"(bint condition) nogil
    void prefetch "PREFETCH"(const void* address, ssize_t offset) nogil


cdef inline int64_t choose(bint condition, int64_t if_so, int64_t if_not) noexcept nogil:
    """Pick a value with no branch, as an `if` might have, for a condition that no predictor can guess."""
    return if_not ^ (if_so ^ if_not) & -<int64_t>condition
