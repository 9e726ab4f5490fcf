import csv
import io

import pytest

from tests.formats.outcomes import outcome


@pytest.fixture
def read_text(write):
    """The outcome of a file, which must be the same with either parser."""

    def read(text, **options):
        path = write(text)
        native, python = (outcome(path, parser=parser, **options) for parser in ("native", "python"))
        assert native == python
        return native._replace(warning=native.warning.replace(f"{path}: ", ""))

    return read


@pytest.fixture
def read_table(read_text):
    """The outcome of a header and rows, which must be the same as a file, a frame and messages."""
    import pyarrow as pa

    def read(*lines, **options):
        text = "".join(line + "\n" for line in lines)
        expected, messages = read_text(text, **options), list(csv.DictReader(io.StringIO(text), restval=""))
        for source in (pa.Table.from_pylist(messages), messages):
            got = outcome(source, **options)
            rejects = [(line + 1, reason) for line, reason in got.rejects]
            assert (got.orders, got.trades, rejects) == expected[:3]
            assert bool(got.warning) == bool(expected.warning)
        return expected

    return read
