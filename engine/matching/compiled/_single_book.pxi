# Part of _kernel.pyx, so that the rules are compiled into one module only.


@cython.final
cdef class NativeBook:
    """One book, driven a call at a time."""

    cdef Books books
    cdef Matcher* matcher
    cdef Book* book
    cdef Record no_record
    cdef bint has_fractions  # volumes have decimal places, so a whole volume must be scaled to units
    cdef readonly int64_t last_entered

    def __cinit__(self, bint has_fractions):
        self.has_fractions = has_fractions
        start_books(&self.books)
        self.matcher, self.book = &self.books.matcher, book_named(&self.books, b"book")
        self.matcher.record_fills = self.matcher.storage.levels.may_park = True
        self.matcher.record = &self.no_record

    def __dealloc__(self):
        free_books(&self.books)

    @property
    def messages(self):
        return self.book.messages

    @messages.setter
    def messages(self, count):
        self.book.messages = count

    def enter(self, order_id, int kind, int side, int64_t price, int64_t volume, terms=None):
        cdef Message message = Message(self.id_from(order_id), price, volume, NULL, kind, side, NULL)
        cdef Terms given
        if terms is not None:
            given = Terms(terms.peak, terms.limit, 0, 0)
            message.terms = &given
        return self.submit(&message, ABSENT)

    def amend(self, order_id, int side, int64_t price, int64_t volume, int64_t trigger, bint keep_place):
        cdef Message message = Message(self.id_from(order_id), price, volume, NULL, AMEND, side, NULL)
        self.matcher.keep_place = keep_place
        return self.submit(&message, trigger)

    cpdef int cancel(self, order_id) except -1:
        return cancel_order(self.matcher, self.find_order(self.id_from(order_id)), NULL)

    def take_fills(self):
        cdef Fill* fills = <Fill*>self.matcher.fills.data
        cdef size_t count = self.fill_count()
        text = vector_bytes(&self.matcher.text)
        self.matcher.fills.size = self.matcher.text.size = 0
        return [
            FillRow(
                load_id(fill.taker, text), load_id(fill.maker, text), fill.side, fill.price, fill.volume,
                fill.taker_left, fill.maker_left,
            )
            for fill in fills[:count]
        ]

    def find(self, order_id):
        cdef Order* order = self.find_order(self.id_from(order_id))
        return self.state_of(order) if order != NULL else None

    def is_waiting(self, order_id):
        cdef Order* order = self.find_order(self.id_from(order_id))
        return order != NULL and order.level.side.index >= STOPS

    def ahead(self, order_id):
        unpark(&self.matcher.storage.levels)
        cdef Order* order = self.find_order(self.id_from(order_id))
        cdef Total total = Total(0, 0)
        if order == NULL or order.level.side.index >= STOPS:
            return None
        cdef Order* other = first_order(order.level)
        while other != order:
            add_to(&total, other.volume)
            other = order_after(other)
        return whole_number(total.low, total.carry)

    def orders(self, int side):
        self.books.listed.size = 0
        list_side(&self.matcher.storage.levels, self.book, side, &self.books.listed)
        return self.listed_states()

    def stops(self):
        self.books.listed.size = 0
        list_stops(&self.matcher.storage.levels, self.book, &self.books.listed)
        return self.listed_states()

    def depth(self, int side, size_t levels):
        return depth_of(self.matcher, &self.book.sides[side], levels)

    def check(self):
        check_books(&self.books)

    def pack(self):
        check_memory(&self.books)
        return pack_book(&self.books, self.book, 0)

    def load(self, bytes packed):
        cdef PackedBook opened
        open_packed(&opened, text_of(packed))
        load_book(self.matcher, self.book, &opened)

    cdef inline Id id_from(self, order_id) except *:
        """Convert an id. For a text id the result points into `order_id`, which must outlive it."""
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
            is_held(&self.matcher.storage, order), marks_of(order).filled, marks_of(order).logged,
        ))

    cdef inline Order* find_order(self, Id id) except? NULL:
        check_memory(&self.books)
        return find_order(&self.matcher.storage, &id)

    cdef int64_t shown_volume(self, Id id) except -1:
        cdef Order* order = self.find_order(id)
        return order.volume if order != NULL else 0

    cdef inline size_t fill_count(self) noexcept:
        return self.matcher.fills.size // sizeof(Fill)

    cdef int submit(self, Message* message, int64_t trigger) except -1:
        limit_empty_levels(&self.books)
        check_memory(&self.books)
        self.last_entered = self.book.arrivals + 1
        self.matcher.fills.size = self.matcher.text.size = 0  # Ctrl-C may have come before they were taken
        cdef int answer = submit(self.matcher, self.book, message, message.kind == AMEND, trigger)
        check_memory(&self.books)
        return answer
