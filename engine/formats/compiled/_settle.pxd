# Turns a group's values into messages, as far as each row has what its kind needs. tables/row_rules.py is the
# Python twin, and says what is wrong with the first row that does not.

from libc.stdint cimport INT64_MAX, int64_t

from engine.core._records cimport (
    ABSENT, AMEND, CANCEL, FOK, LIMIT, MARKET, NO_SIDE, POST, STOP, cold, has_too_many_slices, hot, rarely,
)
from engine.formats.compiled._cells cimport (
    ACTION, BAD, BOOK, BOOKING_TIMES, EMPTY, GIVEN_IDS, ID, MARKET_FOK, NEW_PRICE, NEW_VOLUME,
    NO_MEANING, NUMERIC, PEAK, POSITION_IDS, PRICE, SIDE, STOP_LIMIT, STOP_PRICE, TIME, TIME_IN_FORCE, TYPE,
    VOLUME, Group, Rules,
)
from engine.formats.compiled._output cimport Output, emit, set_extra, set_tag, set_time

# For one kind: where its values are, and the least that each may be. So a row is judged with no branch.
cdef struct Needs:
    const int64_t* prices
    const int64_t* volumes
    int64_t least_price, least_term, least_id, least_time
    int64_t has_price, has_terms  # all ones, or 0


cdef inline void work_out_needs(Needs* all_needs, Rules* rules, Group* group) noexcept nogil:
    cdef Needs* needs
    cdef int kind
    for kind in range(NO_MEANING + 1):
        needs = &all_needs[kind]
        needs.prices = group.values[NEW_PRICE if kind == AMEND and rules.columns[NEW_PRICE] >= 0 else PRICE]
        needs.volumes = group.values[NEW_VOLUME if kind == AMEND and rules.columns[NEW_VOLUME] >= 0 else VOLUME]
        needs.has_terms = -<int64_t>(kind != CANCEL)
        needs.has_price = -<int64_t>(kind not in (CANCEL, MARKET, MARKET_FOK))
        needs.least_term = BAD if kind == CANCEL else EMPTY if kind == AMEND else EMPTY + 1
        needs.least_price = needs.least_term if needs.has_price else BAD
        needs.least_time = EMPTY + (rules.times == BOOKING_TIMES and kind != CANCEL)
        needs.least_id = EMPTY + 1
        if kind > MARKET_FOK or rules.ids == POSITION_IDS and kind in (AMEND, CANCEL):
            needs.least_id = INT64_MAX


cdef inline cold ask_for_kind(Rules* rules, size_t action, size_t type, size_t time_in_force) noexcept nogil:
    with gil:
        from engine.core.order_words import find_kind

        kind = CANCEL if action == CANCEL else None
        if NO_MEANING not in (action, type, time_in_force):
            kind = find_kind(action, type, time_in_force)
        rules.kinds[action][type][time_in_force] = 1 + (NO_MEANING if kind is None else kind)


cdef inline size_t kind_of(Rules* rules, Group* group, size_t row) noexcept nogil:
    cdef size_t action = group.values[ACTION][row] & 15, type = group.values[TYPE][row] & 15
    cdef size_t time_in_force = group.values[TIME_IN_FORCE][row] & 15
    if rarely(rules.kinds[action][type][time_in_force] == 0):
        ask_for_kind(rules, action, type, time_in_force)
    return (rules.kinds[action][type][time_in_force] - 1) & 15


cdef struct Terms:
    size_t kind
    int64_t price, volume, extra
    bint is_sound


