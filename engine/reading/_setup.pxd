# Turns a ScanPlan into the Rules that the loops read.

from cpython.object cimport PyObject
from libc.stdint cimport int64_t, uint8_t

from engine.values._messages cimport CEILING, PLACES, POWERS_OF_TEN
from engine.layouts._names cimport forget_names
from engine.formats.common._cells cimport (
    ARROW, DELIMITED, EMPTY, EVENTS, FIELDS, FLAGS, GROUP, MBO_RECORDS, NEW_PRICE, NEW_VOLUME, PEAK, PRICE,
    SIDE, STOP_PRICE, UNSAID, VOLUME, XML, Answers, Group, NumberForm, Rules, forget_cells, word_shift,
)


cdef inline void consult(Answers* answers, PyObject* ask) noexcept:
    """Forget the answers so far, and get new ones from `ask`, which the caller must keep alive."""
    forget_names(&answers.asked)
    answers.ask = ask


cdef inline int set_rules(Rules* rules, Group* group, object plan) except -1:
    cdef size_t field, row
    rules.syntax, rules.ids, rules.times = plan.syntax, plan.ids, plan.times
    rules.holds, rules.midnight = plan.holds, plan.midnight
    rules.width, rules.widest, rules.rounds = plan.width, plan.widest, plan.rounds
    rules.delimiter = ord(plan.delimiter or ",")
    rules.is_padded = rules.syntax == XML
    rules.has_raw_prices = not plan.decimal_mark
    rules.tag_count, rules.minute_size = len(plan.tag_columns), 0
    for field in range(rules.tag_count):
        rules.tag_columns[field] = plan.tag_columns[field]
    for field in range(FIELDS):
        rules.columns[field] = plan.columns[field] if field < <size_t>len(plan.columns) else -1
        if rules.columns[field] >= 0:
            forget_cells(&rules.memos[field])
        for row in range(GROUP):  # what a field with no column holds
            group.values[field][row] = UNSAID << word_shift(field) if field < SIDE else EMPTY
            group.tags[row] = 0

    cdef bint is_signed = plan.signed_prices or rules.holds == MBO_RECORDS
    cdef bint is_table = rules.syntax == DELIMITED or rules.syntax == ARROW
    cdef bint is_styled = is_table and rules.holds != MBO_RECORDS and plan.price_places == PLACES
    cdef uint8_t mark = ord(plan.decimal_mark or "0")
    cdef int places = plan.volume_places
    cdef int64_t ceiling = POWERS_OF_TEN[min(15 + places, 18)]
    takes_three_in_price, takes_three_in_volume = plan.takes_three_places
    for field in (PRICE, NEW_PRICE, STOP_PRICE):
        rules.forms[field] = NumberForm(
            plan.price_places, 1 - CEILING if is_signed else 1, CEILING,
            not is_signed, True, is_styled or rules.syntax == XML, mark, takes_three_in_price,
        )
    for field in (VOLUME, NEW_VOLUME, PEAK):
        rules.forms[field] = NumberForm(
            places, 1, ceiling, field != VOLUME, False, is_table, mark if is_table else c".",
            takes_three_in_volume or not is_table,
        )
    if rules.holds == EVENTS:
        rules.forms[VOLUME].least = 0
    if rules.holds == MBO_RECORDS:
        for field in (VOLUME, *range(FLAGS, FIELDS)):
            rules.forms[field] = NumberForm(0, 0, 1LL << 32, False, False, False, c".", True)
    return 0
