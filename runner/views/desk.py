"""Answers to the rows that a user types."""

from typing import TextIO

from engine import Fill, Progress, Reject
from engine.values.fields import visible
from runner.text import plain_number


class Desk:
    def __init__(self, out: TextIO) -> None:
        self._out = out
        self._answered = self._ignored = 0

    def traded(self, fills: list[Fill]) -> None:
        self._answered += len({fill.trade.seq for fill in fills})
        for trade, _, _ in fills:
            amount = f"{plain_number(trade.volume)}@{trade.price:f}"
            self._say(f"traded: {amount} in {trade.book}, {trade.taker} with {trade.maker}")

    def refused(self, reject: Reject) -> None:
        self._answered += 1
        self._say(f"refused: line {reject.line}: {reject.reason}")

    def answer_the_rest(self, progress: Progress) -> None:
        ignored = progress.ignored - self._ignored
        for number in range(progress.messages - self._answered):
            self._say("ignored: no order with that id is in the book" if number < ignored else "booked")
        self._answered, self._ignored = progress.messages, progress.ignored

    def _say(self, text: str) -> None:
        print(visible(text), file=self._out, flush=True)
