"""Hashes that are the same in every process, unlike `hash()`. `_hashing.pxd` has the same ones."""

from engine.values.messages import OrderId

_MASK = (1 << 64) - 1
_TEXT_BIT = 1 << 63


def fnv1a(data: bytes) -> int:
    """Compute the 64-bit FNV-1a hash.

    >>> hex(fnv1a(b"a"))
    '0xaf63dc4c8601ec8c'
    """
    value = 0xCBF29CE484222325
    for byte in data:
        value = (value ^ byte) * 0x100000001B3 & _MASK
    return value


def hash_trade(previous: int, taker: OrderId, maker: OrderId, side: int, price: int, volume: int) -> int:
    """Add a trade to a book's running hash. It detects accidents, and is not cryptographic."""
    if not isinstance(taker, int):
        taker = fnv1a(taker) | _TEXT_BIT
    if not isinstance(maker, int):
        maker = fnv1a(maker) | _TEXT_BIT
    value = (
        (previous + taker) * 0x9E3779B97F4A7C15
        + maker * 0xBF58476D1CE4E5B9
        + price * 0x94D049BB133111EB
        + (volume + volume + side) * 0xD6E8FEB86659FD93
    ) & _MASK
    return value ^ value >> 32
