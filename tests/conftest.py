import signal

import pytest

from engine.support import native


def pytest_sessionstart():
    # Or every comparison of the twins would quietly compare Python with itself.
    if not native.is_built():
        pytest.exit("the compiled modules are missing: run make test", returncode=1)
    # A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(params=native.IMPLEMENTATIONS)
def kernel(request):
    return request.param


@pytest.fixture(params=native.IMPLEMENTATIONS)
def parser(request):
    return request.param


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="orders"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return str(path)

    return write_file
