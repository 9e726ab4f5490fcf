# Turns a group of orders into messages, as far as each row has what its kind needs. order_rules.py is the
# Python twin, and says what is wrong with the first row that does not.

from libc.stdint cimport INT64_MAX, int64_t

from engine.support._compiler cimport choose, cold, hot, rarely
from engine.values._messages cimport (
    ABSENT, AMEND, CANCEL, FOK, LIMIT, MARKET, NO_SIDE, POST, STOP, has_too_many_slices,
)
from engine.formats.common._cells cimport (
    ACTION, BAD, BOOK, BOOKING_TIMES, EMPTY, GIVEN_IDS, ID, MARKET_FOK, NEW_PRICE, NEW_VOLUME,
    NO_MEANING, NUMERIC, ORDERS_AND_EVENTS, PEAK, POSITION_IDS, PRICE, SIDE, SKIPS, STATUS, STOP_LIMIT,
    STOP_PRICE, TIME, VOLUME, Group, Rules,
)
from engine.formats.tables.rules._events cimport add_event_row
from engine.formats.tables.rules._row_kinds cimport ask_for_kind, skips, words_of
from engine.routing._router cimport Output, count_routed, route, set_extra, set_tag, set_time

# For one kind: where its values are, and the least that each may be. So a row is judged with no branch.
cdef struct Needs:
    const int64_t* prices
    const int64_t* volumes
    int64_t least_price, least_term, least_id, least_time
    int64_t no_price, no_term  # a value up to this is left out of the record


cdef inline void work_out_needs(Needs* all_needs, Rules* rules, Group* group) noexcept nogil:
    """Fill in each kind's needs, at kind plus 1. No row meets the first, which is for unasked words."""
    cdef Needs* needs
    cdef int kind
    cdef bint has_price
    for kind in range(-1, NO_MEANING + 1):
        needs, has_price = &all_needs[kind + 1], kind not in (CANCEL, MARKET, MARKET_FOK)
        needs.prices = group.values[NEW_PRICE if kind == AMEND and rules.columns[NEW_PRICE] >= 0 else PRICE]
        needs.volumes = group.values[
            NEW_VOLUME if kind == AMEND and rules.columns[NEW_VOLUME] >= 0 else VOLUME
        ]
        needs.no_term = INT64_MAX if kind == CANCEL else EMPTY
        needs.no_price = EMPTY if has_price else INT64_MAX
        needs.least_term = BAD if kind == CANCEL else EMPTY if kind == AMEND else EMPTY + 1
        needs.least_price = needs.least_term if has_price else BAD
        needs.least_time = EMPTY + (rules.times == BOOKING_TIMES and kind != CANCEL)
        needs.least_id = EMPTY + 1
        if not 0 <= kind <= MARKET_FOK or rules.ids == POSITION_IDS and kind in (AMEND, CANCEL):
            needs.least_id = INT64_MAX


cdef struct SpecialRow:
    size_t kind
    int64_t price, volume, extra
    bint is_sound


cdef inline cold settle_special(Group* group, size_t row, SpecialRow* special) noexcept nogil:
    """Settle a row with a trigger or a peak, or of a kind that a book knows by another name."""
    cdef size_t kind = special.kind
    cdef int64_t trigger = group.values[STOP_PRICE][row], peak = group.values[PEAK][row]
    if kind == CANCEL:
        return
    special.is_sound = trigger != BAD and (peak != BAD or kind == AMEND)
    if kind == AMEND:
        special.extra = ABSENT if trigger == EMPTY else trigger
    elif kind == STOP or kind == STOP_LIMIT:
        special.is_sound &= peak == EMPTY and (kind == STOP or special.price > EMPTY)
        special.kind, special.extra = STOP, ABSENT if kind == STOP else special.price
        special.price = special.price if trigger == EMPTY else trigger
    else:
        special.is_sound &= trigger == EMPTY or trigger == 0
        special.kind = FOK if kind == MARKET_FOK else kind
        if peak > EMPTY:
            special.is_sound &= (
                kind in (LIMIT, POST) and special.volume > 0
                and not has_too_many_slices(special.volume, peak)
            )
            special.extra = peak


cdef inline void make_up_ids(Output* out, Rules* rules, Group* group) noexcept nogil:
    """Give the rows ids by position or line. `renumber` later makes them count from the stream's start."""
    cdef size_t row
    for row in range(group.count):
        if rules.ids == POSITION_IDS:
            group.values[ID][row] = out.count + row
        else:
            group.values[ID][row] = choose(
                group.values[ACTION][row] == CANCEL, group.values[ID][row], group.lines[row]
            )


