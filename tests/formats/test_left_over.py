"""Left-over columns that look like fields."""

import pyarrow as pa
import pytest

from engine import InputError, replay

HEADER = "action,book,id,side,price,volume"


@pytest.mark.parametrize(
    ("name", "option"),
    [
        ("cancel_qty", ""),
        ("exec_price", ""),
        ("orig_order_id", ""),
        ("order_id", "id=order_id"),
        ("Ref", "id=Ref"),
        ("LimitPx", "price=LimitPx"),
        ("amended_size", "new_volume=amended_size"),
    ],
)
def test_one_named_like_an_id_a_price_or_a_volume_is_named_with_its_option(read_table, name, option):
    warning = read_table(f"{HEADER},{name}", "ADD,X,1,B,10,5,0", "CANCEL,X,1,,,,4").warning
    said, _, cure = warning.partition(": if it is the")
    assert said == f"column {name!r} is only a tag, and changes no order"
    assert cure.partition("--columns ")[2] == option


@pytest.mark.parametrize(
    ("name", "value"),
    [("trader_id", "7"), ("fee_amount", "0.5"), ("price_source", "bank"), ("fill_qty", "0")],
)
def test_others_are_not(read_table, name, value):
    assert read_table(f"{HEADER},{name}", f"ADD,X,1,B,10,5,{value}").warning == ""


def test_words_that_change_when_an_id_recurs_are_offered_as_the_action(read_text):
    rows, given = "N,51,B,3,20\nN,52,S,4,21\nK,51,B,3,20\n", "side=3,volume=4,price=5"
    assert f"give --columns {given},action=1,id=2" in read_text(rows, columns=given).warning
    mended = read_text(rows, columns=f"{given},action=1,id=2", actions="N=add,K=cancel")
    assert mended.orders == ["book 52 SELL 4@21"]


@pytest.mark.parametrize("events", [False, True])
def test_a_second_book_after_the_opening_rows_ends_the_run(write, parser, events):
    rows = [{"StockCode": 600 + (n == 700), "side": "B", "price": 9, "qty": 1, "id": n} for n in range(800)]
    text = "".join(",".join(map(str, row)) + "\n" for row in [rows[0], *(row.values() for row in rows)])
    for source, line in (write(text), 702), (pa.Table.from_pylist(rows), 701), (rows, 701):
        with pytest.raises(
            InputError, match=f"line {line}: .*'601' after '600': give --columns book=StockCode"
        ):
            replay(source, parser=parser, events=events)
        assert list(replay(source, parser=parser, events=events, columns="book=").books) == ["book"]


@pytest.mark.parametrize("events", [False, True])
def test_so_does_one_in_a_column_that_was_empty_in_the_opening_rows(write, parser, events):
    stocks = [""] * 600 + ["OAK"] * 5000 + ["ELM"]
    rows = [{"stock": name, "side": "B", "price": 9, "qty": 1, "id": n} for n, name in enumerate(stocks)]
    lines = [",".join(map(str, row)) + "\n" for row in [rows[0], *(row.values() for row in rows)]]
    for source in write("".join(lines)), pa.Table.from_pylist(rows), rows:
        with pytest.raises(InputError, match="'ELM' after 'OAK': give --columns book=stock"):
            replay(source, parser=parser, events=events)
    first, second = write("".join(lines[:-1]), "first"), write(lines[0] + lines[-1], "second")
    report = replay(first, parser=parser, events=events).report
    assert report.messages == 5600 and (parser == "python" or report.scanned > 5000)
    with pytest.raises(InputError, match="'ELM' after 'OAK'"):
        replay([first, second], parser=parser, events=events)


def test_so_does_one_in_a_later_file_or_run(write, tmp_path):
    first, second = (write(f"stock,side,price,qty\n{name},B,9,1\n", name) for name in ("OAK", "ELM"))
    assert replay([first, first], save=tmp_path / "books").report.messages == 2
    for paths, resumed in ([first, second], None), ([second], tmp_path / "books"):
        with pytest.raises(InputError, match="'ELM' after 'OAK'"):
            replay(paths, resume=resumed)
