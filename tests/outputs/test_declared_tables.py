"""A table that no kernel makes: its declaration alone must be enough for both twins."""

from decimal import Decimal
from struct import Struct, pack

import pytest

from engine.layouts.batch import NAME_END, WHOLE_BATCH, store_id
from engine.layouts.rows import NOTHING_AHEAD, Outcome, Rows
from engine.outputs import fastest_row_texts, row_texts, tables
from engine.outputs.arrow_tables import TableInMemory
from engine.outputs.tables import Field, Layout, Record, Stretch, Table, offsets
from engine.values.messages import ABSENT
from engine.values.numbers import UNIT
from tests.outputs.reading import table_rows

TOY = Struct("=BqIqqqQIq")  # nothing is aligned
AT = offsets(TOY, "reason name position time id price ahead carry held")
TOYS = Table(
    "toys",
    0,
    Record(TOY.size, AT.position, book_name=AT.name),
    {
        "seq": Field(tables.SEQ),
        "time": Field(tables.TIME, AT.time),
        "book": Field(tables.BOOK),
        "id": Field(tables.ID, AT.id),
        "price": Field(tables.PRICE, AT.price),
        "reason": Field(tables.WORD, AT.reason, ("took", "fifteen_letters", "")),
        "ahead": Field(tables.TOTAL, AT.ahead),
        "position": Field(tables.VOLUME, AT.held),
    },
)
TWINS = pytest.mark.parametrize("twin", [row_texts, fastest_row_texts()], ids=["python", "fastest"])


def toy(position, book, id=1, time=ABSENT, price=ABSENT, reason=2, ahead=(0, NOTHING_AHEAD), held=ABSENT):
    def packed(text):
        name, key = store_id(book.encode(), text), store_id(id, text)
        return TOY.pack(reason, name, position, time, key, price, *ahead, held)

    return packed


def stretch_of(*workers):
    outcomes = []
    for toys in workers:
        text = bytearray()
        records = b"".join(packed(text) for packed in toys)
        outcomes.append(Outcome(WHOLE_BATCH, bytes(text), [Rows(records, len(toys))]))
    return Stretch(100, b"", b"", None, outcomes)


def written(twin, stretch, form, places=0, table=TOYS):
    writer = twin.RowWriter(Layout(volume_places=places))
    writer.merge(stretch, table)
    return writer.in_form(slice(None), form)


MIXED = stretch_of(
    [toy(1, "b10", b"=a,b", -1, -UNIT // 2, 0, (7, 0), -150), toy(2, "b10", ABSENT)],
    [toy(0, "c", 5, 10**9, UNIT, 1, (0, 0), 0), toy(1, "b9", 6, held=25)],
)


@TWINS
def test_a_declaration_gives_the_csv(twin):
    assert written(twin, MIXED, tables.CSV, places=2).decode().splitlines() == [
        "100,1970-01-01T00:00:01.000000000,c,5,1.00,fifteen_letters,0,0",
        "101,,b9,6,,,,0.25",
        '101,1969-12-31T23:59:59.999999999,b10,"\'=a,b",-0.50,took,0.07,-1.5',
        "102,,b10,,,,,",
    ]


@pytest.mark.parametrize("form", [tables.CSV, tables.COLUMNS, tables.FLOAT_COLUMNS])
@pytest.mark.parametrize("places", [0, 2])
def test_the_twins_agree(form, places):
    assert written(fastest_row_texts(), MIXED, form, places) == written(row_texts, MIXED, form, places)


def test_a_declaration_gives_public_rows_and_an_arrow_table():
    layout = Layout(volume_places=2)
    rows = row_texts.public_rows(MIXED, TOYS, layout)
    assert rows[2:] == [
        (101, -1, "b10", "=a,b", Decimal("-0.50"), "took", Decimal("0.07"), Decimal("-1.50")),
        (102, None, "b10", *[None] * 5),
    ]
    kept = TableInMemory(TOYS, layout, tables.COLUMNS)
    kept.add(written(fastest_row_texts(), MIXED, tables.COLUMNS, places=2))
    assert table_rows(kept.take()) == [(*row[:3], row[3] and str(row[3]), *row[4:]) for row in rows]


@TWINS
def test_books_that_share_a_seq_come_by_name_and_each_keeps_its_order(twin):
    stretch = stretch_of(*([toy(3, f"b{n % 20 * 2 + odd}", 999 - n) for n in range(600)] for odd in (1, 0)))
    lines = [line.split(",")[2:4] for line in written(twin, stretch, tables.CSV).decode().splitlines()]
    assert lines == [[f"b{book}", str(999 - n)] for book in range(40) for n in range(book // 2, 600, 20)]


@TWINS
def test_numbered_books_that_share_a_seq_come_by_name_too(twin):
    table = Table("pairs", 0, Record(6, position=0, book_number=4), {"book": Field(tables.BOOK)})
    outcome = Outcome(WHOLE_BATCH, b"", [Rows(b"".join(pack("=IH", 0, n) for n in (0, 1, 0)), 3)])
    stretch = Stretch(1, NAME_END.join([b"z", b"a", b""]), b"", None, [outcome])
    assert written(twin, stretch, tables.CSV, table=table) == b"a\nz\nz\n"


@TWINS
def test_a_declaration_says_where_rows_are_cut(twin):
    records = MIXED.outcomes[0].rows[0].records
    assert [twin.rows_before(records, TOYS, n) for n in (1, 2, 3)] == [(n * TOY.size, n) for n in range(3)]
