"""The input of an experiment: the user's files, or a generated one."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from engine import OptionError
from runner.generate.files import flow_file
from runner.generate.shapes import MARKET_SKEW


def check_rereadable(files: list[str]) -> None:
    if any(path == "-" or (os.path.exists(path) and not os.path.isfile(path)) for path in files):
        raise OptionError("this command reads its input more than once, so it needs a regular file")


@contextmanager
def generated(shape: str, messages: int, books: int) -> Iterator[str]:
    """Write a flow to a temporary file, as `generate` would, and yield its path."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "orders.xml")
        skew = MARKET_SKEW if shape == "market" else 0.0
        with open(path, "wb") as file:
            file.writelines(flow_file("xml", messages, books, skew, shape=shape))
        yield path
