"""Damaged saved books, with size and checksum repaired so that the damage reaches the kernels' loaders."""

import json
from struct import Struct
from zlib import crc32

from engine import InputError, replay
from engine.layouts.packed_books import HEAD, ORDER
from tests.fuzz import feed_inputs, text_inputs
from tests.fuzz.mutations import EDGES, damage_binary
from tests.fuzz.outcomes import compare, replayed
from tests.fuzz.scanners import outputs

START, BOOK, WORD = Struct("<16sIIQ"), Struct("<HQ"), Struct("<Q")
INPUTS = (text_inputs.any_csv,) * 4 + (text_inputs.booking, feed_inputs.itch, feed_inputs.dbn)
ODD_VALUES = (None, True, -1, 0, 1.5, 10**17 - 1, 2**63, 2**100 - 1, "", "feed", "booking", "\ud800", [], {})


def check(random, folder):
    """The same orders are replayed again after the resume, so they meet the loaded ids and prices."""
    orders, saved = folder / "input", folder / "before.saved"
    content, options = random.choice(INPUTS)(random)
    orders.write_bytes(content if isinstance(content, bytes) else content.encode())
    try:
        replay(orders, save=saved, workers=0, **options)
    except InputError:  # such as a table with two-line cells that is not recognised
        return check(random, folder)
    saved.write_bytes(_damaged(random, saved.read_bytes()))
    found = compare(random, replayed, orders, folder, resume=saved, **options, **outputs(random))
    assert "checksum" not in (found["error"] or "")
    return found


def _damaged(random, data):
    magic, version, header_size, _ = START.unpack_from(data)
    at, books = START.size + header_size, []
    header = json.loads(data[START.size : at])
    while at < len(data) - 4:
        name_size, size = BOOK.unpack_from(data, at)
        at += BOOK.size + name_size + size
        books.append([data[at - size - name_size : at - size], data[at - size : at]])
    target = random.choice(("book",) * 12 + ("header", "header", "name", "twice", "list")) if books else ""
    if target == "book":
        book = random.choices(books, [len(packed) for _, packed in books])[0]
        book[1] = _damaged_book(random, book[1])
    elif target == "header":
        _damage_value(random, header)
    elif target == "name":
        books[0][0] = damage_binary(random, books[0][0], "little")
    elif target == "twice":
        books.append(random.choice(books))
    text = json.dumps(header).encode()
    listed = b"".join(BOOK.pack(len(name), len(packed)) + name + packed for name, packed in books)
    body = text + (damage_binary(random, listed, "little") if target == "list" else listed)
    whole = START.pack(magic, version, len(text), START.size + len(body) + 4) + body
    return whole + crc32(whole).to_bytes(4, "little")


def _damaged_book(random, packed):
    if random.random() < 0.25:
        return damage_binary(random, packed, "little")
    packed, words = bytearray(packed), range(0, len(packed) - 7, 8)
    if random.random() < 0.15:  # sound in each order, but the sums pass 64 bits
        count, price = sum(HEAD.unpack_from(packed)[3:6]), random.choice((1, -1, 10**10, 10**18 - 1))
        for at in range(HEAD.size, HEAD.size + count * ORDER.size, ORDER.size):
            key, _, _, arrival = ORDER.unpack_from(packed, at)
            ORDER.pack_into(packed, at, key, price, 10**18 - 1, arrival)
        return bytes(packed)
    for _ in range(random.choice((1, 1, 1, 2, 4))):  # nearly every field is one aligned word
        at = random.choice(words[HEAD.size // 8 :] or words if random.random() < 0.8 else words[:5])
        (old,), (other,) = WORD.unpack_from(packed, at), WORD.unpack_from(packed, random.choice(words))
        new = random.choice((random.choice(EDGES), other, old + 1, old - 1, old ^ 1 << random.randrange(64)))
        WORD.pack_into(packed, at, new % 2**64)
    return bytes(packed)


def _damage_value(random, container):
    key = random.choice(list(container) if isinstance(container, dict) else range(len(container)))
    if isinstance(container[key], list | dict) and container[key] and random.random() < 0.8:
        _damage_value(random, container[key])
    else:
        container[key] = random.choice(ODD_VALUES)
