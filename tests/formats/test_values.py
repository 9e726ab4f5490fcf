"""What the cells of a table mean: the same in a file, a frame and a list of messages."""

from decimal import Decimal

import pytest

from engine import replay

HEADER = "book,id,side,price,volume"
NINE_THIRTY = 1_732_527_000 * 10**9  # on 25 November 2024


@pytest.mark.parametrize(
    ("order_type", "word", "price", "volume", "orders", "trades"),
    [
        *(("LIMIT", word, 10, 8, ["X 2 BUY 3@10"], ["2x1 5@10"]) for word in ("GTC", "day", "GTD", "")),
        ("LIMIT", "IOC", 10, 8, [], ["2x1 5@10"]),
        ("", "FOK", 10, 8, ["X 1 SELL 5@10"], []),
        ("LMT", "FOK", 10, 5, [], ["2x1 5@10"]),
        ("LIMIT", "POST", 10, 1, ["X 1 SELL 5@10"], []),
        ("LIMIT", "POST", 9, 1, ["X 2 BUY 1@9", "X 1 SELL 5@10"], []),
        ("MKT", "FOK", 1, 5, [], ["2x1 5@10"]),
        ("MARKET", "FOK", "", 6, ["X 1 SELL 5@10"], []),
        ("MARKET", "IOC", "", 6, [], ["2x1 5@10"]),
    ],
)
def test_time_in_force(read_table, order_type, word, price, volume, orders, trades):
    got = read_table(f"{HEADER},type,TIF", "X,1,S,10,5,,", f"X,2,B,{price},{volume},{order_type},{word}")
    assert got == (orders, trades, [], "")


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ("LIMIT,OPG,,", "time in force 'OPG' is not one of IOC, FOK, POST, GTC, DAY, GTD"),
        ("MARKET,POST,,", "an order that is MARKET and POST has no meaning"),
        ("STOP_LIMIT,IOC,9,", "an order that is STOP_LIMIT and IOC has no meaning"),
        ("STOP_LIMIT,,9,1", "only a LIMIT or a POST can have a peak"),
        ("LIMIT,,9,", "only a STOP or a STOP_LIMIT can have a stop price"),
        ("STOP,,x,", "stop_price 'x' is not a number"),
    ],
)
def test_a_mix_with_no_meaning_is_rejected(read_table, cells, reason):
    got = read_table(f"{HEADER},type,time_in_force,stop_price,peak", f"X,1,B,10,5,{cells}")
    assert (got.orders, got.rejects) == ([], [(2, reason)])


@pytest.mark.parametrize(
    ("names", "cells", "terms"),
    [
        ("new_price,new_volume", "11,7", "7@11"),
        ("new_px,new_qty", "11,", "5@11"),
        ("NewPrice,New Size", ",7", "7@10"),
        ("new_px,new_quantity", "NA,7", "7@10"),
        ("new_price,new_volume", "0,0.0", "5@10"),
    ],
)
def test_an_amend_takes_the_new_columns(read_table, names, cells, terms):
    got = read_table(f"action,{HEADER},{names}", "NEW,X,1,B,10,5,0,0", f"AMEND,X,1,B,99,99,{cells}")
    assert got == ([f"X 1 BUY {terms}"], [], [], "")


def test_a_new_price_of_0_counts_where_it_is_valid(read_table):
    got = read_table(f"action,{HEADER},new_price", "NEW,X,1,B,10,5,", "AMEND,X,1,,,,0", signed_prices=True)
    assert got.orders == ["X 1 BUY 5@0"]


@pytest.mark.parametrize("name", ["stop_price", "Trigger Price", "StopPx"])
def test_a_stop_has_its_trigger_or_else_its_price(read_table, name):
    got = read_table(f"{HEADER},type,{name}", "X,1,B,10,5,STP,12", "X,2,B,11,5,STP,", "X,3,B,,5,STP,13")
    assert got.orders == ["X 1 STOP 5@12", "X 2 STOP 5@11", "X 3 STOP 5@13"]


@pytest.mark.parametrize("name", ["peak", "display_qty", "DisplaySize", "visible_qty"])
def test_a_peak_makes_an_iceberg(read_table, name):
    got = read_table(f"{HEADER},{name}", "X,1,B,10,9,2", "X,2,S,10,3,")
    assert (got.orders, got.trades) == (["X 1 BUY 1@10"], ["2x1 2@10", "2x1 1@10"])


@pytest.mark.parametrize("gap", ["0", "0.00000000", "NA", "NaN", "NULL", "None", "-", "\\N"])
def test_an_export_may_fill_the_cells_that_do_not_apply(read_table, gap):
    assert read_table(f"{HEADER},stop_price,peak", f"X,1,B,10,5,{gap},{gap}") == (
        ["X 1 BUY 5@10"],
        [],
        [],
        "",
    )


def test_ids_that_a_spreadsheet_has_held(read_table):
    ids = ["12.0", "12", "1.23457E+17", "12E45", "7.10", "7.1"]
    got = read_table(HEADER, *(f"X,{order_id},B,10,5" for order_id in ids))
    assert [order.split()[1] for order in got.orders] == ["12", "12E45", "7.10", "7.1"]
    assert "12 is still live" in got.rejects[0][1] and "has lost digits" in got.rejects[1][1]


@pytest.mark.parametrize(
    "price", ["$1020.5", '"$1,020.50"', " $ 1020.50 ", '"1.020,50 €"', "£1020.5", "R$1020.5"]
)
def test_a_currency_sign_is_dropped(read_table, price):
    assert read_table(HEADER, f"X,1,B,{price},5").orders == ["X 1 BUY 5@1020.5"]


