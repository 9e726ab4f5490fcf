# Turns a group of events into a feed's messages. event_rules.py is the Python twin.

from libc.stdint cimport int64_t

from engine.support._compiler cimport choose, hot, rarely
from engine.values._messages cimport (
    ABSENT, AMEND, CANCEL, CLEAR, LIMIT, NO_SIDE, NOTE, PRINT, REDUCE, REST, REVISE, TRADE,
)
from engine.formats.common._cells cimport (
    BAD, BOOK, CLEARS, EMPTY, EXECUTES, ID, NEW_PRICE, NEW_VOLUME, PEAK, PRICE, PRINTS, REDUCES, SIDE, SKIPS,
    STOP_PRICE, TIME, VOLUME, Group, Rules,
)
from engine.formats.common._times cimport SECOND
from engine.formats.tables.rules._row_kinds cimport ask_for_kind, skips, words_of
from engine.routing._router cimport Output, count_routed, route, set_tag, set_time

cdef struct Event:
    int64_t kind, side, price, volume


cdef inline bint read_event(Rules* rules, Group* group, size_t row, int meaning, Event* event) noexcept nogil:
    """Read an event's terms, with EMPTY for those that it lacks. Returns False if Python must decide."""
    cdef int64_t side = group.values[SIDE][row], price = group.values[PRICE][row]
    cdef int64_t volume = group.values[VOLUME][row]
    if meaning == LIMIT:
        event[0] = Event(REST, side, price, volume)
        return (
            (side > EMPTY) & (price > EMPTY) & (volume > EMPTY)
            & (group.values[STOP_PRICE][row] == EMPTY) & (group.values[PEAK][row] == EMPTY)
        )
    if meaning == CANCEL or meaning == CLEARS:
        event[0] = Event(CANCEL if meaning == CANCEL else CLEAR, EMPTY, EMPTY, 0)
    elif meaning == AMEND:
        price = group.values[NEW_PRICE][row] if rules.columns[NEW_PRICE] >= 0 else price
        volume = group.values[NEW_VOLUME][row] if rules.columns[NEW_VOLUME] >= 0 else volume
        event[0] = Event(REVISE, side, price, volume)
    elif volume <= EMPTY:
        return False
    elif meaning == REDUCES or meaning == EXECUTES:
        event[0] = Event(TRADE, side, price, volume)
        if meaning == REDUCES or volume == 0:
            event[0] = Event(REDUCE, EMPTY, EMPTY, volume)
    elif meaning == PRINTS and (price > EMPTY or volume == 0):
        event[0] = Event(PRINT, EMPTY, price, volume) if volume else Event(NOTE, EMPTY, EMPTY, 0)
    else:
        return False
    return (event.side != BAD) & (event.price != BAD) & (event.volume != BAD)


cdef inline bint add_event_row(Output* out, Rules* rules, Group* group, size_t row) noexcept nogil:
    cdef size_t words = words_of(group, row), position = out.count + row
    cdef int64_t id = group.values[ID][row], book = group.values[BOOK][row], time = group.values[TIME][row]
    cdef Event event
    if rarely(rules.kinds[words] == 0):
        ask_for_kind(rules, words)
    if rarely(rules.kinds[words] == 1 + SKIPS):
        return skips(out, rules, group, row)
    if rarely(not read_event(rules, group, row, rules.kinds[words] - 1, &event)):
        return False
    id = choose(event.kind < CLEAR, id, 0)
    if rarely((id <= EMPTY) | (book < 0) | (time == BAD) | (group.tags[row] < 0)):
        return False
    if rules.times:
        set_time(out, position, ABSENT if time == EMPTY else time)
    if rules.tag_count:
        set_tag(out, position, group.tags[row])
    route(
        out, position, book, id, event.kind, choose(event.side == EMPTY, NO_SIDE, event.side),
        choose(event.price == EMPTY, ABSENT, event.price),
        choose(event.volume == EMPTY, ABSENT, event.volume),
    )
    return True


cdef inline hot settle_events(Output* out, Rules* rules, Group* group, size_t* taken) noexcept nogil:
    """Route the group's rows until one needs Python, and set `taken` to how many became messages."""
    cdef size_t row
    for row in range(group.count if rules.midnight else 0):
        if 0 <= group.values[TIME][row] < 2 * 86_400 * SECOND:
            group.values[TIME][row] += rules.midnight
    row = 0
    while row < group.count and add_event_row(out, rules, group, row):
        row += 1
    count_routed(out, group.lines, row)
    taken[0] = row
