"""What the long run has found, each in its smallest form."""

import io

import pyarrow as pa
import pytest

from engine import InputError, replay
from engine.layouts.packed_books import DETAILS, HEAD, ORDER
from engine.matching import new_kernel
from engine.matching.interface import KernelPlan
from engine.values.messages import ABSENT, BUY

TEXT_OF_ONE, TEXT_OF_TWO = ~1, ~2  # references to the start of a book's text


@pytest.mark.parametrize(("key", "tag"), [(TEXT_OF_TWO, TEXT_OF_ONE), (1, TEXT_OF_TWO), (1, 0)])
def test_a_saved_reference_past_the_text_is_refused(kernel, key, tag):
    def packed(key, tag):
        order = ORDER.pack(key, 100, 5, 1) + DETAILS.pack(0, 0, ABSENT, 0, tag, BUY, False)
        return HEAD.pack(1, 1, 0, 1, 0, 0, True, False, False, False) + order + b"x"

    books = new_kernel(kernel, KernelPlan())
    books.load(b"sound", packed(TEXT_OF_ONE, TEXT_OF_ONE))
    with pytest.raises(ValueError, match="no run could have given"):
        books.load(b"damaged", packed(key, tag))


def test_small_chunks_whose_dictionaries_hold_nulls(parser):
    kinds = [pa.array([kind, None]).dictionary_encode("encode") for kind in ("LIMIT", "limit", "LMT", "lmt")]
    orders = {"side": ["BUY"] * 8, "price": [10] * 8, "volume": [1] * 8, "type": pa.chunked_array(kinds)}
    assert replay(pa.table(orders), parser=parser).books["book"].depth("BUY") == [(10, 8)]


def test_nothing_is_replayed_past_a_fault_that_libxml2_reads_over(write, parser):
    order = '<AddOrder book="X" operation="{}" price="1" volume="1" orderId="{}" />\n'.format
    text = f'<Orders>\n{order("BUY", 1)}<a b:c="" />\n{order("SELL", 2)}</Orders>\n'
    with pytest.raises(InputError, match="line 3: ill-formed XML"):
        replay(write(text), parser=parser, trades_csv=(trades := io.BytesIO()))
    assert trades.getvalue().count(b"\n") == 1


def test_rows_that_wait_behind_an_open_quote_keep_their_positions_as_ids(write, parser):
    result = replay(write('side,price,volume\nB,1,1\nB,"1,1\nB,1,1\n'), parser=parser)
    assert [order.id for order in result.books["book"].buy] == [1, 3]
