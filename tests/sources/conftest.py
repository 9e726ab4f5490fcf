import sys

import pytest


@pytest.fixture(params=["isal", "zlib"])
def inflater(request, monkeypatch):
    """Leaves only one of the two libraries that can unpack gzip."""
    if request.param == "isal":
        pytest.importorskip("isal.igzip_lib")
        monkeypatch.delattr("zlib.decompressobj")
    else:
        monkeypatch.setitem(sys.modules, "isal.igzip_lib", None)
