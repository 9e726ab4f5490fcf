"""What it means for the engine to agree with the model."""

from engine import replay
from tests.matching.invariants import checked_kernels
from tests.outputs.reading import assert_accounts_for_all_volume, table_rows


def rules_for(seed):
    """Twelve seeds in a row give every mix."""
    return {"keep_place": seed % 2 == 1, "signed_prices": seed % 4 > 1, "volume_places": (0, 2, 8)[seed % 3]}


def call(book, message, keep_place=False):
    """Give an OrderBook one message of a flow."""
    terms = {key: message[key] for key in ("id", "side", "price", "volume", "stop_price")}
    if message["action"] == "NEW":
        return book.add(**terms, **{key: message[key] for key in ("type", "time_in_force", "peak")})
    if message["action"] == "AMEND":
        return book.modify(**terms, keep_place=keep_place)
    return book.cancel(message["id"])


def listed(orders):
    return [
        (str(o.id), o.side, o.price, o.volume, o.hidden, o.peak, o.stop_price, o.arrival, o.status)
        for o in orders
    ]


def modelled(orders):
    return [
        (
            o.id,
            o.side,
            o.price,
            o.shown,
            o.hidden,
            o.peak,
            o.stop_price,
            o.arrival,
            "waiting" if o.is_stop else "resting",
        )
        for o in orders
    ]


def assert_replays_as_model(path, model, **options):
    """With the order log and without, since the compiled kernel parks far orders only without."""
    result = replay(path, trades=True, tables="orders", **options)
    with checked_kernels():
        plain = replay(path, trades=True, **options)
    assert (plain.trades, plain.books) == (result.trades, result.books)
    assert [(*t[:2], str(t.taker), str(t.maker), *t[4:]) for t in result.trades] == model.trades
    assert result.books.keys() == model.books.keys()
    for name, book in result.books.items():
        assert listed(book.buy) == modelled(model.side(name, "BUY"))
        assert listed(book.sell) == modelled(model.side(name, "SELL"))
        assert listed(book.stops) == modelled(model.stops(name))
        assert book.depth("BUY") == model.depth(name, "BUY")
        assert not (book.buy and book.sell) or book.buy[0].price < book.sell[0].price
    assert (result.report.rejected, result.report.ignored) == (len(model.rejected), model.ignored)
    resting = sum(o.volume + o.hidden for book in result.books.values() for side in book[:3] for o in side)
    log = [(seq, *rest) for seq, _, *rest in table_rows(result.tables["orders"])]
    assert log == model.log
    assert_accounts_for_all_volume(result)
    assert model.entered == 2 * result.report.volume + resting + model.removed
