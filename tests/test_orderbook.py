"""OrderBook as a Python object: what it takes, what it gives, and how it is copied and stored."""

import copy
import inspect
import pickle
from contextlib import suppress
from decimal import Decimal
from random import Random

import numpy
import pandas
import polars
import pytest

from engine import InputError, OrderBook, replay
from tests.commands import DATA
from tests.flows import as_booking, message, random_flow, venue_flow
from tests.matching.agreement import call, listed, rules_for

COPIES = {"copy": copy.copy, "deepcopy": copy.deepcopy, "pickle": lambda x: pickle.loads(pickle.dumps(x))}


def contents(book):
    return book.orders("BUY"), book.orders("SELL"), book.stops()


def answers(book, flow):
    found = []
    for each in flow:
        with suppress(ValueError):
            found.append(call(book, each))
    return found


def one_book_flow(seed):
    rules = rules_for(seed)
    del rules["keep_place"]
    flow = venue_flow(seed, 300, rules["volume_places"], rules["signed_prices"])
    return [{**each, "book": "X"} for each in flow], rules


@pytest.mark.parametrize(("seed", "how"), list(enumerate(COPIES)))
def test_a_copy_is_independent_and_goes_on_alike(kernel, seed, how):
    flow, rules = one_book_flow(seed)
    book = OrderBook("X", kernel=kernel, **rules)
    answers(book, flow[:150])
    book.cancel(book.add("BUY", 1, 1, type="STOP").id)
    twin, before = COPIES[how](book), contents(book)
    later = answers(twin, flow[150:]), twin.add("BUY", 1, 1)
    assert contents(book) == before != contents(twin)
    assert (answers(book, flow[150:]), book.add("BUY", 1, 1)) == later


class Desk(OrderBook):
    __slots__ = ("__dict__", "owner")

    def __init__(self, owner):
        super().__init__()
        self.owner, self.notes = owner, ["new"]


@pytest.mark.parametrize("how", COPIES)
def test_a_copy_of_a_subclass_keeps_its_own_fields(how):
    twin = COPIES[how](Desk("Ann"))
    assert (type(twin), twin.owner, twin.notes, twin.add("BUY", 1, 1).id) == (Desk, "Ann", ["new"], 1)


@pytest.mark.parametrize("seed", range(3))
def test_a_book_goes_on_from_a_replayed_or_a_saved_one(tmp_path, kernel, seed):
    flow, rules = one_book_flow(seed)
    morning = replay(flow[:150], save=tmp_path / "books", aggregate="desk", **rules).books["X"]
    day = replay(flow, trades=True, **rules)
    expected = [(str(t.taker), str(t.maker), *t[4:]) for t in day.trades if t.seq > 150]
    for book in (
        OrderBook.from_book(morning, "X", kernel=kernel, signed_prices=rules["signed_prices"]),
        OrderBook.from_saved(tmp_path / "books", "X", kernel=kernel),
    ):
        assert contents(book) == morning[:3]
        trades = [t for answer in answers(book, flow[150:]) for t in getattr(answer, "trades", ())]
        assert [(str(t.taker), str(t.maker), *t[4:]) for t in trades] == expected
        for orders, replayed in zip(contents(book), day.books["X"], strict=False):
            assert [order[:-2] for order in listed(orders)] == [order[:-2] for order in listed(replayed)]


@pytest.mark.parametrize("source", ["booking", "orders.itch", "orders.dbn"])
def test_a_book_goes_on_from_one_of_other_rules(write, tmp_path, kernel, source):
    path = write(as_booking(random_flow(1, 200, types=("LIMIT",)))) if source == "booking" else DATA / source
    for name, left in replay(path, save=tmp_path / "books").books.items():
        for book in (
            OrderBook.from_saved(tmp_path / "books", name, kernel=kernel),
            OrderBook.from_book(left, kernel=kernel),
        ):
            assert contents(copy.copy(book)) == left[:3]
            assert all(book.cancel(order.id) for order in left.buy + left.sell)


