"""The compiled scanner: turns a block into routed records, with the GIL released.

It never rejects a message. It stops at whatever is not plainly valid, and the Python reader goes on.
"""

cimport cython
from cpython.exc cimport PyErr_SetFromErrno
from cpython.object cimport PyObject
from libc.errno cimport EINTR, errno
from libc.stdint cimport INT32_MIN, int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memmove, memset
from posix.mman cimport MAP_ANON, MAP_FAILED, MAP_PRIVATE, PROT_READ, PROT_WRITE, mmap, munmap
from posix.unistd cimport pread

from engine.layouts._buffers cimport Text, append, text_of, vector_bytes
from engine.values._messages cimport AMEND, POWERS_OF_TEN
from engine.layouts._names cimport forget_names, free_names, number_of, size_names
from engine.layouts._records cimport MAX_BATCH_MESSAGES, Record, column_of
from engine.formats.common._cells cimport (
    ACTION, ARROW, BAD, BOOK, DBN, EMPTY, EVENTS, FIELDS, GROUP, ITCH, MAX_COLUMNS, MBO_RECORDS, NO_MEANING,
    SIDE, SOLE_BOOK, STATUS, TIME_IN_FORCE, TYPE, XML, Group, Memo, Rules, cell_at, forget_cells, trim_column,
    word_shift,
)
from engine.formats.tables.rules._columns cimport read_column, read_tags
from engine.formats.tables.text._delimited cimport split_rows
from engine.routing._router cimport (
    MAX_WORKERS, Output, book_named, fill_tags_to, fill_to, is_full,
)
from engine.routing._parsed cimport add_parsed, has_room
from engine.formats.tables.rules._events cimport settle_events
from engine.formats.tables.rules._orders cimport Needs, settle_orders, work_out_needs
from engine.reading._setup cimport consult, set_rules
from engine.formats.feeds._itch cimport Itch, scan_itch
from engine.formats.feeds._mbo cimport Mbo, scan_dbn
from engine.formats.tables.rules._mbo_rules cimport read_mbo_column, settle_records
from engine.formats.tables.objects._arrow cimport TEXT, Column, find_cells, read_values
from engine.formats.xml._any_xml cimport split_elements
from engine.formats.xml._plain_xml cimport scan_plain

from functools import partial

from engine.layouts.batch import Batch, Lines, Origin
from engine.layouts.slots import PART_BYTES, Routed, slot_bytes
from engine.values.order_words import NEEDS_NO_TYPE, find_kind
from engine.formats.feeds import ITCH_LENGTHS
from engine.formats.common.scan_plan import Scan
from engine.sources.blocks import Extent

cdef enum:
    # A block is read in pieces that stay in cache. The first is small, since the scan may soon stop.
    FIRST_PIECE = 1 << 11
    PIECE = 1 << 17
    MAX_MESSAGE = 1 << 12  # the most that is carried over from one piece to the next
    PADDING = 1 << 10
    GROUPS_BETWEEN_TRIES = 32  # of the plain form of XML, in a file that has another

# The rest of a block: in memory if `data` is set, else in a file.
cdef struct Input:
    const uint8_t* data
    int descriptor
    int64_t start, end

# Most of it is address space that is never touched. `calloc` would clear it all, when it reuses memory.
cdef struct State:
    Output out
    Rules rules
    Group group
    Needs needs[NO_MEANING + 2]
    Column columns[MAX_COLUMNS]
    Memo plain_memos[3]
    Itch itch
    Mbo mbo
    Record* scan_starts[MAX_WORKERS]
    uint8_t buffer[MAX_MESSAGE + PIECE + PADDING]
    Record skipped[MAX_BATCH_MESSAGES]


cdef ssize_t read_piece(Input* block, uint8_t* into, int64_t most) except -1 nogil:
    cdef ssize_t size = min(most, block.end - block.start), got = size
    if block.data != NULL:
        memcpy(into, block.data + block.start, size)
    else:
        got = pread(block.descriptor, into, size, block.start)
        while got < 0 and errno == EINTR:
            got = pread(block.descriptor, into, size, block.start)
        if got < 0:
            with gil:
                PyErr_SetFromErrno(OSError)
    block.start += got
    return got


