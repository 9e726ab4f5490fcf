"""The rules of matching by brute force: lists and linear searches, and no code shared with the engine."""

from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal


@dataclass(eq=False)
class Order:
    id: str
    side: str
    price: Decimal | None  # a stop's is its trigger, and a stop-limit's its limit
    volume: int  # all that is open, hidden or not
    type: str
    time: str = ""
    time_in_force: str = ""
    stop_price: Decimal | None = None  # of a stop-limit
    peak: int = 0
    hidden: int = 0
    arrival: int = 0
    executed: bool = False

    @property
    def shown(self):
        return self.volume - self.hidden

    @property
    def is_stop(self):
        return self.type in ("STOP", "STOP_LIMIT")

    def show_a_slice(self):
        self.hidden = max(self.volume - self.peak, 0) if self.peak else 0

    @property
    def place(self):
        """The price at which it rests or waits."""
        return self.stop_price if self.type == "STOP_LIMIT" else self.price

    def accepts(self, price):
        return self.price is None or (price <= self.price if self.side == "BUY" else price >= self.price)

    def is_triggered_by(self, price):
        return price >= self.place if self.side == "BUY" else price <= self.place


def _priority(order):
    """Ties go by the place in the book's list, which is the order of joining."""
    return -order.price if order.side == "BUY" else order.price, order.time


