"""Seeded orders with every field of a table, and the many ways to spell their values."""

from datetime import datetime, timedelta
from decimal import Decimal

from tests.flows import ALL_TYPES, random_flow

TIME_SPELLINGS = (
    datetime.isoformat,
    lambda time: f"{time:%Y-%m-%d %H:%M:%S.%f}123Z",
    lambda time: f"{time.isoformat(timespec='milliseconds')}-05:30",
    lambda time: f"{time:%Y%m%d-%H:%M:%S}",
    lambda time: f"{time:%H:%M:%S.%f}",
    lambda time: f"{time:%d %b %Y %H:%M}",
    lambda time: f"{time:%d/%m/%Y %H:%M:%S}",
    *(
        lambda time, unit=unit: str((time - datetime(1970, 1, 1)) // timedelta(microseconds=1) * unit)
        for unit in (1000, 1, Decimal("0.001"), Decimal("0.000001"))
    ),
)
ID_SPELLINGS = ("{}",) * 6 + ("{}.0", "00{}", "ord-{}", "é{}", "9" * 16 + "{}", "x" * 60 + "{}")
TAGS = ("", "north", "south", "Zürich", "a, b", 'the "desk"', "7", "long " * 30 + "tag")


def message_count(random):
    """Now and then past the opening rows, and past a batch's spare room."""
    return random.choices((3, 30, 100, 700, 5000), (20, 100, 70, 9, 0.4))[0]


def rich_rows(random):
    return rich_events(random) if random.random() < 0.35 else rich_orders(random)


def rich_events(random):
    """The same rows, as a venue's log."""
    rows, options = rich_orders(random)
    for row in rows:
        row.pop("time_in_force", None)
        row["action"] = random.choice(
            (row.get("action", "NEW"),) * 8 + ("FILL", "FILL", "R", "P", "H", "H", "Z")
        )
        row["type"] = random.choice(("", "LIMIT"))
        row["volume"] = 0 if random.random() < 0.1 else row["volume"]
    return rows, {**options, "actions": "R=reduce,P=print,H=skip,Z=clear"}


def rich_orders(random):
    """Rows of plain Python values, and the options that they need. None is an empty cell."""
    extras = {name for name in ("tif", "amend", "stop", "peak", "time", "desk") if random.random() < 0.5}
    extras |= {name for name in ("status", "skip") if random.random() < 0.15}
    is_signed, places = random.random() < 0.25, random.choice((0, 0, 0, 2, 8))
    types = ALL_TYPES + ("STOP_LIMIT",) * ("stop" in extras)
    rows = random_flow(random.getrandbits(32), message_count(random), types)
    time, tags = datetime(2024, 2, 28, 23, 59, 58), random.sample(TAGS, 3)
    scale, shift = Decimal(random.choice(("1", "1", "1", "1000", "0.000001"))), 100 * is_signed
    for row in rows:
        time += timedelta(microseconds=random.choice((0, 1, 250_000, -1000, 10**9)))
        row.update(time=time, desk=random.choice(tags))
        if row["price"] is not None:
            row["price"] = (row["price"] - shift) * scale
        if row["volume"] and places:
            row["volume"] = Decimal(row["volume"]).scaleb(-places)
        _add_terms(random, row, extras)
        if "status" in extras:
            row["status"] = "Expired" if random.random() < 0.002 else random.choice(("Open", "Filled", ""))
        if "skip" in extras and random.random() < 0.1:
            row["action"] = "H"
        for name in {"time", "desk"} - extras:
            del row[name]
    options = {"signed_prices": is_signed, "keep_place": random.random() < 0.3}
    if "skip" in extras:
        options["actions"] = "H=skip"
    if places and random.random() < 0.6:
        options["volume_places"] = places
    if "desk" in extras and random.random() < 0.7:
        options["aggregate"] = random.choice((["desk"], ["book", "desk", "price"]))
    missing = random.choice(((),) * 6 + (("book",), ("id",), ("type",), ("action",)))
    return [{name: value for name, value in row.items() if name not in missing} for row in rows], options


def _add_terms(random, row, extras):
    def sometimes(value, fits):
        """Seldom where it has no meaning, which must be rejected alike."""
        return value if random.random() < (0.6 if fits else 0.03) else None

    if "tif" in extras:
        word = random.choice(("GTC", "DAY", "IOC", "FOK", "POST", "gtd"))
        row["time_in_force"] = sometimes(word, row["type"] in ("LIMIT", "MARKET"))
    if "amend" in extras:
        row["new_price"] = sometimes(random.choice((0, Decimal("100.5"))), row["action"] == "AMEND")
        row["new_volume"] = sometimes(random.randrange(9), row["action"] == "AMEND")
    if "stop" in extras:
        row["stop_price"] = sometimes(Decimal(random.randint(396, 404)) / 4, "STOP" in row["type"])
    if "peak" in extras:
        peak = (row["volume"] or 0) // random.choice((1, 2, 5, 20_000))
        row["peak"] = sometimes(peak, row["type"] == "LIMIT")


def speller(random, decimal_mark):
    """Spells a cell in the manner of one file."""
    spell_time, id_form = random.choice(TIME_SPELLINGS), random.choice(ID_SPELLINGS)
    case = random.choice((str, str, str.lower, str.title))
    number_form = random.choice(("{:f}",) * 12 + ("{:.8f}", "{:.12f}", "{:+f}", "{:e}", "{:012f}"))
    short = {"BUY": "B", "SELL": "S", "LIMIT": "LMT", "MARKET": "MKT"} if random.random() < 0.3 else {}

    def spell(name, value):
        if value is None:
            return ""
        if name == "time":
            return spell_time(value)
        if name == "id":
            return id_form.format(value)
        if isinstance(value, str):
            return value if name in ("book", "desk") else case(short.get(value, value))
        form = number_form if "price" in name or random.random() < 0.03 else "{:f}"
        return form.format(Decimal(value)).replace(".", decimal_mark)

    return spell
