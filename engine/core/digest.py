"""SHA-256, without loading OpenSSL for a short text: that takes longer than hashing it more slowly."""

from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module

_SHORT_BYTES = 1 << 20


def sha256_of(pieces: Iterable[bytes]) -> str:
    coming, start = iter(pieces), bytearray()
    for piece in coming:
        start += piece
        if len(start) > _SHORT_BYTES:
            break
    else:
        for own_module in "_sha2", "_sha256":  # CPython's, since 3.12 and before
            with suppress(ImportError):
                return str(import_module(own_module).sha256(start).hexdigest())
    from hashlib import sha256

    digest = sha256(start)
    for piece in coming:
        digest.update(piece)
    return digest.hexdigest()
