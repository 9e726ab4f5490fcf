"""What a user can see of a version, as plain data. It must run on every release, so it uses no internals."""

import hashlib
import inspect
import io
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

import engine

CHECKOUT = Path(engine.__file__).parent.parent
# These depend on the clock, the machine, or which parser took the file. Only their shape is promised.
UNSTEADY = (
    *("seconds", "messages_per_second", "stages", "loads", "limit", "workers", "parser", "scanned"),
    *("lanes", "batches", "latency"),
)


def shardbook(command):
    """The status, the standard output and the files written, in a folder that holds the inputs."""
    with tempfile.TemporaryDirectory() as name:
        folder, words = Path(name), command.split()
        inputs = [*(CHECKOUT / "data").iterdir(), Path(__file__).with_name("bad.csv")]
        given = {Path(shutil.copy(path, folder)) for path in inputs if path.name in words}
        words, stdin = (words[:-2], (folder / words[-1]).read_bytes()) if "<" in words else (words, b"")
        done = subprocess.run(
            [sys.executable, "-m", "runner", *words],
            cwd=folder,
            env={**os.environ, "PYTHONPATH": str(CHECKOUT)},
            input=stdin,
            capture_output=True,
            timeout=60,
        )
        assert b"Traceback" not in done.stderr, done.stderr.decode()
        files = {path.name: path.read_bytes() for path in sorted(set(folder.iterdir()) - given)}
    return done.returncode, done.stdout, files


def outcome(command):
    status, out, files = shardbook(command)
    if "--json" not in command or not out:
        printed = _text(re.sub(rb"(?m)^(Processing [\w ]+: )[\d:. -]*\d", rb"\1TIME", out))
    elif command.startswith(("compare", "race")):
        printed = _shape(json.loads(out))
    else:
        printed = json.loads(out)
        printed["report"] = steady(printed["report"])
    written = [[name, _file(name, data)] for name, data in files.items()]
    return {"status": status, "out": printed, "files": written}


def options(command):
    """Each flag in the help, with the choices that it lists."""
    lines = re.findall(r"(?m)^  (-\S.*?)(?:  |$)", shardbook(f"{command} --help")[1].decode())
    found = re.findall(r"(?<!\S)(--?[a-z][\w-]*)(?: \{(.*?)\})?", "\n".join(lines))
    return {flag: choices.split(",") if choices else [] for flag, choices in found}


def public_names():
    return {name: _describe(getattr(engine, name)) for name in engine.__all__}


def replayed():
    return engine.replay(CHECKOUT / "data" / "orders.csv", trades=True, aggregate="book")


def streamed(sample):
    """Where the pieces end is not promised, so they are joined."""
    import pyarrow

    names = "trades", "quotes", "orders"
    with engine.stream(CHECKOUT / "data" / sample, tables=names, levels=2) as pieces:
        before, taken = pieces.result, list(pieces)
    tables = {name: _table(pyarrow.concat_tables(piece[name] for piece in taken)) for name in names}
    return {"tables": tables, "result at first": before, "report": steady(plain(pieces.result.report))}


def saved_inside_an_event():
    """Books with all that a feed can leave half done: a fill that is marked, a last quote and a snapshot."""
    with tempfile.NamedTemporaryFile() as file:
        records = (
            "A,B,9.5,10,1,128,X",
            "A,B,9.5,6,2,128,X",
            "A,A,7.5,3,3,32,Y",
            "T,A,9.5,4,0,0,X",
            "F,B,9.5,4,1,0,X",
        )
        engine.replay(_mbo(records), save=file.name, quotes=io.BytesIO())
        return Path(file.name).read_bytes()


def rest_of_the_event(data):
    outputs = {"quotes": io.BytesIO(), "orders": io.BytesIO()}
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(data)
        result = engine.replay(_mbo(["C,B,9.5,7,1,128,X", "A,A,7.75,5,4,160,Y"]), resume=file.name, **outputs)
    return {"digest": result.report.digest, **{name: _text(out.getvalue()) for name, out in outputs.items()}}


def _mbo(records):
    header = "ts_event,rtype,publisher_id,instrument_id,action,side,price,size,order_id,flags,symbol\n"
    rows = (f"2025-03-03T10:00:01Z,160,1,{ord(record[-1])},{record}\n" for record in records)
    return io.BytesIO("".join([header, *rows]).encode())


