"""Seeded damage to text and to binary data."""

import re

TOKENS = [
    *(bytes([byte]) for byte in b"\0\t\n\r \"'&,-+./0019:;<=>?!|#$eTZ\x0b\x1c\x7f\x80\xe9\xfe\xff"),
    *b"<!-- --> <![CDATA[ ]]> <?p ?> &amp; &#49; <a> </a> /> </Orders> <Orders> </AddOrder> xmlns:".split(),
    *b',000 .000 .0 e3 E+17 // "" ,, +01:00 SELL buy MARKET IOC cancel nan'.split(),
    *(text.encode() for text in ("\r\n", '" x="', "\xa0", "\x85", "\u2028", "\ufeff", "\ufffe", "é", "€")),
    *(b"9" * count for count in (7, 10, 15, 18, 19, 20)),
    *(b"0" * 8, b"1" * 18, b"x" * 250, b" " * 300),
]
EDGES = [
    base + step
    for base in (0, 1 << 8, 1 << 16, 1 << 31, 1 << 32, 1 << 63, 10**15, 10**18, -(10**18), 10**19)
    for step in (-2, -1, 0, 1)
]


def damage_values(random, data):
    """Leaves the markup whole, since the first fault in that ends an XML file."""
    parts = re.split(rb"""(= ?["'])([^"']*)""", data)
    harmless = [token for token in TOKENS if re.fullmatch(rb"[^\0-\x08\x0b-\x1f\"'&<\x80-\xff]+", token)]
    for _ in range(random.choice((1, 3, 12, len(parts) // 20)) * (len(parts) > 1)):
        index = random.randrange(2, len(parts), 3)
        value, at = parts[index], random.randint(0, len(parts[index]))
        token = random.choice((*harmless, b"", b"&amp;", b"&#49;", "é".encode()))
        parts[index] = random.choice((token, value[:at] + token + value[at:], value + token))
    return b"".join(parts)


def damage_text(random, data):
    if data.startswith(b"<") and random.random() < 0.6:
        return damage_values(random, data)
    data = bytearray(data)
    for _ in range(random.choice((0, 1, 2, 3, 12, len(data) // 200, len(data) // 60))):
        at, other = random.randrange(len(data) + 1), random.randrange(len(data) + 1)
        if random.random() < 0.7:  # aim at either end of a value or a line
            found = data.find(random.choice((b'"', b",", b";", b" ", b"\n")), at)
            at = at if found < 0 else found + random.choice((0, 1, 1, 2))
        insert = random.choice((random.choice(TOKENS), random.choice(TOKENS), b"", data[other : other + 90]))
        data[at : at + random.choice((0, 0, 1, 1, 2, 40))] = insert
    return bytes(data)


def damage_binary(random, data, byte_order, start=0):
    """Mostly in place, since what follows a shifted byte is seldom read."""
    data = bytearray(data)
    for _ in range(random.choice((0, 1, 1, 2, 3, 12))):
        at, other = random.randint(min(start, len(data)), len(data)), random.randrange(len(data) + 1)
        size = random.choice((1, 1, 2, 4, 8))
        edge = (random.choice(EDGES) % 256**size).to_bytes(size, byte_order)
        letter = bytes([random.choice(b"ABCDEFMNPQRSTUXY ")])
        new = random.choice((edge, edge, letter, random.randbytes(size), data[other : other + size]))
        data[at : at + (len(new) if random.random() < 0.95 else random.choice((0, 9, len(data))))] = new
    return bytes(data)