def test_fractional_volumes_are_exact(read_table, write):
    rows = ["X,1,B,10,0.1", "X,2,B,10,0.2", "X,3,S,10,0.30000001", "X,4,S,11,1e-05", "X,5,S,11,0.123456789"]
    got = read_table(HEADER, *rows)
    assert got[:2] == (["X 3 SELL 0.00000001@10", "X 4 SELL 0.00001@11"], ["3x1 0.1@10", "3x2 0.2@10"])
    assert got.rejects == [
        (6, "volume '0.123456789' has more than 8 places: --volume-places sets the decimal places")
    ]
    assert repr(replay(write("\n".join([HEADER, *rows]))).report.volume) == repr(Decimal("0.30000000"))


@pytest.mark.parametrize(
    ("places", "largest"), [(0, "9" * 15), (2, "9" * 15 + ".99"), (8, "9" * 10 + ".99999999")]
)
def test_the_ceiling_follows_the_places(read_table, places, largest):
    got = read_table(
        HEADER, f"X,1,B,1,{largest}", f"X,2,B,1,{round(Decimal(largest)) + 1}", volume_places=places
    )
    assert got.orders == [f"X 1 BUY {largest}@1"] and "and below 10^" in got.rejects[0][1]


@pytest.mark.parametrize(("before", "rejected"), [(499, 0), (500, 1)])
def test_only_the_opening_rows_switch_fractions_on(read_table, before, rejected):
    got = read_table(HEADER, *(f"X,{n},B,1,1.0" for n in range(before)), "X,last,B,1,0.5")
    assert ["--volume-places" in reason for _, reason in got.rejects] == [True] * rejected


def test_a_fraction_counts_in_a_short_row_but_not_in_a_row_of_totals(write):
    def volume(row):
        return replay(write(f"{HEADER},note\nX,1,B,10,5,a\n{row}\n")).books["X"].buy[0].volume

    assert (repr(volume("X,2,B,9,0.5")), repr(volume("Mean,,,9.5,2.5,"))) == ("Decimal('5.00000000')", "5")


@pytest.mark.parametrize(
    "text",
    [
        '<o><AddOrder book="book" operation="BUY" price="-1.5" volume="0.25" orderId="1"/></o>',
        "limit buy 0.25 -1.5\n",
        "0,1,0,0.25,-1.5\n",
        f"{HEADER}\nbook,1,B,-$1.50,0.25\n",
    ],
    ids=["xml", "lines", "numeric", "csv"],
)
def test_volume_places_and_signed_prices_hold_for_any_format(read_text, text):
    assert read_text(text, volume_places=2, signed_prices=True).orders == ["book 1 BUY 0.25@-1.5"]
    assert "--signed-prices" in read_text(text, volume_places=2).rejects[0][1]
    assert "--volume-places" in read_text(text, volume_places=1, signed_prices=True).rejects[0][1]


def test_signed_prices_match_in_their_order(read_table):
    got = read_table(HEADER, "X,1,B,-2,1", "X,2,B,0,1", "X,3,B,-1,1", "X,4,S,-1.5,3", signed_prices=True)
    assert got[:2] == (["X 1 BUY 1@-2", "X 4 SELL 1@-1.5"], ["4x2 1@0", "4x3 1@-1"])


def times_of(write, parser, texts, name="time"):
    rows = "".join(f'X,{n},S,1,1,"{text}"\n' for n, text in enumerate(texts))
    path = write(f"{HEADER},{name}\nX,first,B,1,99,\n{rows}")
    result = replay(path, parser=parser, trades=True, times=True)
    assert replay(path, parser=parser).report.warnings == []
    return [trade.time for trade in result.trades], result.report.warnings


@pytest.mark.parametrize("name", ["time", "Timestamp", "ts", "DateTime", "timestamp_ns", "TradeTimeUTC"])
def test_names_of_the_time(write, name):
    assert times_of(write, "native", ["2024-11-25 09:30"], name) == ([NINE_THIRTY], [])


def test_spellings_of_one_time(write, parser):
    texts = [
        *("25-Nov-2024 09:30", "25-NOV-24 09:30:00", "Nov 25, 2024 9:30 AM", "25 November 2024 09:30"),
        *("Mon, 25 Nov 2024 09:30:00 GMT", "November 25th, 2024, 9:30\u202fAM", "2024-11-25T10:30:00+01:00"),
        *(str(NINE_THIRTY // unit) for unit in (1, 10**3, 10**6, 10**9)),
    ]
    assert times_of(write, parser, texts) == ([NINE_THIRTY] * len(texts), [])


def test_times_of_day(write, parser):
    texts = ["09:30:00.25", "9:30:00.25 AM", "34200.25"]
    assert times_of(write, parser, texts) == ([34_200_250_000_000] * 3, [])


@pytest.mark.parametrize("days", [("01/12/2024", "25/11/2024"), ("12/1/2024", "11/25/2024")])
def test_the_opening_rows_settle_day_and_month(write, parser, days):
    expected = [NINE_THIRTY + 6 * 86_400 * 10**9, NINE_THIRTY]
    assert times_of(write, parser, [f"{day} 09:30" for day in days]) == (expected, [])


@pytest.mark.parametrize(
    "texts", [("01/12/2024", "02/12/2024"), ("25/11/2024", "11/25/2024"), ("soon", "-5")]
)
def test_a_time_that_cannot_be_read_is_empty_with_one_warning(write, parser, texts):
    times, (warning,) = times_of(write, parser, texts)
    assert times == [None, None] and "line 3: time" in warning


def test_a_time_orders_nothing(read_table):
    got = read_table(f"{HEADER},time", "X,1,B,10,1,10:00", "X,2,B,10,1,09:00", "X,3,S,10,1,08:00", times=True)
    assert got.trades == ["3x1 1@10"]