def test_the_only_saved_book_needs_no_name_and_a_wrong_name_is_refused(tmp_path):
    replay([message(id=1, side="BUY", price=1, volume=1)], save=tmp_path / "books")
    book = OrderBook.from_saved(tmp_path / "books")
    assert (book.name, book.add("BUY", 1, 1).id) == ("X", 2)
    with pytest.raises(InputError, match="no book named 'Y', only 'X'"):
        OrderBook.from_saved(tmp_path / "books", "Y")
    replay([message("CANCEL", name, id=1) for name in "abcdefg"], save=tmp_path / "books")
    with pytest.raises(InputError, match="name one of its books: 'a', 'b', 'c', 'd', 'e' and 2 more"):
        OrderBook.from_saved(tmp_path / "books")


@pytest.mark.parametrize("places", [9, -1, "2", 0])
def test_from_book_refuses_places_that_do_not_fit(places):
    left = replay([message(id=1, side="BUY", price=1, volume=0.5)]).books["X"]
    with pytest.raises(ValueError, match="places"):
        OrderBook.from_book(left, volume_places=places)


@pytest.mark.parametrize("key", [1.0, "1.0", " 001", Decimal(1), numpy.int64(1), numpy.float32(1)], ids=repr)
def test_an_id_is_found_however_a_frame_holds_it(kernel, key):
    book = OrderBook(kernel=kernel)
    book.add("BUY", 1, 5, id=1)
    assert (book.modify(key, volume=2).id, book.cancel(key), book.best("BUY")) == (1, True, None)


@pytest.mark.parametrize("key", [numpy.nan, numpy.float32("nan"), pandas.NA, Decimal("NaN"), 1e17], ids=repr)
def test_an_id_that_is_a_gap_or_has_lost_digits_is_refused(key):
    with pytest.raises(ValueError, match=r"id is missing|lost digits"):
        OrderBook().add("BUY", 1, 1, id=key)


@pytest.mark.parametrize("gap", [None, "", " ", numpy.nan, pandas.NA, 0, "0.00", Decimal("0E-8")], ids=repr)
def test_as_in_a_table_a_gap_or_0_is_no_peak_and_no_stop_price(gap):
    book = OrderBook()
    assert book.add("BID", "$10", 5.0, type="lmt", peak=gap, stop_price=gap)[:5] == (1, "BUY", 10, 5, 1)
    book.add("BUY", 12, 5, type="STP LMT", stop_price=11, time_in_force="day")
    assert book.modify(2, volume=4, stop_price=gap).stop_price == 11


def test_numpy_numbers_serve_as_options_and_values():
    one, order = numpy.int64(1), message(id=1, side="BUY", price=1, volume=1)
    options = dict.fromkeys(("limit", "levels", "every", "volume_places", "workers"), one)
    result = replay([order, order], tables="quotes", backend="thread", **options)
    assert (result.report.messages, result.books["X"].depth("BUY", one)) == (1, [(1, 1)])
    book = OrderBook(volume_places=one)
    book.add("BUY", numpy.float64(1.5), numpy.int32(3), peak=numpy.float32(0.1))
    assert book.depth("BUY", one) == [(1.5, Decimal("0.1"))]


def test_a_replayed_book_has_the_depth_of_an_order_book():
    terms = [(9, 1, None), (10, 2, None), (10, 9, 3)]
    left = replay(message(id=n, side="B", price=p, volume=v, peak=k) for n, (p, v, k) in enumerate(terms))
    for book in (left.books["X"], OrderBook.from_book(left.books["X"])):
        assert [book.depth("buy", levels) for levels in (None, 1, 0)] == [[(10, 5), (9, 1)], [(10, 5)], []]
        assert book.depth("SELL") == []
        with pytest.raises(ValueError):
            book.depth("BUY", -1)


