"""ITCH 5.0 messages, spelt apart from the product's own reader and generator. Prices are in 10^-4."""

from struct import pack


def message(kind, body=b"", locate=1, time=0):
    return pack(">cHH", kind, locate, 0) + time.to_bytes(6, "big") + body


def stream(*messages, lengths=True):
    return b"".join(pack(">H", len(each) * lengths) + each for each in messages)


def system(event=b"O", **head):
    return message(b"S", event, locate=0, **head)


def directory(symbol, **head):
    return message(b"R", symbol.ljust(8) + bytes(20), **head)


def halt(symbol=b"ACME", **head):
    return message(b"H", symbol.ljust(8) + b"H     ", **head)


def add(ref, side, shares, price, symbol=b"ACME", firm=b"", **head):
    body = pack(">QcI8sI", ref, side, shares, symbol.ljust(8), price)
    return message(b"F" if firm else b"A", body + firm, **head)


def execute(ref, shares, **head):
    return message(b"E", pack(">QIQ", ref, shares, 0), **head)


def execute_at(ref, shares, price, printable=b"Y", **head):
    return message(b"C", pack(">QIQcI", ref, shares, 0, printable, price), **head)


def cancel(ref, shares, **head):
    return message(b"X", pack(">QI", ref, shares), **head)


def delete(ref, **head):
    return message(b"D", pack(">Q", ref), **head)


def replace(old, new, shares, price, **head):
    return message(b"U", pack(">QQII", old, new, shares, price), **head)


def hidden_trade(shares, price, symbol=b"ACME", **head):
    return message(b"P", pack(">QcI8sIQ", 0, b"B", shares, symbol.ljust(8), price, 0), **head)


def cross(shares, price, symbol=b"ACME", **head):
    return message(b"Q", pack(">Q8sIQc", shares, symbol.ljust(8), price, 0, b"O"), **head)
