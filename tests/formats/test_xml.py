import re
from functools import cache

import pytest

from engine import InputError, replay
from engine.options import Options
from engine.running.run import Caller
from engine.running.whole_input import replay_input
from engine.sharding.shard import BookForms
from tests.flows import as_xml, plain_flow, small_cuts

FLOW = plain_flow(5, 80)
PLAIN = as_xml(FLOW)
ADD = '<AddOrder book="X" operation="BUY" price="1" volume="1" orderId="{}" />\n'
GHOST = ADD.format("ghost")


@cache
def expected_report():
    return replay(FLOW).report


def midway(text):
    at = PLAIN.index("\n", len(PLAIN) // 2) + 1
    return PLAIN[:at] + text + PLAIN[at:]


SPELLINGS = {
    "plain": PLAIN,
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "one line": PLAIN.replace("\n", ""),
    "indented": PLAIN.replace("\n<", "\n\n \t<"),
    "no declaration": "\n" + PLAIN.partition("\n")[2],
    "single quotes": PLAIN.replace('"', "'"),
    "letter case": PLAIN.replace("Order", "ORDER").replace("BUY", "buy").replace("orderId", "orderID"),
    "attribute order": re.sub(r'( book="[^"]*")(.*) />', r"\2\1/>", PLAIN),
    "extra attributes": PLAIN.replace(" />", ' note="a/>b" />'),
    "end tags": re.sub(r"<(\w+)(.*) />", r'<\1\2 note="/">\n</\1>', PLAIN),
    "children": re.sub(r"<(\w+)(.*) />", r"<\1\2><Note/></\1>", PLAIN),
    "tags over lines": PLAIN.replace('" ', '"\n '),
    "padded values": PLAIN.replace('book="', 'book=" ').replace('" />', ' " />'),
    "namespace": PLAIN.replace("<Orders", '<Orders xmlns="my orders"'),
    "prefixes": re.sub("<(Add|Del)", r"<o:\1", PLAIN).replace("<Orders", '<Orders xmlns:o="urn:o"'),
    "references": PLAIN.replace("book-", "book&#45;"),
    "doctype": PLAIN.replace(
        "<Orders>", '<!-- <!ENTITY a "b"> --><!DOCTYPE Orders SYSTEM "none.dtd"><Orders>'
    ),
    "comment": midway(f"<!--\n{GHOST * 40}-->"),
    "cdata": midway(f"<![CDATA[\n{GHOST * 40}]]>"),
    "instruction": midway(f"<?note\n{GHOST * 40}?>"),
    "trailing comment": PLAIN + f"<!--\n{GHOST}-->",
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_same_books_wherever_it_is_cut(write, name):
    path, expected = write(SPELLINGS[name]), expected_report()
    with small_cuts(name):
        cut = replay(path).report
    for report in (cut, replay(path).report, replay(path, parser="python").report):
        assert (report.messages, report.digest) == (expected.messages, expected.digest)


def test_the_scanner_takes_over_again_after_an_oddity(write):
    assert replay(write(PLAIN)).report.scanned == len(FLOW)
    assert replay(write(midway("<!-- note -->\n<Halt/>\n"))).report.scanned > len(FLOW) - 5


def test_the_scanners_pieces_may_end_anywhere(write):
    body = "".join(ADD.format(n) for n in range(4000)).replace("\n", "\r\n")
    for shift in range(0, 80, 5):
        result = replay(
            write(f"<Orders>\n{' ' * (70_000 + shift)}\n{' ' * shift}{body}{ADD.format(0)}</Orders>")
        )
        assert (result.report.scanned, [reject.line for reject in result.rejects]) == (4001, [4003])


@pytest.mark.parametrize(("messages", "books"), [(135_000, 3), (66_000, 66_000)])
def test_a_batch_may_fill_up(write, messages, books):
    # The long opening elements make a block hold far more messages than was reckoned.
    opening = f'<DeleteOrder book="0" orderId="1"{" " * 200}/>\n' * 900
    body = "".join(f'<DeleteOrder book="{n % books:x}" orderId="1"/>' for n in range(messages))
    path = write(f"<Orders>{opening}{body}</Orders>")
    run = replay_input(path, Options(workers=0).checked(), Caller(BookForms(is_packed=False)))
    assert (len(run.books), run.result.report.ignored) == (books, 900 + messages)


def test_escapes_in_values_are_read(write, parser):
    assert list(replay(write(f"<o>{GHOST.replace('X', 'A&amp;B&lt;')}</o>"), parser=parser).books) == ["A&B<"]


@pytest.mark.parametrize(
    ("element", "reason"),
    [
        (GHOST.replace('price="1"', 'price="abc"'), "price 'abc' is not a number"),
        (GHOST.replace('price="1"', 'price="0.00"'), "price '0.00' is not above 0"),
        (GHOST.replace('volume="1"', 'volume="0.5"'), "volume '0.5' is not a whole number"),
        (GHOST.replace("BUY", "HOLD"), "side 'HOLD' is not one of"),
        (GHOST.replace(' price="1"', ""), "price is missing"),
        (GHOST.replace("price=", 'Price="2" price='), "price is given twice"),
        (GHOST.replace('"X"', '" "'), "book is missing"),
        (GHOST.replace("X", "X" * 257), "book is longer than 256"),
        (ADD.format("9" * 257), "id is longer than 256"),
        (ADD.format(0), "id 0 is still live"),
        ("<Halt />\n", "unknown element 'Halt'"),
    ],
)
def test_a_bad_message_is_rejected_with_its_line(write, parser, element, reason):
    result = replay(write(f"<Orders>\n{ADD.format(0)}{element}{ADD.format(1)}</Orders>"), parser=parser)
    assert [(reject.line, reject.reason[: len(reason)]) for reject in result.rejects] == [(3, reason)]
    assert {name: len(book.buy) for name, book in result.books.items()} == {"X": 2}


def test_a_nested_order_is_rejected_not_lost(write, parser):
    result = replay(write(f"<Orders><Void>\n{GHOST * 100}</Void></Orders>"), parser=parser)
    assert result.report.rejected == 101 and not result.books


def test_line_numbers_are_exact_past_65535(write, parser):
    text = "<Orders>\n" + "".join(ADD.format(n) + "\n" * 9 for n in range(7000)) + "<Halt/>\n" + ADD.format(1)
    assert [reject.line for reject in replay(write(text + "</Orders>"), parser=parser).rejects] == [
        70_002,
        70_003,
    ]
    with pytest.raises(InputError, match="line 70004: ill-formed"):
        replay(write(text + "<a b></Orders>"), parser=parser)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN[:3000],
        PLAIN.removesuffix("</Orders>\n"),
        PLAIN + GHOST,
        PLAIN + "x",
        " " + PLAIN,
        midway("<p:a/>\n"),
        midway(GHOST.replace("X", "\x01")),
        midway(GHOST.replace("X", "&unknown;")).replace("<Orders>", '<!DOCTYPE Orders SYSTEM "x"><Orders>'),
        PLAIN.encode("cp1252"),
    ],
    ids=range(9),
)
def test_ill_formed_xml_ends_the_run_naming_the_line(write, parser, text):
    with pytest.raises(InputError, match=r"orders: line \d+: ill-formed XML"):
        replay(write(text), parser=parser)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("declaration", ['a "b"', '% a SYSTEM "other.dtd"'])
