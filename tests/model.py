"""The rules of matching by brute force: lists and linear searches, and no code shared with the engine."""

from dataclasses import dataclass, replace
from decimal import Decimal


@dataclass
class Order:
    id: str
    side: str
    price: Decimal | None
    volume: int
    type: str
    time: str
    arrival: int = 0
    executed: bool = False


class Model:
    def __init__(self, booking=False):
        self.booking = booking
        self.books, self.trades, self.rejected = {}, [], []
        self.seq = self.ignored = self.entered = self.removed = 0

    def run(self, messages):
        for message in messages:
            self.seq += 1
            self._apply(message["book"], self.books.setdefault(message["book"], []), message)
        return self

    def side(self, name, side):
        orders = [order for order in self.books[name] if order.side == side and order.type != "STOP"]
        return sorted(orders, key=lambda o: (-o.price if side == "BUY" else o.price, o.time, o.arrival))

    def stops(self, name):
        return [order for order in self.books[name] if order.type == "STOP"]

    def _apply(self, name, book, message):
        old = next((order for order in book if order.id == message["id"]), None)
        given = {key: message[key] for key in ("side", "price", "volume") if message[key]}
        time = message["time"] if self.booking else ""
        if message["action"] == "NEW" and not old:
            self._enter(
                name, Order(message["id"], **{"price": None, **given}, type=message["type"], time=time)
            )
        elif message["action"] == "NEW" or (old and self.booking and old.executed):
            self.rejected.append(self.seq)
        elif not old:
            self.ignored += 1
        else:
            book.remove(old)
            self.removed += old.volume
            if message["action"] == "AMEND":
                self._enter(name, replace(old, **given, time=time, executed=False))

    def _enter(self, name, order):
        order.arrival, triggered = self.seq, []
        self.entered += order.volume
        if order.type != "STOP":
            self._match(name, order, triggered)
        if order.volume and order.type in ("LIMIT", "STOP"):
            self.books[name].append(order)
        else:
            self.removed += order.volume
        while triggered:
            triggered.sort(key=lambda stop: stop.arrival)
            stop = replace(triggered.pop(0), type="MARKET")
            self._match(name, stop, triggered)
            self.removed += stop.volume

    def _match(self, name, taker, triggered):
        makers = self.side(name, "SELL" if taker.side == "BUY" else "BUY")
        if taker.type != "MARKET":
            makers = [
                m
                for m in makers
                if (m.price <= taker.price if taker.side == "BUY" else m.price >= taker.price)
            ]
        if taker.type == "FOK" and sum(maker.volume for maker in makers) < taker.volume:
            return
        for maker in makers:
            if not (volume := min(taker.volume, maker.volume)):
                return
            for order in (taker, maker):
                order.volume -= volume
                order.executed = True
            self.trades.append((self.seq, name, taker.id, maker.id, taker.side, maker.price, volume))
            if not maker.volume:
                self.books[name].remove(maker)
            for stop in self.stops(name):
                if maker.price >= stop.price if stop.side == "BUY" else maker.price <= stop.price:
                    self.books[name].remove(stop)
                    triggered.append(stop)
