"""The input of an experiment: the user's files, or a generated one."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from engine import OptionError
from runner.generate.files import spelt_flow


@contextmanager
def files_or_generated(files: list[str], messages: int, books: int) -> Iterator[tuple[list[str], str]]:
    """The paths, and a name to show for them."""
    if any(path == "-" or (os.path.exists(path) and not os.path.isfile(path)) for path in files):
        raise OptionError("this command reads its input more than once, so it needs a regular file")
    if files:
        yield files, ", ".join(files)
        return
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "orders.xml")
        with open(path, "wb") as file:
            file.writelines(spelt_flow("xml", messages, books))
        yield [path], "a generated flow"
