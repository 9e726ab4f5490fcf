"""Ways for one stream to arrive: in several files, on pipes that pause, and over several runs."""

import os
from contextlib import ExitStack, contextmanager
from unittest import mock

from engine.sources.arrivals import read_chunks


@contextmanager
def pausing_pipes():
    """Gives a function that makes the path of a pipe, which pauses after each piece. No clock is involved."""
    scripts = {}

    def pipe(*pieces):
        reading, writing = os.pipe()
        os.close(writing)
        stack.callback(os.close, reading)
        scripts[os.fstat(reading).st_ino] = [chunk for piece in pieces for chunk in (piece, b"")]
        return f"/dev/fd/{reading}"

    def chunks(descriptor):
        script = scripts.get(os.fstat(descriptor).st_ino) if not os.fstat(descriptor).st_size else None
        return read_chunks(descriptor) if script is None else iter(script)

    with ExitStack() as stack, mock.patch("engine.sources.source.read_chunks", chunks):
        yield pipe


def cut(random, items, most):
    """In up to so many parts, none empty. Early cuts are likely, since the opening rows settle so much."""
    places = {random.randint(1, random.choice((4, len(items)))) for _ in range(random.randrange(most))}
    ends = sorted({min(place, len(items)) for place in places} | {len(items)})
    return [items[start:end] for start, end in zip([0, *ends], ends, strict=False)]