def test_entity_declarations_are_refused(write, parser, encoding, declaration):
    text = f'<!DOCTYPE o SYSTEM "<!--" [\n<!ENTITY {declaration}>]><o/>'
    with small_cuts(1), pytest.raises(InputError, match="line 2: XML entity declarations are not allowed"):
        replay(write(text.encode(encoding)), parser=parser)


def test_an_external_dtd_is_not_read(write, parser):
    dtd = write("this is no DTD <", "bad.dtd")
    assert replay(write(f'<!DOCTYPE o SYSTEM "{dtd}"><o>{GHOST}</o>'), parser=parser).report.messages == 1


@pytest.mark.parametrize("namespace", ["my orders", "a&#32;b"])
@pytest.mark.parametrize("fault", [GHOST.replace("X", "Soci&eacute;t&eacute;"), "&x;\n", "<p:a/>\n"])
def test_odd_namespaces_hide_no_later_fault(write, parser, namespace, fault):
    body = "".join(ADD.format(n).replace(" book", f' xmlns="{namespace}" book') for n in range(150))
    with pytest.raises(InputError, match="line 152: ill" if " " in namespace else "are no valid URI"):
        replay(write(f'<!DOCTYPE o SYSTEM "x"><o>\n{body}{fault}</o>'), parser=parser)


def test_any_number_of_odd_namespaces_is_read_and_no_other_value_is_touched(write, parser):
    element = ADD.replace('book="X"', """xmlns:a='é {{}}' book="A xmlns='b c'" """)
    result = replay(write("<o>\n" + "".join(map(element.format, range(300))) + "</o>"), parser=parser)
    assert {name: len(book.buy) for name, book in result.books.items()} == {"A xmlns='b c'": 300}


@pytest.mark.parametrize(
    "name", ["single quotes", "attribute order", "extra attributes", "end tags", "letter case", "indented"]
)
def test_common_spellings_are_scanned(write, name):
    assert replay(write(SPELLINGS[name])).report.scanned > len(FLOW) - 5


@pytest.mark.parametrize("before", [1, 100])
@pytest.mark.parametrize("stray", [GHOST[1:], "note\n", "  &amp; \n", "/>\n"])
def test_text_between_elements_is_rejected_with_its_line(read_text, stray, before):
    orders = [ADD.format(n) for n in range(2 * before)]
    got = read_text("".join(["<Orders>\n", *orders[:before], stray, *orders[before:], "</Orders>"]))
    assert [(line, "outside any element" in reason) for line, reason in got.rejects] == [(before + 2, True)]
    assert len(got.orders) == 2 * before


def test_a_price_may_have_a_decimal_comma(read_text):
    def orders(*prices, **options):
        body = "".join(ADD.format(n).replace('price="1"', f'price="{p}"') for n, p in enumerate(prices))
        return read_text(f"<Orders>\n{body}</Orders>", **options)

    assert orders("1,250", "99,50").orders == ["X 1 BUY 1@99.5", "X 0 BUY 1@1.25"]
    assert "ambiguous" in orders("1,250").rejects[0][1]
    assert orders("1,250", decimal="point").orders == ["X 0 BUY 1@1250"]
    assert orders("1.250").orders == ["X 0 BUY 1@1.25"]
