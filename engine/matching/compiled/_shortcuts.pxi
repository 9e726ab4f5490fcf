# The usual calls of an OrderBook, from its arguments to its answer with no Python in between.
# engine/orderbook.py is the twin, and gets every call that is not plainly valid.

cdef dict SIDES = dict(SIDE.codes)
cdef dict KINDS = {word: kind for word, kind in TYPE_WORDS.items() if kind <= POST}
cdef str USUAL_TYPE = "LIMIT"
cdef tuple SIDE_WORDS = SIDE_NAMES

cdef enum:
    RECENT_PRICES = 4096

# The Decimals of recent prices, by a hash of their units. A dict would need an `int` made for each look.
cdef int64_t recent_units[RECENT_PRICES]
cdef list recent_prices = [None] * RECENT_PRICES


cdef inline int64_t units_of_text(str text) noexcept:
    """Convert digits with up to 8 decimal places to a price in units. Return ABSENT for other text."""
    cdef int64_t units = 0
    cdef int digits = 0, places = -1
    for character in text:
        if "0" <= character <= "9" and (digits < 10 if places < 0 else places < PLACES):
            units, digits, places = 10 * units + <int>character - 48, digits + 1, places + (places >= 0)
        elif character == "." and places < 0:
            places = 0
        else:
            return ABSENT
    return units * POWERS_OF_TEN[PLACES - max(places, 0)]


cdef inline int64_t units_of(price) except? -1:
    """Convert a plainly valid price to units. Return 0 or less for anything else."""
    cdef double scaled
    if type(price) is str or type(price) is Decimal:
        return units_of_text(str(price))
    if type(price) is int:
        return whole_below(price, CEILING // UNIT) * UNIT
    if isinstance(price, float):
        scaled = <double>price * UNIT  # below 10^14 it is within 0.05 of what the float's text says
        if 0 < scaled < 1e14 and fabs(scaled - rint(scaled)) < 0.4:
            return <int64_t>rint(scaled)
    return ABSENT


cdef inline int64_t whole_below(number, int64_t ceiling) noexcept:
    """Return `number` if it is an `int` from 0 to below `ceiling`, and otherwise a negative number."""
    cdef int overflow
    cdef int64_t value = PyLong_AsLongLongAndOverflow(number, &overflow) if type(number) is int else -1
    return value if 0 <= value < ceiling else -1


cdef inline int code_of(word, dict codes) except -2:
    return codes.get(word, -1) if type(word) is str else -1


cdef inline object decimal_of(int64_t units, prices):
    cdef size_t place = scramble(units) % RECENT_PRICES
    if recent_units[place] != units or recent_prices[place] is None:
        price = prices[units]
        recent_prices[place], recent_units[place] = price, units
    return recent_prices[place]


cdef inline NativeBook native_book_of(owner):
    book = owner._book
    return <NativeBook>book if type(book) is NativeBook else None


cdef tuple trades_in(NativeBook book, name, trade_type, prices):
    """Make the trades of the last command. No id in them may be text."""
    cdef Fill* fills = <Fill*>book.matcher.fills.data
    return tuple([
        new_trade(
            trade_type, book.book.messages, name, fill.taker, fill.maker, SIDE_WORDS[fill.side],
            decimal_of(fill.price, prices), fill.volume,
        )
        for fill in fills[:book.fill_count()]
    ])


cdef bint has_filled(NativeBook book, int64_t id) noexcept:
    cdef Fill* fills = <Fill*>book.matcher.fills.data
    for fill in fills[:book.fill_count()]:
        if fill.taker == id and fill.taker_left == 0 or fill.maker == id and fill.maker_left == 0:
            return True
    return False


def shortcuts(plain, key_of, prices, order_type, trade_type, size_t most_trades):
    """Return quick replacements for the methods in `plain`, by name. When in doubt they call the old one."""
    plain_add, plain_cancel, plain_best = plain["add"], plain["cancel"], plain["best"]

    def add(
        self, side, price=None, volume=None, *, type="LIMIT", id=None, time_in_force=None, stop_price=None,
        peak=None,
    ):
        cdef NativeBook book = native_book_of(self)
        cdef int code = code_of(side, SIDES), kind = LIMIT if type is USUAL_TYPE else code_of(type, KINDS)
        cdef int64_t size = whole_below(volume, 1_000_000_000_000_000LL), units = ABSENT, number
        if (
            book is None or code < 0 or kind < 0 or size <= 0 or book.has_fractions
            or time_in_force is not None or stop_price is not None or peak is not None
        ):
            return plain_add(
                self, side, price, volume, type=type, id=id, time_in_force=time_in_force,
                stop_price=stop_price, peak=peak,
            )
        if kind != MARKET:
            units = units_of(price)
            units = units if units > 0 else self._units(price)
        if id is None:
            number = self._last_id + 1
            while book.find_order(number_id(0, number)) != NULL:
                number += 1
            id = self._last_id = number
        elif whole_below(id, CEILING) < 0:
            id = key_of(id)
        cdef Message message = Message(book.id_from(id), units, size, NULL, kind, code, NULL)
        cdef int answer = book.submit(&message, ABSENT)
        if answer != DONE:
            raise ValueError(refusal(answer, id))
        book.book.messages += 1

        cdef bint is_filled = False
        cdef tuple trades = ()
        if book.fill_count():
            if book.matcher.text.size or book.fill_count() > most_trades:
                return self._outcome(id, code, units)
            trades = trades_in(book, self.name, trade_type, prices)
            size, is_filled = book.shown_volume(message.id), has_filled(book, message.id.key)
        elif kind != LIMIT:
            size = book.shown_volume(message.id)
        status = ("waiting" if kind == STOP else "resting") if size else "filled" if is_filled else "dropped"
        return new_order(
            order_type, id if message.id.key >= 0 else id.decode(), SIDE_WORDS[code],
            None if kind == MARKET else decimal_of(units, prices), size, book.last_entered, trades,
            0, 0, None, status,
        )

    def cancel(self, id):
        cdef NativeBook book = native_book_of(self)
        if book is None:
            return plain_cancel(self, id)
        key = id if whole_below(id, CEILING) >= 0 else key_of(id)
        book.book.messages += 1
        return book.cancel(key) == DONE

    def best(self, side):
        cdef NativeBook book = native_book_of(self)
        cdef int code = code_of(side, SIDES)
        if book is None or code < 0:
            return plain_best(self, side)
        cdef Side* found = &book.book.sides[code]
        return None if found.best == ABSENT else decimal_of(found.best * found.sign, prices)

    return {"add": add, "cancel": cancel, "best": best}