cdef inline cold settle_special(Group* group, size_t row, Terms* terms) noexcept nogil:
    """A row with a trigger or a peak, or of a kind that a book knows by another name."""
    cdef size_t kind = terms.kind
    cdef int64_t trigger = group.values[STOP_PRICE][row], peak = group.values[PEAK][row]
    if kind == CANCEL:
        return
    terms.is_sound = trigger != BAD and (peak != BAD or kind == AMEND)
    if kind == AMEND:
        terms.extra = ABSENT if trigger == EMPTY else trigger
    elif kind == STOP or kind == STOP_LIMIT:
        terms.is_sound &= peak == EMPTY and (kind == STOP or terms.price > EMPTY)
        terms.kind, terms.extra = STOP, ABSENT if kind == STOP else terms.price
        terms.price = terms.price if trigger == EMPTY else trigger
    else:
        terms.is_sound &= trigger == EMPTY or trigger == 0
        terms.kind = FOK if kind == MARKET_FOK else kind
        if peak > EMPTY:
            terms.is_sound &= kind in (LIMIT, POST) and terms.volume > 0 and not has_too_many_slices(terms.volume, peak)
            terms.extra = peak


cdef inline void make_up_ids(Output* out, Rules* rules, Group* group) noexcept nogil:
    """`renumber` makes them count from the start of the stream."""
    cdef size_t row
    for row in range(group.count):
        if rules.ids == POSITION_IDS:
            group.values[ID][row] = out.count + row
        else:
            group.values[ID][row] = group.values[ID][row] if group.values[ACTION][row] == CANCEL else group.lines[row]


cdef inline void refuse_long_cancels(Group* group) noexcept nogil:
    """In `numeric`, a cancel has two fields."""
    cdef size_t row
    cdef bint has_more
    for row in range(group.count):
        has_more = (group.cells[2][row].size | group.cells[3][row].size | group.cells[4][row].size) != 0
        group.values[ID][row] = BAD if has_more & (group.values[ACTION][row] == CANCEL) else group.values[ID][row]


cdef inline size_t settle_rows(Output* out, Rules* rules, Group* group, Needs* all_needs, bint is_plain) noexcept nogil:
    cdef size_t row, kind, count = group.count
    cdef Needs* needs
    cdef Terms terms
    cdef int64_t price, volume, side, id, book, time
    for row in range(count):
        kind = kind_of(rules, group, row)
        needs = &all_needs[kind]
        price, volume, terms.extra = needs.prices[row], needs.volumes[row], ABSENT
        side, id, book = group.values[SIDE][row], group.values[ID][row], group.values[BOOK][row]
        if rarely(kind >= STOP_LIMIT or not is_plain and (
            (group.values[STOP_PRICE][row] != EMPTY) | (group.values[PEAK][row] != EMPTY)
        )):
            terms = Terms(kind, price, volume, ABSENT, True)
            settle_special(group, row, &terms)
            if not terms.is_sound:
                return row
            kind, price = terms.kind, terms.price
        if rarely(
            (price < needs.least_price) | (min(volume, side) < needs.least_term) | (id < needs.least_id) | (book < 0)
        ):
            return row
        if not is_plain:
            time = group.values[TIME][row]
            if rarely(time < needs.least_time or group.tags[row] < 0):
                return row
            if rules.times:
                set_time(out, ABSENT if time == EMPTY else time)
            if rules.tag_count:
                set_tag(out, group.tags[row])
            if rarely(terms.extra != ABSENT):
                set_extra(out, terms.extra)
        elif rarely(terms.extra != ABSENT):
            set_extra(out, terms.extra)
        price = (price - (price == EMPTY)) & needs.has_price | ABSENT & ~needs.has_price
        side = (side & 1) + (side == EMPTY) * (NO_SIDE - 1)
        emit(out, group.lines[row], book, id, kind, side & needs.has_terms, price, max(volume, 0) & needs.has_terms)
    return count


cdef inline hot settle(Output* out, Rules* rules, Group* group, Needs* needs, size_t* taken) noexcept nogil:
    """`taken` is set to how many rows became messages."""
    if rules.ids != GIVEN_IDS:
        make_up_ids(out, rules, group)
    if rules.syntax == NUMERIC:
        refuse_long_cancels(group)
    if rules.times or rules.tag_count or rules.columns[STOP_PRICE] >= 0 or rules.columns[PEAK] >= 0:
        taken[0] = settle_rows(out, rules, group, needs, False)
    else:  # compiled without those
        taken[0] = settle_rows(out, rules, group, needs, True)
