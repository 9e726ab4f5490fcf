"""Records what a release promises, in VERSION.json beside this file.

The commands are those of the latest release. Run it with the Python of a built checkout of that release:

    RELEASE/.venv/bin/python tests/release/record.py
"""

import base64
import json
import pickle
import subprocess
import zlib
from pathlib import Path

FORMATS = ("xml", "csv", "booking", "lines", "numeric")
COMMANDS = (
    "booking.csv --aggregate strategy,book",
    "booking.csv --aggregate portfolio,price --json",
    "orders.csv --aggregate desk,price --json",
    "orders.csv --trades - --quiet",
    "orders.lines --books",
    "orders.numeric --books --fill-side",
    "orders.xml --json --workers 2 --backend thread --kernel python --parser python",
    "orders.xml --json --workers 3 --trades trades.csv",
    "--json < orders.csv",
    "bad.csv --rejects rejects.csv",
    "bad.csv --json",
    "bad.csv --strict --trades trades.csv",
    "missing.xml",
    "orders.csv --format xml",
    "orders.csv --aggregate nothing",
    "orders.csv --workers many",
    "--no-such-flag",
    *(f"generate --format {name} --messages 2000" for name in FORMATS),
    "generate -o flow.csv --messages 2000 --books 7 --skew 1.5 --seed 9",
    "generate",
    "compare orders.xml --json --workers 0,1 --kernel native --repeats 1",
    "race --json --messages 300 --threads 2",
    "orders.csv --quotes quotes.csv --levels 3 --trades trades.csv --times",
    "orders.csv --columns book= --keep-place --signed-prices --volume-places 2",
    "orders.xml --only book-1 --levels 2 --quotes quotes.csv --every 100",
    "orders.itch --quotes quotes.csv --levels 5 --every 1s --trades trades.csv --times --workers 2",
    "orders.dbn --quotes quotes.csv --trades trades.csv --times --kernel python --parser python",
    "orders.csv --every 1s",
    "orders.csv --resume bad.csv",
    *(f"generate --format {name} --messages 2000 --shape market" for name in ("csv", "mbo")),
    "generate --format csv --messages 2000 --times",
    *(f"generate --format {name} --messages 2000" for name in ("events", "itch", "lobster")),
    *(
        f"{sample} --orders orders-out.csv --no-books"
        for sample in ("orders.csv", "orders.itch", "orders.dbn")
    ),
    "events.csv --events --orders - --no-books",
    "orders.csv --actions CANCEL=skip --json",
    "orders.csv --events --actions NEW=add,CANCEL=clear",
    "orders.xml --limit 300 --json --workers 2",
    "orders.itch --until 09:30:00.2 --json",
    "orders.csv --until 14:00",
    "orders.csv --floats --trades trades.parquet --quotes quotes.parquet --no-books",
    "orders.csv --trades trades.parquet --json --no-books",
)
SAVED = (
    *("orders.csv", "orders.xml", "booking.csv", "orders.lines", "orders.itch", "orders.dbn"),
    *("events.csv", "mbo.parquet", "BK1_2024-01-02_34200000_57600000_message_10.csv"),
)


def family(error):
    return [error, *(each for child in error.__subclasses__() for each in family(child))]


def record():
    import probes

    import engine

    def pickled(value):
        return base64.b64encode(pickle.dumps(value, protocol=4)).decode()

    def saved(sample):
        data = probes.shardbook(f"{sample} --save books.saved")[2]["books.saved"]
        return {"file": base64.b64encode(zlib.compress(data)).decode(), "value": probes.resumed(data)}

    def inside_an_event():
        data = probes.saved_inside_an_event()
        return {"file": base64.b64encode(data).decode(), "value": probes.rest_of_the_event(data)}

    samples = sorted(path.name for path in (probes.CHECKOUT / "data").iterdir())
    ways = ("", " --json --trades trades.csv", " --aggregate book")
    commands = [*(sample + way for sample in samples for way in ways), *COMMANDS]
    result = probes.replayed()
    with_rejects = result._replace(rejects=[engine.Reject("bad.csv", 3, "a reason")])
    promise = {
        "commit": subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=probes.CHECKOUT, text=True)[:7],
        "commands": {command: probes.outcome(command) for command in commands},
        "options": {command: probes.options(command) for command in ("", "compare", "race", "generate")},
        "names": probes.public_names(),
        "order book": probes.order_book_answers(),
        "result": {**probes.plain(result), "report": probes.steady(probes.plain(result.report))},
        "streams": {sample: probes.streamed(sample) for sample in ("orders.csv", "orders.dbn")},
        "saved inside an event": inside_an_event(),
        "pickled result": {"pickle": pickled(with_rejects), "value": probes.plain(with_rejects)},
        "saved books": {sample: saved(sample) for sample in SAVED},
        "pickled books": {
            kernel: {"pickle": pickled(book), "value": probes.going_on(book)}
            for kernel in ("native", "python")
            for book in [probes.varied_book(kernel)]
        },
        "pickled errors": {each.__name__: pickled(each("a cause")) for each in family(engine.ReplayError)},
    }
    Path(__file__).with_name(f"{engine.__version__}.json").write_text(json.dumps(promise, indent=1) + "\n")


if __name__ == "__main__":
    record()
