"""Output that follows the input: the events of `lines` and `numeric`, and answers to typed rows."""

from collections.abc import Callable
from functools import partial
from typing import TextIO

from engine import Fill, Progress, Reject
from runner.text import visible

Events = Callable[[Fill], str]


def for_format(format_name: str, fill_side: bool) -> Events | None:
    formats: dict[str, Events] = {"lines": _match_line, "numeric": partial(_numeric_lines, fill_side)}
    return formats.get(format_name)


def _match_line(fill: Fill) -> str:
    trade = fill.trade
    return f"match {trade.taker} {trade.maker} {trade.volume} {trade.price:f}\n"


def _numeric_lines(fill_side: bool, fill: Fill) -> str:
    trade, is_sell = fill.trade, fill.trade.side == "SELL"
    lines = f"2,{trade.volume}," + f"{trade.price:f}".rstrip("0").rstrip(".") + "\n"
    for order_id, side, left in (
        (trade.taker, is_sell, fill.taker_left),
        (trade.maker, not is_sell, fill.maker_left),
    ):
        name = visible(str(order_id))
        lines += (
            f"3,{name}\n"
            if not left
            else f"4,{name},{side:d},{left}\n"
            if fill_side
            else f"4,{name},{left}\n"
        )
    return lines


class Desk:
    """Answers each row typed at a terminal."""

    def __init__(self, out: TextIO) -> None:
        self._out = out
        self._answered = self._ignored = 0

    def traded(self, fills: list[Fill]) -> None:
        self._answered += len({fill.trade.seq for fill in fills})
        for trade, _, _ in fills:
            self._say(
                f"traded: {trade.volume}@{trade.price:f} in {trade.book}, {trade.taker} with {trade.maker}"
            )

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
