"""The aggregate, as shards count it."""

from collections.abc import Iterable

# For each book, price and tag: the volumes open_buy, open_sell, bought and sold.
Sums = dict[tuple[bytes, int, bytes], list[int]]


def add_sums(all_sums: Iterable[Sums]) -> Sums:
    total: Sums = {}
    for sums in all_sums:
        for group, row in sums.items():
            total[group] = [a + b for a, b in zip(total[group], row, strict=True)] if group in total else row
    return total
