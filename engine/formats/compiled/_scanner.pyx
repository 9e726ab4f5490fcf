# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""The compiled scanner: turns plain XML or CSV into records, with the GIL released.

It never rejects a message. It stops at whatever is not plainly valid, and the Python reader goes on.
"""

from cpython.exc cimport PyErr_SetFromErrno
from libc.errno cimport EINTR, errno
from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memmove, memset
from posix.unistd cimport pread

from engine.core._records cimport LIMIT, MAX_BATCH_MESSAGES, SAME_SIDE, Record
from engine.formats.compiled._fields cimport BOOK, PRICE, VOLUME, Output, start_batch
from engine.formats.tables._plain_csv cimport (
    ACTION, ID, KEYWORD_BITS, MAX_COLUMNS, NO_KEYWORD, SIDE, TAG, TYPE, Columns, Keyword, find_keyword,
    scan_csv,
)
from engine.formats.xml._plain_xml cimport scan_xml

from array import array
from mmap import MAP_PRIVATE, mmap

from engine.sources.blocks import Extent
from engine.formats.scan_threads import Scan
from engine.core.messages import ACTIONS, ORDER_TYPES, SIDES

cdef enum:
    PIECE = 1 << 17  # a block is read in pieces that stay in cache
    MAX_MESSAGE = 1 << 12  # the most that is carried over from one piece to the next
    PADDING = 1 << 10

cdef Py_ssize_t RECORDS_BYTES = MAX_BATCH_MESSAGES * sizeof(Record)

ROLES = {
    "action": ACTION, "side": SIDE, "type": TYPE, "book": BOOK, "id": ID, "price": PRICE, "volume": VOLUME,
    "": TAG,
}

# A block: in memory if `data` is set, else in a file.
cdef struct Input:
    const uint8_t* data
    int descriptor
    int64_t start, end


cdef ssize_t read_piece(Input* block, uint8_t* into) except -1 nogil:
    cdef ssize_t size = min(PIECE, block.end - block.start), got = size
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


cdef object line_numbers(Output* out):
    cdef uint32_t index, irregular = 0
    for index in range(<uint32_t>out.count):
        irregular |= out.lines[index] - index - out.lines[0]
    if irregular:
        return array("I", (<char*>out.lines)[:out.count * sizeof(uint32_t)])
    return range(out.lines[0], out.lines[0] + out.count)


cdef class Scanner:
    cdef Output* out
    cdef uint8_t* buffer
    cdef Columns columns
    cdef object records

    def __cinit__(self):
        cdef int role, index
        self.out = <Output*>calloc(1, sizeof(Output))
        self.buffer = <uint8_t*>malloc(MAX_MESSAGE + PIECE + PADDING)
        if self.out == NULL or self.buffer == NULL:
            raise MemoryError
        self.records = memoryview(mmap(-1, RECORDS_BYTES, MAP_PRIVATE))  # pages count only once they are used
        keywords = {ACTION: ACTIONS, SIDE: {**SIDES, "": SAME_SIDE}, TYPE: {**ORDER_TYPES, "": LIMIT}}
        for role, codes in keywords.items():
            for index in range(1 << KEYWORD_BITS):
                self.columns.keywords[role][index].code = NO_KEYWORD
            for case in (str.upper, str.lower, str.title):
                for word, code in codes.items():
                    letters = int.from_bytes(case(word).encode(), "little")
                    find_keyword(self.columns.keywords[role], letters)[0] = Keyword(letters, code)

    def __dealloc__(self):
        free(self.out)
        free(self.buffer)

    def scan(self, spelling, block, into=None):
        """The records go `into` a buffer with room for a whole batch, or else into the scanner's own."""
        records = self.records if into is None else into
        cdef uint8_t[::1] room = records
        cdef Output* out = self.out
        cdef const uint8_t[::1] data
        cdef Input unread = Input(NULL, -1, 0, 0)
        cdef size_t consumed = 0
        if isinstance(block, Extent):
            unread.descriptor, unread.start, unread.end = block
        elif len(block):
            data = block
            unread.data, unread.end = &data[0], data.shape[0]
        if room.shape[0] < RECORDS_BYTES:
            raise ValueError("there is no room for a whole batch")
        out.records = <Record*>&room[0]
        start_batch(out)
        if self.set_columns(spelling) and unread.start < unread.end:
            with nogil:
                consumed = self.scan_pieces(&unread)
        names, text = (<char*>out.names)[:out.names_size], (<char*>out.text)[:out.text_size]
        return Scan(consumed, out.line, line_numbers(out), records[:out.count * sizeof(Record)], names, text)

    cdef bint set_columns(self, spelling) except -1:
        if len(spelling.columns) > MAX_COLUMNS:
            return False
        self.columns.count = len(spelling.columns)
        if spelling.columns:
            for index, field in enumerate(spelling.columns):
                self.columns.roles[index] = ROLES[field]
            self.columns.delimiter = ord(spelling.delimiter)
            # While the mark is unknown, or needs quotes, only whole prices are plain.
            is_usable = spelling.decimal_mark not in ("", spelling.delimiter)
            self.columns.decimal_mark = ord(spelling.decimal_mark) if is_usable else -1
        return True

    cdef ssize_t scan_pieces(self, Input* unread) except -1 nogil:
        cdef size_t consumed = 0, held = 0, used
        cdef ssize_t got
        while True:
            got = read_piece(unread, self.buffer + held)
            held += got
            memset(self.buffer + held, 0, PADDING)
            if self.columns.count:
                used = scan_csv(self.out, &self.columns, self.buffer) - self.buffer
            else:
                used = scan_xml(self.out, self.buffer, self.buffer + held) - self.buffer
            consumed += used
            held -= used
            if got == 0 or unread.start == unread.end or held > MAX_MESSAGE:
                return consumed
            memmove(self.buffer, self.buffer + used, held)