@pytest.mark.parametrize("count", [1, 150])
def test_a_late_fine_price_reaches_polars_whole(kernel, count):
    """Polars takes a column's scale from its first 100 rows."""
    prices = [*range(1, count + 1), Decimal("151.125")]
    orders = [message(id=n, side="SELL", price=price, volume=1) for n, price in enumerate(prices)]
    orders += [{**o, "id": o["id"] + 999, "type": "STOP_LIMIT", "stop_price": o["price"]} for o in orders]
    result = replay(orders, aggregate="price", kernel=kernel)
    left = result.books["X"]
    book = OrderBook.from_book(left, kernel=kernel)
    for rows in (left.sell, left.depth("SELL"), result.aggregate, book.orders("SELL"), book.depth("SELL")):
        assert polars.DataFrame(rows)["price"].to_list() == prices
    for stops in (left.stops, book.stops()):
        assert polars.DataFrame(stops)["stop_price"].to_list() == prices
    sweep = book.add("BUY", 200, len(prices))
    assert polars.DataFrame(sweep.trades)["price"].to_list() == prices


def test_the_compiled_calls_answer_as_the_plain_ones():
    """Whatever the values, and with the same errors."""
    random = Random(1)
    odd_prices = [
        "", ".", "1.", ".5", " 7", "$7", "1e2", "-1", "0", "0.000000005", "0.000000015", "1.2.3", "٣",
        "9999999999.99999999", "10000000000", "00000000001", 0, -1, True, 10**10 - 1, 10**10, 10**30, None,
        0.0, 5e-9, 1.5e-8, 0.1 + 0.2, 999999.99999999, 1234567.12345678, float("nan"), float("inf"),
        Decimal("1E+1"), Decimal("NaN"), Decimal("0E-9"), Decimal("7.000000005"),
        numpy.float64(7.1), numpy.int64(7), b"7",
    ]  # fmt: skip

    def price():
        number = random.choice((random.randint(5, 9), round(random.uniform(5, 9), random.randrange(11))))
        return random.choice((number, number, str(number), Decimal(str(number)), random.choice(odd_prices)))

    def answer(method, *arguments, **keywords):
        try:
            return repr(tuple(found) if isinstance(found := method(*arguments, **keywords), tuple) else found)
        except ValueError as error:
            return str(error)

    for is_signed in False, True:
        books = [OrderBook(kernel=kernel, signed_prices=is_signed) for kernel in ("native", "python")]
        for _ in range(4000):
            side = random.choice(("BUY", "SELL", "B", "S") * 5 + ("buy", "up", None, 1))
            volume = random.choice((1, 2, 9) * 8 + (0, -1, 10**15 - 1, 10**15, 2.0, "3", True, None))
            key = random.choice(
                (None, None, random.randrange(40), random.choice(("a", "07", 3.0, -1, 10**18)))
            )
            kind = random.choice(
                ("LIMIT",) * 9 + ("MARKET", "IOC", "FOK", "STOP", "POST", "STOP_LIMIT", "ioc")
            )
            terms, gone = (side, price(), volume), random.choice((key, random.randrange(300)))
            compiled, plain = (
                [answer(b.add, *terms, type=kind, id=key), answer(b.best, side), answer(b.cancel, gone)]
                for b in books
            )
            assert compiled == plain, (terms, kind, key)


def test_an_empty_book_is_true_and_holds_nothing(kernel):
    book = OrderBook(kernel=kernel)
    assert book and book.get(1) is book.ahead(1) is None
    assert 1 not in book and None not in book and "x" * 999 not in book


def test_a_subclass_may_wrap_the_compiled_calls():
    class Counted(OrderBook):
        def add(self, *arguments, **keywords):
            self.last = super().add(*arguments, **keywords)
            return self.last

    book = Counted()
    assert book.add(side="BUY", price=1, volume=2, type="FOK") is book.last
    assert book.last.status == "dropped"
    assert "Enter an order" in OrderBook.add.__doc__ and "peak" in inspect.signature(OrderBook.add).parameters
