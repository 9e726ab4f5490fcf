# Part of _kernel.pyx, so that the rules are compiled into one module only.


@cython.final
cdef class NativeBook:
    """One book, driven a call at a time."""

    cdef Books books
    cdef Matcher* matcher
    cdef Book* book
    cdef Record no_record
    cdef readonly list fills
    cdef readonly int64_t last_entered

    def __cinit__(self):
        start_books(&self.books)
        self.matcher, self.book = &self.books.matcher, book_named(&self.books, b"book")
        self.matcher.record_fills = self.matcher.storage.levels.may_park = True
        self.matcher.record = &self.no_record
        self.fills = []

    def __dealloc__(self):
        free_books(&self.books)

    def enter(self, order_id, int kind, int side, int64_t price, int64_t volume, terms=None):
        cdef Message message = Message(self.id_from(order_id), price, volume, NULL, kind, side)
        cdef Terms given
        if terms is not None:
            given = Terms(terms.peak, terms.limit, 0, 0)
            message.terms = &given
        return self.submit(&message, ABSENT)

    def amend(self, order_id, int side, int64_t price, int64_t volume, int64_t trigger, bint keep_place):
        cdef Message message = Message(self.id_from(order_id), price, volume, NULL, AMEND, side)
        self.matcher.keep_place = keep_place
        return self.submit(&message, trigger)

    def cancel(self, order_id):
        cdef Id id = self.id_from(order_id)
        check_memory(&self.books)
        return cancel(self.matcher, find_order(&self.matcher.storage, &id))

    def find(self, order_id):
        cdef Id id = self.id_from(order_id)
        check_memory(&self.books)
        cdef Order* order = find_order(&self.matcher.storage, &id)
        return self.state_of(order) if order != NULL else None

    def orders(self, int side):
        self.books.listed.size = 0
        list_side(&self.matcher.storage.levels, self.book, side, &self.books.listed)
        return self.listed_states()

    def stops(self):
        self.books.listed.size = 0
        list_stops(&self.matcher.storage.levels, self.book, &self.books.listed)
        return self.listed_states()

    def depth(self, int side, size_t levels):
        cdef Walk walk = walk_side(&self.matcher.storage.levels, &self.book.sides[side])
        cdef Level* level = next_level(&self.matcher.storage.levels, &walk)
        cdef list depth = []
        while level != NULL and <size_t>len(depth) < levels:
            depth.append((level_price(level), whole_number(level.volume.low, level.volume.carry)))
            level = next_level(&self.matcher.storage.levels, &walk)
        return depth

    def pack(self):
        check_memory(&self.books)
        return pack_book(&self.books, self.book, 0)

    def load(self, bytes packed):
        cdef PackedBook opened
        open_packed(&opened, text_of(packed))
        load_book(self.matcher, self.book, &opened)

    cdef Id id_from(self, order_id) except *:
        """A text id borrows the bytes of `order_id`."""
        return text_id(0, text_of(order_id)) if isinstance(order_id, bytes) else number_id(0, order_id)

    cdef list listed_states(self):
        check_memory(&self.books)
        cdef Order** orders = <Order**>self.books.listed.data
        return [self.state_of(orders[index]) for index in range(self.books.listed.size // sizeof(Order*))]

    cdef object state_of(self, Order* order):
        cdef Terms terms = terms_of(order)
        return tuple.__new__(OrderState, (
            <object>order.key if order.key >= 0 else bytes_of(id_of(order).text), order.level.side.index & 1,
            level_price(order.level), order.volume, order.arrival, hidden_of(order), terms.peak, terms.limit,
            terms.time, bytes_of(name_at(&self.matcher.tags, terms.tag)),
            is_held(&self.matcher.storage, order), filled_of(order),
        ))

    cdef int submit(self, Message* message, int64_t trigger) except -1:
        """Move the trades that the message causes to `fills`, and return the book's answer."""
        limit_empty_levels(&self.books)
        check_memory(&self.books)
        self.last_entered = self.book.arrivals + 1
        cdef int answer = submit(self.matcher, self.book, message, message.kind == AMEND, trigger)
        cdef Fill* fills = <Fill*>self.matcher.fills.data
        check_memory(&self.books)
        if self.matcher.fills.size:
            text = vector_bytes(&self.matcher.text)
            for fill in fills[:self.matcher.fills.size // sizeof(Fill)]:
                taker, maker = <object>fill.taker, <object>fill.maker
                if text:
                    taker, maker = load_id(taker, text), load_id(maker, text)
                self.fills.append(
                    (
                        taker, maker, fill.side, fill.price, fill.volume, fill.taker_left, fill.maker_left,
                        b"", b"",
                    )
                )
            self.matcher.fills.size = self.matcher.text.size = 0
        return answer