def order_book_answers():
    book = engine.OrderBook("ACME")
    answers = [
        book.add("BUY", "100.25", 30),
        book.add("BUY", price=100, volume=5, id="text"),
        book.add("SELL", 99, 4, type="STOP"),
        book.add("SELL", volume=10, type="MARKET"),
        book.modify(1, price=100.5, volume=50),
        book.modify(77, volume=1),
        *(book.orders("BUY"), book.stops(), book.depth("BUY", 1), book.best("BUY"), book.best("SELL")),
        *(book.cancel("text"), book.cancel("text"), book.name),
    ]
    return plain(answers)


def varied_book(kernel):
    book = engine.OrderBook("ACME", kernel=kernel, volume_places=2)
    book.add("SELL", "10.5", 9, id="iceberg", peak=2)
    book.add("SELL", "10.5", "1.25")
    book.add("BUY", 9, 4)
    book.add("BUY", 12, 2, type="STOP_LIMIT", stop_price="10.5")
    return book


def going_on(book):
    """What a book holds, and does next."""
    held = book.name, book.orders("BUY"), book.orders("SELL"), book.stops()
    return plain([*held, book.add("BUY", 11, 5), book.orders("SELL")])


def resumed(data):
    """What a file of saved books holds."""
    with tempfile.NamedTemporaryFile() as file:
        file.write(data)
        file.flush()
        result = engine.replay([], resume=file.name)
    books = plain(result.books)
    for book in books.values():
        for order in (*book["buy"], *book["sell"], *book["stops"]):
            order.pop("status", None)  # a hash cannot forgive an added field, and the list shows this one
    return {"digest": result.report.digest, "books": _text(json.dumps(books, indent=0).encode())}


def plain(value):
    if hasattr(value, "_fields"):
        return {name: plain(getattr(value, name)) for name in value._fields}
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    return repr(value) if isinstance(value, Decimal) else value


def steady(report):
    return {key: _shape(value) if key in UNSTEADY else value for key, value in report.items()}


def _shape(value):
    if isinstance(value, dict):
        return {key: _shape(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_shape, value[:1]))
    return "number" if type(value) in (int, float) else type(value).__name__


def _file(name, data):
    """Parquet's bytes depend on the version of pyarrow, so its content stands for them."""
    if not name.endswith(".parquet"):
        return _text(data)
    import pyarrow.parquet

    return _table(pyarrow.parquet.ParquetFile(io.BytesIO(data)).read())


def _table(table):
    columns = (each.cast("int64") if "timestamp" in str(each.type) else each for each in table.columns)
    rows = "\n".join(map(repr, zip(*(each.to_pylist() for each in columns), strict=True)))
    return {
        "columns": [f"{field.name}: {field.type}" for field in table.schema],
        "rows": _text(rows.encode()),
    }


def _text(data):
    """Lines where they are few enough to read in a diff, and otherwise a hash."""
    lines = data.decode(errors="replace").split("\n")
    return lines if len(lines) <= 60 else f"sha256 {hashlib.sha256(data).hexdigest()}"


def _describe(value):
    if not callable(value):
        return {"type": type(value).__name__}
    if not inspect.isclass(value):
        return {"call": _parameters(value)}
    if issubclass(value, BaseException):
        return {"caught as": dict.fromkeys((base.__name__ for base in value.__mro__), True)}
    if hasattr(value, "_fields"):
        return {"call": _parameters(value), "fields": {name: n for n, name in enumerate(value._fields)}}
    members = {name: getattr(value, name) for name in dir(value) if not name.startswith("_")}
    return {
        "call": _parameters(value),
        "methods": {name: {"call": _parameters(each)} for name, each in members.items() if callable(each)},
        "flags": {name: each for name, each in members.items() if isinstance(each, bool)},
    }


def _parameters(function):
    """Each parameter has only what callers can lean on, so one that gains a default still fits."""
    named, required = {}, []
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            continue
        named[each.name] = facts = {}
        if each.kind != each.KEYWORD_ONLY:
            facts["position"] = position
        if each.kind != each.POSITIONAL_ONLY:
            facts["by name"] = True
        if each.default is each.empty:
            required.append(each.name)
        else:
            facts["default"] = repr(each.default)
    return {"parameters": named, "required": required}
