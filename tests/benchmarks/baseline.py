"""The yardstick: a plain script, with lxml's iterparse and a SortedDict for each side, that checks nothing.

It prints each book's name and how many orders rest in it.
"""

import sys
from collections import defaultdict

from lxml.etree import iterparse
from sortedcontainers import SortedDict


def count_resting(path):
    markets = defaultdict(lambda: ({}, SortedDict(), SortedDict()))
    for _, element in iterparse(path, tag=["AddOrder", "DeleteOrder"]):
        where, bids, asks = markets[element.get("book")]
        order_id = element.get("orderId")
        if (operation := element.get("operation")) is not None:
            cents, wanted = round(100 * float(element.get("price"))), int(element.get("volume"))
            rank, ours, theirs = (cents, asks, bids) if operation == "SELL" else (-cents, bids, asks)
            while wanted and theirs and (front := theirs.peekitem(0))[0] + rank <= 0:
                queue = front[1]
                oldest = next(iter(queue))
                wanted -= queue[oldest]
                if wanted < 0:
                    queue[oldest], wanted = -wanted, 0
                else:
                    del queue[oldest], where[oldest]
                    if not queue:
                        del theirs[front[0]]
            if wanted:
                where[order_id] = ours, rank
                ours.setdefault(rank, {})[order_id] = wanted
        elif place := where.pop(order_id, None):
            ladder, rank = place
            queue = ladder[rank]
            del queue[order_id]
            if not queue:
                del ladder[rank]
        element.clear()
        if (previous := element.getprevious()) is not None:
            element.getparent().remove(previous)
    return {name: len(market[0]) for name, market in markets.items()}


if __name__ == "__main__":
    for name, orders in sorted(count_resting(sys.argv[1]).items()):
        print(name, orders)
