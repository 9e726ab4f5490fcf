# Reads the cells that hold text: words, books, ids and tags.

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memchr, memcpy

from engine.layouts._buffers cimport Text, append
from engine.support._compiler cimport cold, rarely
from engine.values._messages cimport MAX_TEXT
from engine.layouts._names cimport Key, add_name, find_name, forget_names, name_key
from engine.layouts._records cimport TAG_SEPARATOR
from engine.formats.common._cells cimport BAD, BOOK, MAX_TAGS, SOLE_BOOK, Answers, Group, Rules, cell_at
from engine.formats.common._numbers cimport read_number
from engine.routing._router cimport Output, add_book, store_text
from engine.formats.common._words cimport count_digits, find_in_16, padded_key, read_digits

cdef enum:
    MAX_ANSWERS = 4096


cdef inline bint is_printable(Text text) noexcept with gil:
    return text.data[:text.size].decode("utf-8", "surrogateescape").isprintable()


cdef inline bint is_plain_text(Text text) noexcept nogil:
    """Tell whether the Python reader would take these bytes as they are."""
    cdef uint64_t odd = 0
    cdef size_t at = 0
    if not 0 < text.size <= MAX_TEXT or text.data[0] == c" " or text.data[text.size - 1] == c" ":
        return False
    while at < text.size:
        odd |= find_in_16(text.data + at, c'"', 0x7F, 0x7F, 0x20) & (
            (1ULL << min(text.size - at, <size_t>16)) - 1
        )
        at += 16
    return not odd or memchr(text.data, c'"', text.size) == NULL and is_printable(text)


cdef inline cold ask_python(Answers* answers, Text text, Key key, int64_t* value) noexcept nogil:
    with gil:
        answer = (<object>answers.ask)(text.data[:text.size].decode("utf-8", "surrogateescape"))
        value[0] = BAD if answer is None else answer
    if answers.asked.count == MAX_ANSWERS or answers.asked.text.size > MAX_ANSWERS * MAX_TEXT:
        forget_names(&answers.asked)
    answers.values.size = answers.asked.count * sizeof(int64_t)
    if append(&answers.values, value, sizeof(int64_t)):
        add_name(&answers.asked, text, key)


cdef inline int64_t answer_for(Answers* answers, Text text) noexcept nogil:
    cdef Key key = padded_key(text)
    cdef int64_t value = find_name(&answers.asked, text, key)
    if rarely(value < 0):
        ask_python(answers, text, key, &value)
        return value
    return (<int64_t*>answers.values.data)[value]


cdef inline cold check_and_add_book(Output* out, Text name, Key key, int64_t* book) noexcept nogil:
    if is_plain_text(name):
        add_book(out, name, key, book)


cdef inline int64_t read_book(Output* out, Text name) noexcept nogil:
    """Number a book in this batch; negative if Python must decide. Only a new name is checked."""
    cdef Key key = padded_key(name)
    cdef int64_t book = find_name(&out.books, name, key)
    if rarely(book < 0):
        check_and_add_book(out, name, key, &book)
    return book


cdef inline cold read_text_id(Output* out, Text text, bint is_cell, int64_t* id) noexcept nogil:
    """Read an id that is no plain number. In a table 12.0 is 12, and 1.2E+17 is for Python to reject."""
    cdef size_t whole = count_digits(text.data)
    cdef uint64_t number, fraction
    id[0] = BAD
    if is_cell and 0 < whole < text.size:
        if text.data[whole] == c"." and whole + 1 < text.size and (
            read_digits(text.data + whole + 1, text.size - whole - 1, &fraction) and fraction == 0
        ):
            if whole <= 18 and text.size - whole <= 18:
                read_digits(text.data, whole, &number)
                id[0] = number
            return
        if (
            whole == 24 and memchr(text.data, c".", text.size)
            or whole == 1 and memchr(text.data, c"+", text.size)
        ):
            return
    if is_plain_text(text):
        id[0] = store_text(out, text)


cdef inline int64_t read_id(Output* out, Text text, bint is_cell, bint may_be_text) noexcept nogil:
    cdef uint64_t number
    cdef int64_t id = BAD
    if rarely(text.size - 1 >= 18 or not read_digits(text.data, text.size, &number)):
        if may_be_text:
            read_text_id(out, text, is_cell, &id)
        return id
    return number


cdef inline int64_t read_tag(Output* out, Rules* rules, Group* group, size_t row) noexcept nogil:
    """Number a row's aggregate keys in this batch; negative if Python must decide."""
    cdef uint8_t joined[MAX_TAGS * (MAX_TEXT + 1) + 16]
    cdef size_t index, size = 0
    cdef Text tag = cell_at(group, rules.tag_columns[0], row), cell
    cdef Key key
    if rules.tag_count > 1:
        tag = Text(&joined[0], 0)
        for index in range(rules.tag_count):
            cell = cell_at(group, rules.tag_columns[index], row)
            if cell.size > MAX_TEXT or memchr(cell.data, TAG_SEPARATOR, cell.size):
                return BAD
            memcpy(joined + size, cell.data, cell.size)
            joined[size + cell.size] = TAG_SEPARATOR
            tag.size = size + cell.size if cell.size else tag.size
            size += cell.size + 1
        key = name_key(tag)
    else:
        key = padded_key(tag)
    cdef int64_t number = find_name(&out.tag_names, tag, key)
    if number >= 0:
        return number
    for index in range(rules.tag_count):
        cell = cell_at(group, rules.tag_columns[index], row)
        if cell.size and not is_plain_text(cell):
            return BAD
    return add_name(&out.tag_names, tag, key)


cdef inline int64_t read_cell(Output* out, Rules* rules, int field, Text text) noexcept nogil:
    """Read one cell of a field that has a memo."""
    if field <= SOLE_BOOK:
        return answer_for(&rules.words[field], text)
    return read_book(out, text) if field == BOOK else read_number(rules, &rules.forms[field], text)
