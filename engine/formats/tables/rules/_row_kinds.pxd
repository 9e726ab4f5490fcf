# What the rows of a group do, by their words. The rules for orders and for events share this.

from libc.stdint cimport int64_t

from engine.support._compiler cimport cold
from engine.values._messages cimport ABSENT
from engine.formats.common._cells cimport ACTION, BAD, EMPTY, TIME, TIME_IN_FORCE, TYPE, Group, Rules
from engine.routing._router cimport Output, set_time


cdef inline size_t words_of(Group* group, size_t row) noexcept nogil:
    return group.values[ACTION][row] | group.values[TYPE][row] | group.values[TIME_IN_FORCE][row]


cdef inline cold ask_for_kind(Rules* rules, size_t words) noexcept nogil:
    """Ask Python what kind three words give. It stays unknown if Python fails."""
    with gil:
        kind = (<object>rules.ask_kind)(words)
        rules.kinds[words] = 0 if kind is None else 1 + kind


cdef inline bint skips(Output* out, Rules* rules, Group* group, size_t row) noexcept nogil:
    """Keep the time of a row that does nothing. Returns False if Python must read that time."""
    cdef int64_t time = group.values[TIME][row]
    if rules.times and time != BAD:
        set_time(out, out.count + row, ABSENT if time == EMPTY else time)
    return time != BAD
