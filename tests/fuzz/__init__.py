"""Differential fuzzing: on mutated files, the compiled modules must do exactly what their Python twins do."""

import gzip
import io
from contextlib import closing, nullcontext
from random import Random

from engine import InputError, replay
from engine.core.batch import RECORD, load_id, split_names
from engine.core.options import Options
from engine.formats.router import Destination, Routes
from engine.sharding.dispatcher import batch_messages
from engine.sharding.inputs import Given, Inputs
from engine.sharding.pool import private_slot
from engine.timing.stopwatch import PARSE, Stopwatch
from tests.flows import as_booking, as_csv, as_xml, plain_flow, random_flow, small_cuts
from tests.twins import python_twins

TOKENS = [
    *(bytes([byte]) for byte in b"\0\t\n\r \"'&,-./0019:;<=>?!|e\x7f\x80\xe9\xff"),
    *(
        b"\r\n",
        b"<!--",
        b"-->",
        b"<![CDATA[",
        b"]]>",
        b"<?p ",
        b"?>",
        b"&amp;",
        b"&#49;",
        b"<a>",
        b"</a>",
        b"/>",
    ),
    *(
        b"</Orders>",
        b"<Orders>",
        b'" x="',
        b",000",
        b".000",
        b"\xc2\xa0",
        b"\xef\xbb\xbf",
        b"\xef\xbf\xbe",
        b"\xc3\xa9",
    ),
    *(
        b"0" * 8,
        b"9" * 7,
        b"9" * 10,
        b"9" * 15,
        b"1" * 18,
        b"x" * 250,
        b" " * 300,
        b"SELL",
        b"buy",
        b"MARKET",
    ),
]


def mutated_file(seed):
    random = Random(seed)
    count = random.choice((3, 30, 300, 300, 5000 if seed % 50 == 0 else 60))
    kind = random.choice(("xml", "xml", "xml", "csv", "csv", "csv;", "csv\t", "booking"))
    if kind == "xml":
        text = as_xml(plain_flow(seed, count))
        text = text.partition("\n")[2] if random.random() < 0.3 else text
    elif kind == "booking":
        text = as_booking(random_flow(seed, count, types=("LIMIT",)))
    else:
        text = as_csv(random_flow(seed, count)).replace(",", kind[3:] or ",")
        text = text.replace(".", ",") if kind[3:] and random.random() < 0.5 else text
    data = bytearray(text.replace("\n", random.choice(("\n", "\r\n", "\r\n", "\r"))).encode())
    for _ in range(random.choice((0, 1, 1, 2, 3, 12))):
        at, other = random.randrange(len(data) + 1), random.randrange(len(data) + 1)
        if random.random() < 0.6:  # aim at the start of a value or a line
            at = data.find(random.choice((b'="', b",", b";", b"\n")), at) + random.choice((1, 2, 2, 3))
        insert = random.choice((random.choice(TOKENS), random.choice(TOKENS), b"", data[other : other + 90]))
        data[at : at + random.choice((0, 0, 1, 1, 2, 40))] = insert
    return gzip.compress(data, 1) if random.random() < 0.2 else bytes(data)


def messages(path, parser, threads):
    """Every message with its line, or the refusal of the whole file."""
    found = []
    options = Options(parser=parser)
    destination = Destination(
        Routes(1), lambda: private_slot(0, 5 << 20), lambda slot: None, batch_messages(options)
    )
    try:
        with closing(Inputs(Given([path]), options)) as inputs, closing(Stopwatch("", PARSE)) as watch:
            inputs.open()
            for routed in filter(None, inputs.batches(destination, threads, watch)):
                batch, origin = routed.batch_of(0), routed.origin
                names, by_position = split_names(batch.names), dict(origin.rejects)
                for key, price, volume, position, book, kind, side in RECORD.iter_unpack(batch.records):
                    by_position[position] = names[book], load_id(key, batch.text), kind, side, price, volume
                found += [
                    (origin.first_line + origin.lines[n], by_position[n]) for n in range(origin.messages)
                ]
    except InputError as error:
        return str(error)
    return found


def outcome(path, implementation, workers):
    trades = io.BytesIO()
    options = {"parser": implementation, "kernel": implementation, "backend": "thread"}
    result = replay(path, workers=workers, trades_csv=trades, **options)
    return result.books, result.report[:5], result.report.digest, result.rejects, trades.getvalue()


def check(seed, path):
    """Raises AssertionError if the twins differ. Returns whether the file was readable."""
    with open(path, "wb") as file:
        file.write(mutated_file(seed))
    with small_cuts(seed) if seed % 2 else nullcontext():
        expected = messages(path, "python", 0)
        assert messages(path, "native", seed % 3) == expected, f"seed {seed}: the readers differ"
        if isinstance(expected, str):
            return False
        compiled = outcome(path, "native", seed % 4)
        with python_twins():
            assert compiled == outcome(path, "python", seed % 4), f"seed {seed}: the kernels differ"
    return True