cdef inline void refuse_long_cancels(Group* group) noexcept nogil:
    """Leave to Python each `numeric` cancel that has more than its two fields."""
    cdef size_t row
    cdef bint has_more
    for row in range(group.count):
        has_more = (group.cells[2][row].size | group.cells[3][row].size | group.cells[4][row].size) != 0
        if rarely(has_more & (group.values[ACTION][row] == CANCEL)):
            group.values[ID][row] = BAD


cdef inline void refuse_outcomes(Group* group) noexcept nogil:
    cdef size_t row
    for row in range(group.count):
        group.values[ID][row] = choose(group.values[STATUS][row] == BAD, BAD, group.values[ID][row])


cdef inline size_t settle_rows(
    Output* out, Rules* rules, Group* group, Needs* all_needs, size_t first, bint is_plain
) noexcept nogil:
    """Route the rows from `first`, and return the first that could not be routed."""
    cdef size_t row, kind, count = group.count, start = out.count
    cdef Needs* needs
    cdef SpecialRow special
    cdef int64_t price, volume, side, id, book, time
    for row in range(first, count):
        kind = rules.kinds[words_of(group, row)]
        needs, kind = &all_needs[kind], kind - 1
        price, volume = needs.prices[row], needs.volumes[row]
        side, id, book = group.values[SIDE][row], group.values[ID][row], group.values[BOOK][row]
        if rarely(id < needs.least_id) or rarely(book < 0):
            if kind != SKIPS or not skips(out, rules, group, row):
                return row
            continue
        if (
            not is_plain
            and (rarely(group.values[TIME][row] < needs.least_time) or rarely(group.tags[row] < 0))
        ):
            return row
        if rarely(volume < needs.least_term) or rarely(side < needs.least_term):
            return row
        if rarely(kind >= STOP_LIMIT or not is_plain and (
            (group.values[STOP_PRICE][row] != EMPTY) | (group.values[PEAK][row] != EMPTY)
        )):
            special = SpecialRow(kind, price, volume, ABSENT, True)
            settle_special(group, row, &special)
            if not special.is_sound or special.price < needs.least_price:
                return row
            if special.extra != ABSENT:
                set_extra(out, start + row, special.extra)
            kind, price = special.kind, special.price
        elif rarely(price < needs.least_price):
            return row
        if not is_plain and rules.times:
            time = group.values[TIME][row]
            set_time(out, start + row, ABSENT if time == EMPTY else time)
        if not is_plain and rules.tag_count:
            set_tag(out, start + row, group.tags[row])
        route(
            out, start + row, book, id, kind, choose(side > needs.no_term, side, NO_SIDE),
            choose(price > needs.no_price, price, ABSENT), choose(volume > needs.no_term, volume, 0),
        )
    return count


cdef inline hot settle_orders(
    Output* out, Rules* rules, Group* group, Needs* needs, size_t* taken
) noexcept nogil:
    """Route the group's rows until one needs Python, and set `taken` to how many became messages."""
    if rules.ids != GIVEN_IDS:
        make_up_ids(out, rules, group)
    if rules.syntax == NUMERIC:
        refuse_long_cancels(group)
    if rules.columns[STATUS] >= 0:
        refuse_outcomes(group)
    cdef bint has_extras = rules.columns[STOP_PRICE] >= 0 or rules.columns[PEAK] >= 0
    cdef bint is_plain = not (rules.times or rules.tag_count or has_extras)
    cdef bint takes_events = rules.holds == ORDERS_AND_EVENTS and rules.ids == GIVEN_IDS
    cdef size_t row = 0, words
    while True:  # each call is compiled for its own kind of table
        if is_plain:
            row = settle_rows(out, rules, group, needs, row, True)
        else:
            row = settle_rows(out, rules, group, needs, row, False)
        if row == group.count:
            break
        words = words_of(group, row)
        if rules.kinds[words] == 0:
            ask_for_kind(rules, words)
            if rules.kinds[words] == 0:
                break
        elif takes_events and rules.kinds[words] > 1 + SKIPS and add_event_row(out, rules, group, row):
            row += 1
        else:
            break
    count_routed(out, group.lines, row)
    taken[0] = row
