"""Sound files in each format of text. Each function gives the text, and the options that it needs."""

from datetime import datetime

from tests.flows import as_booking, as_csv, as_xml, plain_flow, random_flow
from tests.fuzz.values import TIME_SPELLINGS, message_count, rich_rows, speller


def _flow(random, flow=random_flow, **options):
    return flow(random.getrandbits(32), message_count(random), **options)


def plain_xml(random):
    text = as_xml(_flow(random, plain_flow))
    return text.partition("\n")[2] if random.random() < 0.3 else text, {}


def any_xml(random):
    spell, elements = speller(random, random.choice("...,")), []
    names = {"book": "book", "id": "orderId", "side": "operation", "price": "price", "volume": "volume"}
    extras = random.choice(({}, {}, {"desk": "desk"}, {"time": "sent", "type": "prices"}))
    order, varies = random.sample([*names.items(), *extras.items()], 5 + len(extras)), random.random() < 0.3
    for number, message in enumerate(_flow(random, plain_flow)):
        if varies or not number:
            random.shuffle(order)
            quote, gap = random.choice("\"'"), random.choice((" ", " ", "  ", "\t", "\n  "))
            equals = random.choice(("=",) * 9 + (" = ",))
            ending = random.choice(("/>", " />", "></{}>", ">\n</{}>") * 3 + ("></{} >",)) + random.choice(
                ("\n", "\n  ", "")
            )
        tag = "AddOrder" if message["action"] == "NEW" else "DeleteOrder"
        values = {
            name: message[key] if key in extras else spell(key, message[key])
            for key, name in order
            if message[key] is not None
        }
        attributes = "".join(f"{gap}{name}{equals}{quote}{value}{quote}" for name, value in values.items())
        elements.append(f"<{tag}{attributes}{ending.format(tag)}")
    return f"<Orders>\n{''.join(elements)}</Orders>\n", {}


def plain_csv(random):
    delimiter = random.choice(",,;\t")
    text = as_csv(_flow(random)).replace(",", delimiter)
    return text.replace(".", ",") if delimiter != "," and random.random() < 0.5 else text, {}


def any_csv(random):
    rows, options = rich_rows(random)
    delimiter, mark = random.choice(",,,;\t|"), random.choice("...,")
    spell, names = speller(random, mark), random.sample(list(rows[0]), len(rows[0]))
    quoting, padding = random.choice((0, 0, 0.3, 1)), random.choice(("{}", "{}", " {}", "{:<9}", "{:>40}"))
    note = random.choice((None, None, "", "x" * 70, "y" * 256) * 3 + ("z" * 257, "two\nlines"))

    def line(cells):
        return delimiter.join(map(written, cells)) + "\n"

    def written(cell):
        if random.random() < quoting or any(special in cell for special in (delimiter, '"', "\n")):
            return '"' + cell.replace('"', '""') + '"'
        return padding.format(cell)

    lines = [line(names + ["note"] * (note is not None))]
    lines += [line([spell(name, row[name]) for name in names] + [note] * (note is not None)) for row in rows]
    if mark == "," and random.random() < 0.5:
        options["decimal"] = "comma"
    return "".join(lines), options


def crowded_csv(random):
    """Texts at their longest, and few of them alike, so that every table and buffer has to grow."""
    letter, length = random.choice("xé€😀"), random.choice((3, 12, 60, 251))
    books, tags = random.choice((1, 40, 10**4)), random.choice((3, 10**4))
    rows = ["book,id,side,price,volume,desk\n"]
    for _ in range(message_count(random) * 2):
        book, key, tag = (f"{letter * length}{random.randrange(most)}" for most in (books, 10**5, tags))
        price = random.choice(("9999999999.99999999", "0.00000001", str(random.randint(1, 999))))
        rows.append(f"{book},{key},{random.choice('BS')},{price},{10**15 - random.randint(1, 3)},{tag}\n")
    return "".join(rows), {"aggregate": random.choice(((), ["desk", "book"]))}


def booking(random):
    messages = _flow(random, types=("LIMIT",))
    if random.random() < 0.6:
        spell = random.choice(TIME_SPELLINGS[:3])
        for message in messages:
            message["time"] = spell(datetime.fromisoformat(message["time"]))
    return as_booking(messages), {"aggregate": random.choice(((), ["strategy"], ["bbgcode", "user"]))}


def lines(random):
    spell, gap, rows = speller(random, "."), random.choice((" ", " ", "\t", "   ")), []
    for number, message in enumerate(_flow(random, types=("LIMIT",) * 4 + ("MARKET", "STOP"), amends=False)):
        if message["action"] == "CANCEL":
            cells = ["cancel", "na", str(random.randint(0, number + 1)), random.choice(("", "0.00"))]
        else:
            cells = [spell(name, message[name]) for name in ("type", "side", "volume", "price")]
        rows.append(gap.join(cells) + "\n")
    return "".join(rows), {"format": random.choice((None, "lines"))}


def numeric(random):
    spell, comma, rows = speller(random, "."), random.choice((",", ",", ", ")), []
    for message in _flow(random, plain_flow):
        key, price, volume = (spell(name, message[name]) for name in ("id", "price", "volume"))
        side = "0" if message["side"] == "BUY" else "1"
        cells = ("1", key) if message["action"] == "CANCEL" else ("0", key, side, volume, price)
        rows.append(comma.join(cells) + random.choice(("",) * 20 + (" // why", ",,,")) + "\n")
    return "".join(rows), {"format": random.choice((None, "numeric"))}
