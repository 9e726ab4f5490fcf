"""Holds each compiled scanner, with the kernel and writers behind it, to its Python reader."""

import gzip

from tests.fuzz import feed_inputs, frames, text_inputs
from tests.fuzz.mutations import damage_binary, damage_text
from tests.fuzz.outcomes import compare, printed, replayed

INPUTS = (
    text_inputs.plain_xml,
    text_inputs.any_xml,
    text_inputs.plain_csv,
    text_inputs.any_csv,
    text_inputs.crowded_csv,
    text_inputs.booking,
    text_inputs.lines,
    text_inputs.numeric,
    frames.arrow,
    feed_inputs.itch,
    feed_inputs.dbn,
    feed_inputs.mbo_csv,
    feed_inputs.lobster,
    frames.mbo_frame,
)


def check(make, random, folder):
    source, options = make(random)
    if make not in (frames.arrow, frames.mbo_frame):
        data, source = _damaged(random, make, source), folder / "input"
        source.write_bytes(gzip.compress(data, 1) if random.random() < 0.15 else data)
    if make in (text_inputs.lines, text_inputs.numeric):
        compare(random, printed, source, folder, format=make.__name__)
    return compare(random, replayed, source, folder, **options, **outputs(random))


def outputs(random):
    options = {"times": random.random() < 0.4, "trades": random.random() < 0.3}
    options["shown"] = random.choice(("printed", "json"))
    if random.random() < 0.4:
        options.update(levels=random.choice((1, 3)), every=random.choice((None, None, None, 7, 7, "500ms")))
    if random.random() < 0.1:
        options["only"] = ["book-0", "book", "ACME", "ESH4", "7"]
    return options


def _damaged(random, make, content):
    if make is feed_inputs.itch:
        return damage_binary(random, content, "big")
    if make is feed_inputs.dbn:  # mostly past the metadata, which no compiled code of ours reads
        records = 8 + int.from_bytes(content[4:8], "little")
        return damage_binary(random, content, "little", records if random.random() < 0.9 else 0)
    return damage_text(random, content.replace("\n", random.choice(("\n", "\n", "\r\n", "\r"))).encode())