def _word_code(vocabulary, int field, text):
    code = vocabulary.find(text)
    if field == SIDE:
        return code if text.strip() else EMPTY
    if field >= STATUS:
        return code
    return (NO_MEANING if code is None else code) << word_shift(field)


def _kind(size_t words):
    codes = [words >> word_shift(field) & NO_MEANING for field in (ACTION, TYPE, TIME_IN_FORCE)]
    kind = find_kind(*codes) if codes[0] in NEEDS_NO_TYPE or NO_MEANING not in codes else None
    return NO_MEANING if kind is None else kind


def _answer_or_none(list errors, ask, *arguments):
    """The loops cannot raise, and a signal's handler may do so in any Python code. None stops the scan."""
    try:
        return ask(*arguments)
    except BaseException as error:
        errors.append(error)


@cython.final
cdef class NativeScanner:
    cdef State* state
    cdef Output* out
    cdef object slot, plan, symbols
    cdef list rejects, askers, errors
    cdef size_t scanned, groups_to_next_try

    def __cinit__(self, routes):
        cdef State* state = <State*>mmap(
            NULL, sizeof(State), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0
        )
        if <void*>state == MAP_FAILED:
            raise MemoryError
        self.state, self.out, self.errors = state, &state.out, []
        state.itch.out = state.mbo.out = self.out
        state.mbo.rules = &state.rules
        if not 0 < routes.workers <= MAX_WORKERS:
            raise ValueError("the batch cannot be routed")
        self.out.workers = routes.workers
        cdef bint fitted = (
            size_names(&self.out.books, 1024) and size_names(&self.out.tag_names, 256)
            and size_names(&state.rules.days.asked, 16)
            and size_names(&state.mbo.numbers, 256) and size_names(&state.mbo.names, 16)
            and (routes.only is None or size_names(&self.out.only, 16))
        )
        for field in range(SOLE_BOOK + 1):
            fitted = fitted and size_names(&state.rules.words[field].asked, 256)
        for name in routes.only or ():
            fitted = fitted and number_of(&self.out.only, text_of(name)) >= 0
        if not fitted:
            raise MemoryError
        for kind, length in ITCH_LENGTHS.items():
            state.itch.lengths[kind] = length

    def __dealloc__(self):
        cdef State* state = self.state
        if state == NULL:
            return
        for field in range(SOLE_BOOK + 1):
            free_names(&state.rules.words[field].asked)
            free(state.rules.words[field].values.data)
        free_names(&state.rules.days.asked)
        free_names(&state.out.books)
        free_names(&state.out.tag_names)
        free_names(&state.out.only)
        free_names(&state.mbo.numbers)
        free_names(&state.mbo.names)
        free(state.rules.days.values.data)
        free(state.mbo.instruments.data)
        free(state.out.text.data)
        free(state.out.drifts.data)
        free(state.out.ignored.data)
        munmap(state, sizeof(State))

    @property
    def messages(self):
        return self.out.count

    @property
    def is_full(self):
        return is_full(self.out)

    def begin(self, slot):
        cdef Output* out = self.out
        cdef const uint8_t* memory = text_of(slot.part(0)).data
        cdef size_t worker, part_bytes = PART_BYTES
        if len(slot.memory) < slot_bytes(out.workers):
            raise ValueError("there is no room for a whole batch")
        for worker in range(out.workers):
            out.next[worker] = <Record*>(memory + worker * part_bytes)
        extras, times, tags = slot.whole_columns
        out.extras, out.times = <int64_t*>text_of(extras).data, <int64_t*>text_of(times).data
        out.tags = <uint32_t*>text_of(tags).data
        out.next[out.workers] = self.state.skipped
        out.count = out.text.size = out.drifts.size = out.ignored.size = self.scanned = 0
        out.extras_filled = out.times_filled = out.tags_filled = 0
        out.drift = INT32_MIN // 2  # which no line has, so that the first message notes its own
        forget_names(&out.books)
        forget_names(&out.tag_names)
        out.out_of_memory |= number_of(&out.tag_names, text_of(b"")) < 0
        self.slot, self.rejects = slot, []
        self.forget_books()

    cdef void forget_books(self) noexcept:
        """Their numbers hold for one batch."""
        self.state.mbo.batch += 1
        forget_cells(&self.state.rules.memos[BOOK])
        if self.state.rules.syntax == XML:
            for index in range(3):
                forget_cells(&self.state.plain_memos[index])
        elif self.state.rules.syntax == ITCH:
            memset(self.state.itch.books, 0, sizeof(self.state.itch.books))

    cdef PyObject* asker(self, ask) except NULL:
        self.askers.append(partial(_answer_or_none, self.errors, ask))
        return <PyObject*>self.askers[len(self.askers) - 1]

    cdef int adopt(self, plan) except -1:
        cdef State* state = self.state
        set_rules(&state.rules, &state.group, plan)
        work_out_needs(state.needs, &state.rules, &state.group)
        self.askers = []
        state.rules.ask_kind = self.asker(_kind)
        for field, words in enumerate(plan.words):
            consult(&state.rules.words[field], self.asker(partial(_word_code, words, field)))
        consult(&state.rules.days, self.asker(plan.day_number))
        state.itch.share = state.mbo.share = POWERS_OF_TEN[<int>plan.volume_places]
        if plan.syntax == DBN or plan.holds == MBO_RECORDS:
            state.mbo.ask = self.asker(plan.feed.ask)
            state.mbo.ask_ahead = self.asker(plan.feed.ask_ahead)
            state.mbo.refused_flags, state.mbo.instruments.size = plan.feed.refused_flags, 0
            state.mbo.skips_other_records = plan.feed.skips_other_records
            forget_names(&state.mbo.numbers)
            for letter in range(256):
                state.mbo.kinds[letter] = plan.feed.kinds.get(chr(letter), 255)
                state.mbo.sides[letter] = plan.feed.sides.get(chr(letter), 255)
        if plan.syntax == ITCH:
            state.itch.midnight, state.itch.reads_times = plan.feed.midnight, plan.times
            state.itch.ask = self.asker(plan.feed.ask)
        self.plan = plan
        self.forget_books()
        return 0

    def scan(self, plan, block, size_t start, int line, bint is_ahead=False):
        cdef State* state = self.state
        cdef size_t before = self.out.count, row
        cdef int first_line = line
        cdef int64_t book
        memcpy(state.scan_starts, self.out.next, self.out.workers * sizeof(Record*))
        if max(plan.width, plan.widest) > MAX_COLUMNS:
            return Scan(start, 0, 0)
        if plan is not self.plan and plan != self.plan:
            self.adopt(plan)
        self.out.scan_line, self.out.is_ahead = line, is_ahead
        if state.rules.syntax == ITCH:
            self.symbols = plan.feed.locates.copy() if is_ahead else plan.feed.locates.table
            state.itch.symbols = text_of(self.symbols).data
        is_feed = state.rules.syntax in (ITCH, DBN) or state.rules.holds == MBO_RECORDS
        if not is_feed and state.rules.columns[BOOK] < 0:
            name = plan.only_book.encode()
            book = book_named(self.out, text_of(name))
            for row in range(GROUP):
                state.group.values[BOOK][row] = book
        if state.rules.syntax == ARROW:
            self.scan_columns(block, &start, &line)
        else:
            self.scan_bytes(block, &start, &line)
        if self.errors:
            raise self.errors.pop()
        if self.out.out_of_memory:
            raise MemoryError
        self.scanned += self.out.count - before
        return Scan(start, line - first_line, self.out.count - before)

    cdef int scan_columns(self, block, size_t* start, int* line) except -1:
        cdef State* state = self.state
        cdef Group* group = &state.group
        cdef size_t rows = len(block), width = len(block.columns), number, row, taken
        for number, column in enumerate(block.columns):
            state.columns[number] = Column(
                column.form, column.scale, column.offset, column.entries,
                <const uint8_t*>column_of(column.validity),
                <const uint8_t*>column_of(column.values), <const int32_t*>column_of(column.ends),
                <const uint8_t*>column_of(column.text),
            )
        with nogil:
            taken = group.count = 0
            while taken == group.count and start[0] < rows and not is_full(self.out):
                group.count = min(rows - start[0], <size_t>GROUP)
                for row in range(group.count):
                    group.lines[row] = line[0] + row
                for number in range(width):
                    if state.columns[number].form == TEXT:
                        find_cells(&state.columns[number], group, number, start[0])
                taken = self.take_group(start[0])
                start[0] += taken
                line[0] += taken
                if taken < group.count and self.finds_padding(taken):
                    taken = group.count
        return 0

    cdef int scan_bytes(self, block, size_t* start, int* line) except -1:
        cdef Input unread = Input(NULL, -1, start[0], 0)
        cdef uint8_t* buffer = self.state.buffer
        cdef size_t held = 0, used, piece = FIRST_PIECE, column
        cdef ssize_t got
        if isinstance(block, Extent):
            unread.descriptor, unread.start, unread.end = block.descriptor, block.start + start[0], block.end
        else:
            unread.data, unread.end = text_of(block).data, len(block)
        with nogil:
            for column in range(self.state.rules.widest):
                self.state.group.bases[column] = buffer
            while True:
                got = read_piece(&unread, buffer + held, piece)
                held += got
                memset(buffer + held, 0, PADDING)
                used = self.scan_piece(Text(buffer, held), line)
                start[0] += used
                held -= used
                if (
                    got == 0 or unread.start == unread.end or held > MAX_MESSAGE
                    or used == 0 and piece > FIRST_PIECE
                ):
                    return 0
                memmove(buffer, buffer + used, held)
                piece = min(4 * piece, <size_t>PIECE) if used else FIRST_PIECE + 1

    cdef size_t scan_piece(self, Text text, int* line) noexcept nogil:
        """Returns how much of it was taken."""
        cdef State* state = self.state
        cdef Group* group = &state.group
        cdef size_t start = 0, taken = GROUP, before
        if state.rules.syntax == ITCH or state.rules.syntax == DBN:
            return 0 if is_full(self.out) else self.scan_binary(text, line)
        while taken == GROUP and not is_full(self.out):
            if state.rules.syntax != XML:
                split_rows(&state.rules, group, text.data, start, line[0])
            else:
                if self.groups_to_next_try == 0:
                    before = self.out.count
                    scan_plain(self.out, &state.rules, state.plain_memos, text, &start, line)
                    if is_full(self.out):
                        break
                    self.groups_to_next_try = 1 if self.out.count > before + 4 else GROUPS_BETWEEN_TRIES
                self.groups_to_next_try -= 1
                split_elements(group, text.data, start, line[0])
            taken = self.take_group(0)
            start, line[0] = group.starts[taken], group.start_lines[taken]
            if taken < group.count and self.finds_padding(taken):
                taken = GROUP
        return start

    cdef size_t scan_binary(self, Text text, int* line) noexcept nogil:
        cdef size_t start = 0
        if self.state.rules.syntax == ITCH:
            scan_itch(&self.state.itch, text, &start, line)
        else:
            scan_dbn(&self.state.mbo, text, &start, line)
        return start

    cdef bint finds_padding(self, size_t row) noexcept nogil:
        """Whether a refused row is the first with spaces round a cell. All are trimmed from then on."""
        cdef Rules* rules = &self.state.rules
        cdef Text cell
        cdef size_t column
        for column in range(0 if rules.is_padded else rules.width):
            if rules.syntax != ARROW or self.state.columns[column].form == TEXT:
                cell = cell_at(&self.state.group, column, row)
                if cell.size and (cell.data[0] == c" " or cell.data[cell.size - 1] == c" "):
                    rules.is_padded = True
                    return True
        return False

    cdef size_t take_group(self, size_t first_row) noexcept nogil:
        """Turn the group's cells into messages. Returns how many rows that worked for."""
        cdef State* state = self.state
        cdef Rules* rules = &state.rules
        cdef size_t taken, index
        cdef int field, column
        for field in range(FIELDS):
            column = rules.columns[field]
            if column < 0:
                continue
            if rules.syntax == ARROW and state.columns[column].form != TEXT:
                read_values(self.out, rules, &state.group, field, &state.columns[column], first_row)
                continue
            if rules.is_padded:
                trim_column(&state.group, column)
            if rules.holds == MBO_RECORDS:
                read_mbo_column(self.out, rules, &state.group, field)
            else:
                read_column(self.out, rules, &state.group, field)
        if rules.holds == MBO_RECORDS:
            settle_records(&state.mbo, &state.group, &taken)
            return taken
        for index in range(rules.tag_count if rules.is_padded else 0):
            trim_column(&state.group, rules.tag_columns[index])
        read_tags(self.out, rules, &state.group)
        for index in range(state.group.count if rules.columns[SOLE_BOOK] >= 0 else 0):
            if state.group.values[SOLE_BOOK][index] == BAD:  # a row with no book is left to the reader
                state.group.values[BOOK][index] = -1
        if rules.holds == EVENTS:
            settle_events(self.out, rules, &state.group, &taken)
        else:
            settle_orders(self.out, rules, &state.group, state.needs, &taken)
        return taken

    def renumber(self, int64_t base):
        cdef Record* record
        cdef size_t worker
        for worker in range(self.out.workers):
            record = self.state.scan_starts[worker]
            while record < self.out.next[worker]:
                record.id += base & -<int64_t>(record.kind < AMEND)
                record += 1

    def add(self, parsed, int64_t first_line):
        cdef size_t first = self.out.count
        cdef uint32_t position
        batch, origin = parsed
        if not has_room(self.out, batch, origin.messages):
            if first or self.out.books.count > 1:
                return False
            raise ValueError("the messages do not fit a batch")
        add_parsed(self.out, batch, origin.lines, first_line)
        self.rejects += [each._replace(position=first + each.position) for each in origin.rejects]
        for at in origin.ignored:
            position = first + at
            self.out.out_of_memory |= not append(&self.out.ignored, &position, sizeof(position))
        if self.state.rules.syntax == ITCH:  # the reader may have given a locate a new symbol
            self.forget_books()
        return True

    def take(self, file, first_line):
        cdef Output* out = self.out
        cdef const uint8_t* memory = text_of(self.slot.part(0)).data
        cdef size_t worker, part_bytes = PART_BYTES
        if out.out_of_memory:
            raise MemoryError
        fill_to(out.extras, &out.extras_filled, out.count if out.extras_filled else 0)
        fill_to(out.times, &out.times_filled, out.count if out.times_filled else 0)
        fill_tags_to(out, out.count if out.tags_filled else 0)
        sizes = 8 * out.extras_filled, 8 * out.times_filled, 4 * out.tags_filled
        names, (extras, times, tags) = vector_bytes(&out.books.text), self.slot.columns(sizes)
        tag_names = vector_bytes(&out.tag_names.text) if out.tags_filled else b""
        common = Batch(b"", names, vector_bytes(&out.text), extras, times, tags, tag_names, b"")
        lines = Lines(vector_bytes(&out.drifts))
        ignored = [each for each in (<uint32_t*>out.ignored.data)[:out.ignored.size // sizeof(uint32_t)]]
        origin = Origin(
            file, out.count, names, lines, first_line, self.rejects, (), times, self.scanned, ignored
        )
        sizes = [<uint8_t*>out.next[worker] - memory - worker * part_bytes for worker in range(out.workers)]
        return Routed(self.slot, sizes, common, origin)