class Model:
    def __init__(self, booking=False, keep_place=False):
        self.booking, self.keep_place = booking, keep_place
        self.books, self.trades, self.rejected, self.log = {}, [], [], []
        self.seq = self.ignored = self.entered = self.removed = 0
        self._arrivals = Counter()

    def run(self, messages):
        for message in messages:
            self.seq += 1
            self._apply(message["book"], self.books.setdefault(message["book"], []), message)
        return self

    def side(self, name, side):
        return sorted((o for o in self.books[name] if o.side == side and not o.is_stop), key=_priority)

    def stops(self, name):
        return [order for order in self.books[name] if order.is_stop]

    def depth(self, name, side):
        levels = Counter()
        for order in self.side(name, side):
            levels[order.price] += order.shown
        return list(levels.items())

    def ahead(self, name, order):
        queue = [other for other in self.side(name, order.side) if other.price == order.price]
        return sum(other.shown for other in queue[: queue.index(order)])

    def status(self, name, key):
        """Of the latest order with this id."""
        *_, (_, _, _, event, _, _, _, left, _) = (row for row in self.log if row[1:3] == (name, key))
        if not left:
            return "filled" if event == "traded" else "dropped"
        return "waiting" if event == "waiting" else "resting"

    def _note(self, name, order, event, volume, left, price=None):
        ahead = self.ahead(name, order) if event == "rested" and not self.booking else None
        price = order.place if price is None else price
        self.log.append((self.seq, name, order.id, event, order.side, price, volume, left, ahead))

    def _remove(self, name, order, event, left=0):
        if order.volume > left:
            self._note(name, order, event, order.volume - left, left)
        self.removed += order.volume - left

    def _apply(self, name, book, message):
        old = next((order for order in book if order.id == message["id"]), None)
        fields = ("side", "price", "volume", "stop_price", "peak", "time_in_force")
        given = {key: message[key] for key in fields if message.get(key) not in (None, "")}
        given["time"] = message["time"] if self.booking else ""
        kind = old.type if old and message["action"] == "AMEND" else message["type"]
        if kind == "STOP" and "stop_price" in given:
            given["price"] = given["stop_price"]
        if kind != "STOP_LIMIT":
            given.pop("stop_price", None)

        if message["action"] == "NEW" and not old:
            self._enter(name, Order(message["id"], **{"price": None, **given}, type=kind))
        elif message["action"] == "NEW" or (old and self.booking and old.executed):
            self.rejected.append(self.seq)
        elif not old:
            self.ignored += 1
        elif message["action"] == "AMEND":
            self._amend(name, old, replace(old, **given))
        else:
            book.remove(old)
            self._remove(name, old, "cancelled")

    def _amend(self, name, old, new):
        only_shrinks = (new.side, new.price) == (old.side, old.price) and new.volume <= old.volume
        if new.peak and new.volume > 10_000 * new.peak:
            self.rejected.append(self.seq)
        elif self.keep_place and only_shrinks and not old.is_stop:
            self._remove(name, old, "cancelled", new.volume)
            old.volume, old.hidden = new.volume, max(new.volume - old.shown, 0)
        else:
            self.books[name].remove(old)
            self._remove(name, old, "cancelled")
            self._enter(name, new)

    def _enter(self, name, order):
        self.entered += order.volume
        self._arrive(name, order)
        if order.is_stop:
            self.books[name].append(order)
            self._note(name, order, "waiting", order.volume, order.volume)
            return
        triggered = self._run(name, order)
        while triggered:
            triggered.sort(key=lambda stop: stop.arrival)
            stop = triggered.pop(0)
            self._note(name, stop, "triggered", stop.volume, stop.volume)
            if stop.type == "STOP_LIMIT":
                stop.type, stop.stop_price = "LIMIT", None
                self._arrive(name, stop)
            else:
                stop.type, stop.price = "MARKET", None
            triggered += self._run(name, stop)

    def _arrive(self, name, order):
        self._arrivals[name] += 1
        order.arrival = self._arrivals[name]

    def _run(self, name, order):
        """Returns the stops that it triggers."""
        words, makers = {order.type, order.time_in_force}, self._makers(name, order)
        too_few = "FOK" in words and sum(maker.volume for maker in makers) < order.volume
        is_dropped = too_few or ("POST" in words and makers)
        triggered = [] if is_dropped else self._match(name, order, makers)
        if is_dropped or words & {"MARKET", "IOC", "FOK"}:
            self._remove(name, order, "dropped")
        elif order.volume:
            order.type, order.time_in_force = "LIMIT", ""
            order.show_a_slice()
            self.books[name].append(order)
            self._note(name, order, "rested", order.shown, order.volume)
        return triggered

    def _makers(self, name, taker):
        others = (o for o in self.books[name] if o.side != taker.side and not o.is_stop)
        return [order for order in others if taker.accepts(order.price)]

    def _match(self, name, taker, makers):
        book, triggered = self.books[name], []
        while taker.volume and makers:
            maker = min(makers, key=_priority)
            volume = min(taker.volume, maker.shown)
            for order in (taker, maker):
                order.volume -= volume
                order.executed = True
                self._note(name, order, "traded", volume, order.volume, maker.price)
            self.trades.append((self.seq, name, taker.id, maker.id, taker.side, maker.price, volume))
            if not maker.shown:
                maker.show_a_slice()
                for queue in (book, makers):
                    queue.remove(maker)
                    if maker.volume:
                        queue.append(maker)
                if maker.volume:
                    self._note(name, maker, "rested", maker.shown, maker.volume)
            for stop in self.stops(name):
                if stop.is_triggered_by(maker.price):
                    book.remove(stop)
                    triggered.append(stop)
        return triggered


def model_quotes(messages, levels, count=0, nanoseconds=0, keep_place=False):
    """Rows of quotes: after each message, or sampled by `count` or by time. Names must sort naturally."""
    model, rows, last, clock = Model(keep_place=keep_place), [], {}, None

    def look(names, time):
        for name in sorted(names):
            sides = [model.depth(name, side) + [(None, None)] * levels for side in ("BUY", "SELL")]
            cells = [cell for level in range(levels) for side in sides for cell in side[level]]
            if cells != last.get(name, [None] * len(cells)):
                last[name] = cells
                rows.append((model.seq, time, name, *cells))

    def end_of(time):
        return time - time % nanoseconds + nanoseconds

    for message in messages:
        if (time := message["time"]) is not None:
            if nanoseconds and clock is not None and time >= end_of(clock):
                look(model.books, end_of(clock))
            clock = time if clock is None else max(clock, time)
        model.run([message])
        if not count and not nanoseconds:
            look([message["book"]], time)
        elif count and model.seq % count == 0:
            look(model.books, clock)
    look(model.books, end_of(clock) if nanoseconds else clock)
    return rows
